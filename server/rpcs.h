// Every call of the API, and the role that it needs.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

#include "core/names.h"

namespace rosenets {

// Each includes the one before.
enum class Role : uint8_t { kRead, kWrite, kAdmin };

inline constexpr Names<Role, 3> kRoleNames = {
    {{"read", Role::kRead}, {"write", Role::kWrite}, {"admin", Role::kAdmin}}};

inline constexpr auto kRpcs = std::to_array<std::pair<std::string_view, Role>>({
    {"Recommend", Role::kRead},
    {"GetProducts", Role::kRead},
    {"GetStats", Role::kRead},
    {"ListEdges", Role::kRead},
    {"RecordPurchases", Role::kWrite},
    {"StreamPurchases", Role::kWrite},
    {"UpdateProducts", Role::kWrite},
    {"ForgetCustomer", Role::kAdmin},
    {"GetCustomer", Role::kAdmin},
    {"ExportOrders", Role::kAdmin},
    {"ImportErasures", Role::kAdmin},
    {"Verify", Role::kAdmin},
    {"CreateBackup", Role::kAdmin},
    {"ListBackups", Role::kAdmin},
    {"PruneBackups", Role::kAdmin},
});

// A place in kRpcs. Naming a call that is not there fails to compile.
class Rpc {
 public:
  consteval explicit Rpc(std::string_view name) {
    while (kRpcs.at(index_).first != name) ++index_;
  }

  size_t index() const { return index_; }
  Role role() const { return kRpcs[index_].second; }

 private:
  size_t index_ = 0;
};

}  // namespace rosenets
