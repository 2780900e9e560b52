// Every call of the API, the role that it needs, and its shape. This is the only list of them.
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <utility>

#include "server/access/tokens.h"

namespace rosenets {

// Each entry is X(name, role, shape). A UNARY call's handler is the function of that name in
// handlers.cc, and a PAGED one's the function Open<name> in pages.cc.
#define ROSENETS_RECOMMENDER_RPCS(X)          \
  X(Recommend, kRead, UNARY)                  \
  X(BatchRecommend, kRead, UNARY)             \
  X(RecordEvents, kStorefront, UNARY)         \
  X(RecordPurchases, kWrite, UNARY)           \
  X(StreamPurchases, kWrite, PURCHASE_STREAM) \
  X(UpdateProducts, kWrite, UNARY)            \
  X(GetProducts, kRead, UNARY)                \
  X(MergeCustomers, kWrite, UNARY)            \
  X(ForgetCustomer, kAdmin, UNARY)
#define ROSENETS_ADMIN_RPCS(X)      \
  X(GetStats, kRead, UNARY)         \
  X(ListEdges, kRead, UNARY)        \
  X(Explain, kRead, UNARY)          \
  X(ListCategories, kRead, PAGED)   \
  X(GetCustomer, kAdmin, PAGED)     \
  X(ListCustomers, kAdmin, UNARY)   \
  X(ExportOrders, kAdmin, PAGED)    \
  X(ImportErasures, kAdmin, UNARY)  \
  X(ImportSettings, kAdmin, UNARY)  \
  X(CheckImport, kWrite, UNARY)     \
  X(ImportMerges, kWrite, UNARY)    \
  X(ListProducts, kWrite, PAGED)    \
  X(ListShopRecords, kWrite, PAGED) \
  X(RecordSync, kWrite, UNARY)      \
  X(Verify, kAdmin, UNARY)          \
  X(CreateBackup, kAdmin, UNARY)    \
  X(ListBackups, kAdmin, UNARY)     \
  X(PruneBackups, kAdmin, UNARY)    \
  X(Tune, kAdmin, PAGED)            \
  X(GetSalesReport, kAdmin, PAGED)  \
  X(SetTuning, kAdmin, UNARY)       \
  X(UpgradeGroup, kAdmin, UNARY)    \
  X(SetGroupRetention, kAdmin, UNARY)

#define ROSENETS_RPCS(X) ROSENETS_RECOMMENDER_RPCS(X) ROSENETS_ADMIN_RPCS(X)

#define ROSENETS_NAME_AND_ROLE(Name, role, SHAPE) {#Name, Role::role},
inline constexpr auto kRpcs =
    std::to_array<std::pair<std::string_view, Role>>({ROSENETS_RPCS(ROSENETS_NAME_AND_ROLE)});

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
