// A store's in-memory state apart from the graph, and its counts and digests.
#pragma once

#include <cstdint>
#include <memory>

#include "absl/container/flat_hash_set.h"

#include "core/base/epochs.h"
#include "core/base/status_macros.h"
#include "core/graph/customers.h"
#include "core/graph/graph_change.h"
#include "core/graph/visitors.h"
#include "core/products/shop_product_table.h"
#include "core/shop/catalog.h"
#include "core/shop/model.h"
#include "core/shop/product_ids.h"
#include "core/tune/tuning.h"
#include "storage/disk/checkpoint.h"
#include "storage/disk/format.h"
#include "storage/store/erasure_marks.h"
#include "storage/store/merges.h"

namespace rosenets {

// Changed only under the store's write lock. Readers use `ids`, `customers`, `merges`, `visitors`
// and `catalog` under a guard of `epochs`.
struct Shop {
  explicit Shop(Model model) : model(model) {}

  // The one way that customers change, whether a commit is new or replayed.
  void Apply(const JournalEntry& entry, GraphChange& graph_change) {
    for (const std::string& id : entry.new_products) ids.Add(id);
    journaled_products += entry.new_products.size();
    for (const CustomerChange& change : entry.changes) {
      customers.Apply(change, graph_change);
      changed_customers.insert(change.key);
    }
  }

  // Sets the tuning record. One that cannot be decoded counts as none, since a new tuning can
  // replace it.
  absl::Status SetTuning(std::string record) {
    tuning_record = std::move(record);
    tuning = nullptr;
    // Under another model it is kept for a rebuild that changes the model back.
    if (tuning_record.empty() || model != Model::kShop) return absl::OkStatus();
    ASSIGN_OR_RETURN(const Tuning decoded, DecodeTuning(tuning_record));
    tuning = std::make_shared<const Tuning>(decoded);
    return absl::OkStatus();
  }

  // Unlike the graph's count, this one is never behind. It is set at the start, and by Publish().
  int64_t BuyersOf(Product product) const { return product < buyers.size() ? buyers[product] : 0; }

  const Model model;
  Epochs epochs;
  ProductIds ids{&epochs};
  Customers customers{&epochs};  // Each under the first of their ids.
  Merges merges{&epochs};
  Visitors visitors{&epochs};
  Published<Catalog> catalog{&epochs, std::make_shared<Catalog>()};

  State state;
  std::string tuning_record;  // As stored; empty if there is none.
  std::shared_ptr<const Tuning> tuning;
  ErasureMarks erased;
  std::vector<uint32_t> buyers;  // By product.
  ShopProductTable shop_products;
  size_t journaled_products = 0;  // `ids` runs ahead of this while a commit is planned.

  // Since the last checkpoint.
  absl::flat_hash_set<CustomerKey> changed_customers;
  size_t checkpointed_products = 0;
  uint64_t checkpointed_version = 0;  // Of the graph.
};

// All of one commit.
struct Stats {
  Model model = Model::kShop;
  Customers::Totals totals;
  uint64_t products = 0;
  uint64_t edges = 0;
  uint64_t catalog_products = 0;
  uint64_t not_in_catalog = 0;
  uint64_t events = 0;
  uint64_t erased_orders = 0;
  uint64_t erasures_digest = 0;
  uint64_t digest = 0;        // Of the graph.
  uint64_t store_digest = 0;  // Of the graph, the records and the cut-off.
  State state;
  std::shared_ptr<const Tuning> tuning;  // Null if the store was never tuned.
};

}  // namespace rosenets
