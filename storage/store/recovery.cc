#include "storage/store/recovery.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "fmt/format.h"
#include "spdlog/spdlog.h"

#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "storage/disk/checkpoint.h"
#include "storage/disk/events.h"
#include "storage/store/orders.h"

namespace rosenets {
namespace {

using View = std::string_view;

absl::StatusOr<uint64_t> LoadCheckpoint(const Database& database, Shop& shop,
                                        GraphBuilder& builder) {
  ASSIGN_OR_RETURN(const auto stored_header,
                   database.Get(ColumnFamily::kCheckpoint, kCheckpointHeaderKey));
  if (!stored_header) return 0;
  ASSIGN_OR_RETURN(const CheckpointHeader header, DecodeCheckpointHeader(*stored_header));

  RETURN_IF_ERROR(
      database.Scan(ColumnFamily::kCheckpoint, kProductIdPrefix, [&](View key, View id) {
        if (key != ProductIdKey(shop.ids.Add(id))) return Damaged("a product's number is missing");
        return absl::OkStatus();
      }));
  const size_t products = shop.journaled_products = shop.checkpointed_products = shop.ids.size();

  RETURN_IF_ERROR(
      database.Scan(ColumnFamily::kCheckpoint, kCustomerPrefix, [&](View /*key*/, View value) {
        ASSIGN_OR_RETURN(const CustomerChange customer, DecodeCustomer(value, products));
        shop.customers.Restore(customer);
        builder.RestoreSales(customer.state);
        return absl::OkStatus();
      }));

  StoredRow row;
  RETURN_IF_ERROR(
      database.Scan(ColumnFamily::kCheckpoint, kRowPrefix, [&](View /*key*/, View value) {
        RETURN_IF_ERROR(DecodeRow(value, products, row));
        builder.Restore(row.product, row.counts, row.edges);
        builder.RestoreBaskets(row.product, row.baskets, row.basket_pairs);
        return absl::OkStatus();
      }));
  builder.RestoreCustomers(header.customers);

  const std::shared_ptr<const Graph> graph = builder.Publish();
  if (graph->digest() != header.digest || graph->baskets().digest() != header.basket_digest)
    return Damaged("the graph does not have its stored digest");
  shop.checkpointed_version = graph->version();
  return header.commit;
}

absl::Status LoadEvents(const Database& database, Shop& shop) {
  constexpr size_t kVisitorsAtOnce = 20'000;
  Visitors::Changes read;
  const auto apply = [&] {
    for (auto& [visitor, events] : read) {
      std::ranges::copy(shop.visitors.Of(visitor), std::back_inserter(events));
      std::ranges::sort(events, {}, [](const HeldEvent& event) { return event.stamp.bits(); });
    }
    shop.visitors.Apply(std::exchange(read, {}));
    shop.epochs.Reclaim();
  };
  RETURN_IF_ERROR(ForEachEvent(database, [&](const StoredEvent& stored) {
    read[stored.visitor].push_back({stored.stamp, HashText(stored.event.product_id)});
    if (read.size() == kVisitorsAtOnce) apply();
    return absl::OkStatus();
  }));
  apply();
  return absl::OkStatus();
}

absl::Status LoadOtherRecords(const Database& database, Shop& shop) {
  std::vector<std::pair<Product, Listing>> listings;
  RETURN_IF_ERROR(
      database.Scan(ColumnFamily::kRecords, kListingPrefix, [&](View /*key*/, View value) {
        ASSIGN_OR_RETURN(auto entry, DecodeListing(value));
        listings.emplace_back(shop.ids.Add(entry.first), std::move(entry.second));
        return absl::OkStatus();
      }));
  absl::flat_hash_map<Product, Listing*> by_product(listings.size());
  for (auto& [product, listing] : listings) by_product[product] = &listing;
  RETURN_IF_ERROR(
      database.Scan(ColumnFamily::kRecords, kFieldTimesPrefix, [&](View key, View value) {
        key.remove_prefix(kFieldTimesPrefix.size());
        if (const auto found = by_product.find(shop.ids.Find(key)); found != by_product.end())
          found->second->catalog_time = CatalogTimeIn(DecodeFieldTimes(value));
        return absl::OkStatus();
      }));
  shop.catalog.Set(std::make_shared<Catalog>(Catalog().With(listings, shop.ids)));
  RETURN_IF_ERROR(
      database.Scan(ColumnFamily::kRecords, kShopProductPrefix, [&](View /*key*/, View value) {
        ASSIGN_OR_RETURN(ShopProduct product, DecodeShopProduct(value));
        shop.shop_products.Put(std::move(product));
        shop.shop_products.TakeChanges();
        return absl::OkStatus();
      }));
  RETURN_IF_ERROR(shop.merges.Load(database, nullptr));
  RETURN_IF_ERROR(LoadEvents(database, shop));
  ASSIGN_OR_RETURN(const auto tuning, database.Get(ColumnFamily::kRecords, kTuningKey));
  if (const absl::Status read = tuning ? shop.SetTuning(*tuning) : absl::OkStatus(); !read.ok())
    spdlog::error("The formula answers. {}", std::string(read.message()));
  ASSIGN_OR_RETURN(const std::vector<ErasureMark> marks, ReadErasureMarks(database));
  for (const ErasureMark& mark : marks) shop.erased.Add(mark);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<State> ReadState(const Database& database) {
  ASSIGN_OR_RETURN(const auto value, database.Get(ColumnFamily::kRecords, kStateKey));
  return value ? DecodeState(*value) : State();
}

absl::StatusOr<Recovery> Recover(const Database& database, Shop& shop, GraphBuilder& builder) {
  Recovery recovery;
  ASSIGN_OR_RETURN(recovery.checkpoint, LoadCheckpoint(database, shop, builder));

  GraphChange change(shop.model);
  uint64_t commit = recovery.checkpoint;
  const auto replay = [&](View key, View value) {
    if (key != JournalKey(++commit))
      return Damaged(fmt::format("the journal lacks commit {}", commit));
    ASSIGN_OR_RETURN(const JournalEntry entry, DecodeJournalEntry(value, shop.ids.size()));
    shop.Apply(entry, change);
    if (shop.ids.size() != shop.journaled_products) return Damaged("a product is numbered twice");
    recovery.work += change.work();
    builder.ApplyIfLarge(change);
    recovery.work -= change.work();
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(
      database.Scan(ColumnFamily::kJournal, "", replay, nullptr, JournalKey(commit + 1)));
  if (commit != shop.state.commit) {
    return Damaged(
        fmt::format("the graph ends at commit {}, the orders at {}", commit, shop.state.commit));
  }
  builder.Apply(change);
  recovery.work += change.work();
  recovery.replayed = commit - recovery.checkpoint;
  RETURN_IF_ERROR(LoadOtherRecords(database, shop));
  return recovery;
}

absl::Status Derive(const Database& database, Shop& shop, GraphBuilder& builder) {
  GraphChange change(shop.model);
  RETURN_IF_ERROR(
      ReplayAll(database, nullptr, shop.model, shop.ids, [&](const CustomerChange& customer) {
        shop.Apply({.changes = {customer}}, change);
        builder.ApplyIfLarge(change);
      }));
  builder.Apply(change);
  RETURN_IF_ERROR(LoadOtherRecords(database, shop));
  shop.journaled_products = shop.ids.size();
  return absl::OkStatus();
}

Checkpoint::Checkpoint(Shop& shop, std::shared_ptr<const Graph> graph)
    : commit_(shop.state.commit),
      graph_(std::move(graph)),
      after_version_(std::exchange(shop.checkpointed_version, graph_->version())),
      first_new_product_(std::exchange(shop.checkpointed_products, shop.journaled_products)),
      products_(shop.journaled_products) {
  customers_.reserve(shop.changed_customers.size());
  for (const CustomerKey& key : std::exchange(shop.changed_customers, {})) {
    const Customer* customer = shop.customers.Find(key);
    customers_.emplace_back(
        CustomerRecordKey(key),
        customer == nullptr ? ""
                            : EncodeCustomer({key, customer->summary(), true, customer->state()}));
  }
}

absl::Status Checkpoint::Write(Database& database) {
  std::ranges::sort(customers_);
  return database.Ingest([&](Database::Emit emit) {
    for (const auto& [key, value] : customers_) {
      emit(key, value.empty() ? std::nullopt : std::optional<std::string_view>(value));
    }
    for (Product product = first_new_product_; product < products_; ++product) {
      emit(ProductIdKey(product), graph_->ids()[product]);
    }
    emit(kCheckpointHeaderKey,
         EncodeCheckpointHeader(
             {commit_, graph_->customers(), graph_->digest(), graph_->baskets().digest()}));
    for (Product product = 0; product < graph_->size(); ++product) {
      if (graph_->ChangedAfter(product, after_version_))
        emit(RowKey(product), EncodeRow(*graph_, product));
    }
  });
}

}  // namespace rosenets
