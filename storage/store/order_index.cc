#include "storage/store/order_index.h"

#include <utility>

#include "core/base/bytes.h"
#include "core/base/status_macros.h"

namespace rosenets {

std::string IndexKey(const IndexTerm& term, const OrderLocation& location) {
  return ByteWriter()
      .Raw(kOrderIndexPrefix)
      .Hash(term)
      .Hash(location.buyer)
      .Hash(location.hash)
      .Finish();
}

std::vector<IndexTerm> IndexTermsOf(const Order& order) {
  std::vector<IndexTerm> terms;
  if (order.source && !IsUndated(order)) terms.push_back(HashOfIdAndTime(order));
  if (order.source && !order.source->id.empty())
    terms.push_back(HashOfPlatformId(*order.source, /*with_shop=*/false));
  if (!order.visitor_id.empty()) terms.push_back(KeyOfCustomer(order.visitor_id));
  return terms;
}

absl::StatusOr<std::vector<OrderLocation>> ReadIndex(const Database& database,
                                                     const IndexTerm& term) {
  const std::string prefix = ByteWriter().Raw(kOrderIndexPrefix).Hash(term).Finish();
  std::vector<OrderLocation> locations;
  RETURN_IF_ERROR(database.Scan(ColumnFamily::kRecords, prefix,
                                [&](std::string_view key, std::string_view /*value*/) {
                                  ByteReader in(key.substr(prefix.size()));
                                  locations.push_back({in.Hash(), in.Hash()});
                                  return absl::OkStatus();
                                }));
  return locations;
}

absl::Status IndexAllOrders(Database& database) {
  constexpr size_t kAtOnce = 100'000;
  std::vector<Mutation> entries;
  const auto write = [&] { return database.Write(std::exchange(entries, {})); };
  RETURN_IF_ERROR(database.Scan(
      ColumnFamily::kRecords, kOrderPrefix, [&](std::string_view /*key*/, std::string_view value) {
        ASSIGN_OR_RETURN(const Order order, DecodeOrder(value));
        for (const IndexTerm& term : IndexTermsOf(order))
          entries.push_back({ColumnFamily::kRecords, IndexKey(term, OrderLocation::Of(order)), ""});
        return entries.size() < kAtOnce ? absl::OkStatus() : write();
      }));
  if (!entries.empty()) RETURN_IF_ERROR(write());
  return database.Flush();
}

}  // namespace rosenets
