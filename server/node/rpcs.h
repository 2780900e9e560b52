// Every call of the API, and the role that it needs.
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <utility>

#include "server/access/tokens.h"

namespace rosenets {

inline constexpr auto kRpcs = std::to_array<std::pair<std::string_view, Role>>({
    {"Recommend", Role::kRead},
    {"BatchRecommend", Role::kRead},
    {"GetProducts", Role::kRead},
    {"GetStats", Role::kRead},
    {"ListEdges", Role::kRead},
    {"RecordPurchases", Role::kWrite},
    {"StreamPurchases", Role::kWrite},
    {"UpdateProducts", Role::kWrite},
    {"MergeCustomers", Role::kWrite},
    {"ImportMerges", Role::kWrite},
    {"CheckImport", Role::kWrite},
    {"ListProducts", Role::kWrite},
    {"ForgetCustomer", Role::kAdmin},
    {"GetCustomer", Role::kAdmin},
    {"ListCustomers", Role::kAdmin},
    {"ExportOrders", Role::kAdmin},
    {"ImportErasures", Role::kAdmin},
    {"ImportSettings", Role::kAdmin},
    {"Verify", Role::kAdmin},
    {"CreateBackup", Role::kAdmin},
    {"ListBackups", Role::kAdmin},
    {"PruneBackups", Role::kAdmin},
    {"Tune", Role::kAdmin},
    {"SetTuning", Role::kAdmin},
    {"UpgradeGroup", Role::kAdmin},
    {"SetGroupRetention", Role::kAdmin},
    {"GetSalesReport", Role::kAdmin},
});

// An index into kRpcs. Naming a call that is not there fails to compile.
class Rpc {
 public:
  consteval explicit Rpc(std::string_view name) {
    while (kRpcs.at(index_).first != name) ++index_;
  }

  // Looks a call up by name, for a transport that learns the name at run time.
  static std::optional<Rpc> Named(std::string_view name) {
    for (Rpc rpc; rpc.index_ < kRpcs.size(); ++rpc.index_) {
      if (kRpcs[rpc.index_].first == name) return rpc;
    }
    return std::nullopt;
  }

  bool operator==(const Rpc&) const = default;
  size_t index() const { return index_; }
  Role role() const { return kRpcs[index_].second; }

 private:
  Rpc() = default;

  size_t index_ = 0;
};

}  // namespace rosenets
