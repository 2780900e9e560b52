// Applies GraphChanges to a graph, and publishes immutable versions of it.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "core/graph/changed_products.h"
#include "core/graph/graph.h"
#include "core/graph/graph_change.h"
#include "core/graph/row_editor.h"
#include "core/graph/sales_ledger.h"
#include "core/shop/catalog.h"

namespace rosenets {

// Not thread-safe, but another thread may add to `ids`, which must outlive every version.
class GraphBuilder {
 public:
  // Called after each row is rebuilt, with the row that it replaced, if any.
  using AfterEachRow = absl::FunctionRef<void(std::shared_ptr<const Row> outdated)>;

  GraphBuilder(Model model, const ProductIds* ids);

  // Loads one product from a checkpoint. Call it at most once per product, before any Apply().
  void Restore(Product product, ProductCounts counts, std::span<const StoredEdge> edges);
  void RestoreBaskets(Product product, uint32_t orders, std::span<const StoredEdge> pairs);
  // Sales are not stored, but counted from each customer's state.
  void RestoreSales(const CustomerState& state);
  void RestoreCustomers(uint64_t customers);

  // Sets the product families. With any variants the builder also maintains Graph::by_family(),
  // which can double its work and its memory. A product that changes its family costs the rows of
  // both families, and of those that it has an edge to.
  void SetFamilies(
      std::shared_ptr<const Families> families,
      AfterEachRow after_each_row = [](const auto& /*outdated*/) {});
  // For Graph::catalog_day().
  void SetCatalog(std::shared_ptr<const Catalog> catalog) { catalog_ = std::move(catalog); }

  // Costs a few nanoseconds an edge update, plus one copy of each row that changes.
  void Apply(
      const GraphChange& change, AfterEachRow after_each_row = [](const auto& /*outdated*/) {});
  // The two halves of Apply(), for a replay whose rows may lag. The first costs only as much as the
  // change is large.
  void ApplyCounts(const GraphChange& change);
  void ApplyRows(
      const GraphChange& change, AfterEachRow after_each_row = [](const auto& /*outdated*/) {});
  // In place of ApplyRows(), once, on a graph without edges. It builds only what a list in personal
  // mode reads, the heads of the families' rows, which takes a third of the memory. `keep_going`
  // is told the fraction done, and the result is false if it cancelled.
  bool BuildHeads(const GraphChange& change, absl::FunctionRef<bool(double)> keep_going);
  // Applies and empties `change` if it has grown large. This bounds memory while a whole store is
  // read.
  void ApplyIfLarge(GraphChange& change);

  // Returns an immutable copy of the current graph. It copies the two rankings of sold products.
  std::shared_ptr<const Graph> Publish();
  // Returns the current graph without copying it, valid until the next change. Its best-sellers and
  // trending products are as of the last Rank().
  const Graph& Draft();
  void Rank();

 private:
  struct Visit {
    uint32_t segment;
    uint32_t place;
  };

  void Grow();
  std::unique_ptr<GraphBuilder> WithoutFamilies() const;
  void Regroup(const GraphBuilder& products, const Families& before, AfterEachRow after_each_row);
  void SumFamily(const Graph& products, Product family, AfterEachRow after_each_row);
  bool SumEachRow(const GraphChange& change, absl::FunctionRef<bool(Product)> finish);
  void AddPairs(const GraphChange& change, Visit visit, ProductCounts& counts);
  void SetCounts(Product product, ProductCounts counts);
  void SetRow(Product product, std::shared_ptr<const Row> edited, AfterEachRow after_each_row);
  void RankBestSellers();

  std::vector<uint32_t> gap_weights_;
  RowEditor editor_;
  SalesLedger ledger_;
  Graph next_;
  std::shared_ptr<const Catalog> catalog_;  // May be null.

  ChangedProducts unranked_;                 // Those whose buyers have changed.
  std::unique_ptr<GraphBuilder> by_family_;  // Null without families.
};

}  // namespace rosenets
