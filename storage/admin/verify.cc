#include "storage/admin/verify.h"

#include <bit>

#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "storage/store/orders.h"
#include "storage/store/rebuild.h"

namespace rosenets {
namespace {

// Over ids and not numbers, which the recomputation gives out afresh.
uint64_t HashCustomer(const CustomerKey& key, const OrderSummary& summary,
                      const CustomerState& state, const ProductIds& ids) {
  uint64_t hash = Mix(Customer::Hash(key), Mix(summary.orders, summary.cancelled_orders));
  for (const Product product : state.sequence) hash = Mix(hash, ids.Hash(product));
  for (const OwnedProduct& owned : state.history)
    hash = Mix(hash, Mix(ids.Hash(owned.product) + owned.times, owned.day));
  for (const Product product : state.returned) hash = Mix(hash, ids.Hash(product));
  return hash;
}

uint64_t HashRepeatBuyers(const Graph& graph) {
  uint64_t sum = 0;
  for (const Product product : graph.best_sellers()) {
    sum += Mix(graph.ids().Hash(product), graph.counts(product).repeat_buyers);
  }
  return sum;
}

uint64_t HashSales(const Graph& graph) {
  const auto with = [](uint64_t hash, const DecayedSales& decayed) {
    for (const float sales : decayed) hash = Mix(hash, std::bit_cast<uint32_t>(sales));
    return hash;
  };
  const Sales& sales = graph.sales();
  uint64_t hash = with(sales.clock(), sales.total());
  for (const Product product : sales.trending())
    hash = with(Mix(hash, graph.ids().Hash(product)), sales.Of(product));
  for (const Product product : graph.best_sellers()) hash = Mix(hash, sales.sequence_ends(product));
  return hash;
}

}  // namespace

absl::StatusOr<uint64_t> ScanAndDigest(const Database& database, const Database::Snapshot& snapshot,
                                       Proceed proceed) {
  const auto scan = [&](ColumnFamily family, Database::Visit visit) {
    return database.Scan(
        family, "",
        [&](std::string_view key, std::string_view value) {
          RETURN_IF_ERROR(proceed());
          return visit(key, value);
        },
        snapshot);
  };
  ASSIGN_OR_RETURN(const uint64_t digest, DigestOfRecords([&](Database::Visit visit) {
                     return WithSalvageAdvice(scan(ColumnFamily::kRecords, visit));
                   }));
  for (const ColumnFamily family : {ColumnFamily::kJournal, ColumnFamily::kCheckpoint})
    RETURN_IF_ERROR(
        scan(family, [](std::string_view, std::string_view) { return absl::OkStatus(); }));
  return digest;
}

absl::StatusOr<Verification> Verify(Store& store, Proceed proceed) {
  Stats stats;
  Database::Snapshot snapshot;
  uint64_t repeat_buyers = 0;
  uint64_t sales = 0;
  uint64_t baskets = 0;
  uint64_t states = 0;
  store.Hold([&](const Store::Locked& locked) {
    stats = locked.stats;
    snapshot = locked.database.TakeSnapshot();
    repeat_buyers = HashRepeatBuyers(*locked.graph);
    sales = HashSales(*locked.graph);
    baskets = locked.graph->baskets().digest();
    locked.shop.customers.ForEach([&](const Customer& customer) {
      states += HashCustomer(customer.key(), customer.summary(), customer.state(), locked.shop.ids);
    });
  });
  ASSIGN_OR_RETURN(const uint64_t records_digest,
                   ScanAndDigest(store.database(), snapshot, proceed));

  Verification result{.digest = stats.digest};
  ProductIds ids;
  GraphBuilder builder(store.model(), &ids);
  GraphChange change(store.model());
  RETURN_IF_ERROR(ReplayAll(
      store.database(), snapshot, store.model(), ids, [&](const CustomerChange& customer) {
        if (!proceed().ok()) return;
        result.orders += customer.summary.orders + customer.summary.cancelled_orders;
        states -= HashCustomer(customer.key, customer.summary, customer.state, ids);
        change.Replace({}, customer.state);
        change.AddBaskets(customer.baskets);
        builder.ApplyIfLarge(change);
      }));
  RETURN_IF_ERROR(proceed());
  builder.Apply(change);
  const std::shared_ptr<const Graph> graph = builder.Publish();
  result.recomputed_digest = graph->digest();

  const auto expect = [&](bool holds, const char* difference) {
    if (!holds) result.differences.emplace_back(difference);
  };
  expect(records_digest == stats.state.records_digest,
         "The stored orders, catalog and erasures are not those that were written.");
  expect(graph->digest() == stats.digest && graph->edges() == stats.edges,
         "The graph is not the one that the orders give.");
  expect(HashRepeatBuyers(*graph) == repeat_buyers,
         "The counts of repeat buyers are not those that the orders give.");
  expect(HashSales(*graph) == sales, "The sales by day are not those that the orders give.");
  expect(graph->baskets().digest() == baskets,
         "The basket counts are not those that the orders give.");
  expect(states == 0, "The customers' histories are not those that the orders give.");
  return result;
}

}  // namespace rosenets
