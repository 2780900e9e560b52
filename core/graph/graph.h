// One immutable version of the product graph. An edge from i to j measures how often buyers of i go
// on to buy j.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "core/base/paged_array.h"
#include "core/graph/basket_counts.h"
#include "core/graph/row.h"
#include "core/graph/row_editor.h"
#include "core/graph/sales.h"
#include "core/shop/edge.h"
#include "core/shop/families.h"
#include "core/shop/model.h"
#include "core/shop/order.h"
#include "core/shop/product_ids.h"

namespace rosenets {

struct ProductCounts {
  bool operator==(const ProductCounts&) const = default;

  uint32_t buyers = 0;         // n_j.
  uint32_t repeat_buyers = 0;  // Those of them who bought it in more than one order.
  uint64_t visits = 0;         // Steps of sequences on it; n_j again, but for the links model.
};

// Immutable and thread-safe. GraphBuilder makes each version, which shares its unchanged rows and
// pages with the one before. Any product may be asked about: one that is newer than this version
// has no buyers and no edges. 100 bytes a product, besides the rows.
class Graph {
 public:
  // A row's strongest edges, reached without touching the row. Weights are strength / divisor.
  struct Head {
    std::span<const Row::HeadEdge> First(size_t count) const {
      return edges.first(std::min(count, edges.size()));
    }

    std::span<const Row::HeadEdge> edges;
    double divisor = 1;
  };

  Graph(Model model, const ProductIds* ids) : model_(model), ids_(ids) {}

  Model model() const { return model_; }
  const ProductIds& ids() const { return *ids_; }
  size_t size() const { return size_; }

  uint64_t customers() const { return customers_; }  // N.
  uint64_t edges() const { return totals_.edges; }
  uint64_t cells() const { return totals_.cells; }
  // A hash of the ids and counts. It does not depend on the order in which they were added.
  // Sales and basket counts are not part of it.
  uint64_t digest() const;

  uint32_t buyers(Product product) const { return buyers_[product]; }
  ProductCounts counts(Product product) const;
  void PrefetchCounts(Product product) const { __builtin_prefetch(&nodes_[product].repeat_buyers); }
  // The products with a buyer: most buyers first, then the smaller id.
  std::span<const Product> best_sellers() const { return best_sellers_; }
  bool SellsBetter(Product a, Product b) const {
    return buyers(a) != buyers(b) ? buyers(a) > buyers(b) : ids_->Before(a, b);
  }

  const Sales& sales() const { return sales_; }
  const BasketCounts& baskets() const { return baskets_; }
  // The sum of n_j over all products.
  uint64_t purchases() const { return purchases_; }
  // A hash of which products have a buyer.
  uint64_t sold_digest() const { return sold_digest_; }

  // The same shop with a node for each family: a count is the sum of its members', and edges within
  // it are dropped. This graph itself if no product has a parent.
  const Graph& by_family() const { return by_family_ != nullptr ? *by_family_ : *this; }
  // The families that by_family() was built with.
  const Families& families() const { return *families_; }

  // DayOfCatalog() for the catalog that the builder had.
  Day catalog_day() const { return catalog_day_; }
  // Always false unless the model is a shop's.
  bool IdNamesAFee(Product product) const { return fee_ids_[product]; }

  const Row& row(Product source) const;
  Head head(Product source) const { return heads_[source]; }
  double divisor(Product source) const;

  double SelfLoop(Product product) const;
  double Weight(Product source, Product target) const;
  // Writes Weight() for several targets, faster than one call for each.
  void Weigh(Product source, std::span<const Product> targets, double* weights) const;
  // All edges that leave `source`, in the order of Outranks.
  std::vector<Edge> HeaviestEdges(Product source) const;
  // The heaviest edge of each row, in the order of Outranks. Sorted on first use.
  std::span<const Edge> LeadingEdges() const;

  // Versions are numbered upward; a checkpoint stores what changed after the last one's.
  uint64_t version() const { return version_; }
  bool ChangedAfter(Product product, uint64_t version) const {
    return nodes_[product].changed_in > version;
  }

 private:
  friend class GraphBuilder;

  struct Node {
    std::shared_ptr<const Row> row;  // May be null.
    uint64_t visits = 0;
    uint64_t changed_in = 0;
    uint32_t repeat_buyers = 0;
  };

  struct Leading {
    std::once_flag sorted;
    std::vector<Edge> edges;
  };

  Model model_;
  const ProductIds* ids_;
  size_t size_ = 0;
  uint64_t version_ = 0;
  uint64_t customers_ = 0;
  uint64_t purchases_ = 0;
  uint64_t sold_digest_ = 0;
  GraphTotals totals_;
  PagedArray<Node> nodes_;
  PagedArray<Head> heads_;       // Apart from nodes_, like buyers_, to keep
  PagedArray<uint32_t> buyers_;  // what every request reads small.
  std::vector<Product> best_sellers_;
  PagedArray<bool> fee_ids_;
  Day catalog_day_ = 0;
  Sales sales_;
  BasketCounts baskets_;
  std::shared_ptr<const Families> families_ = std::make_shared<Families>();
  std::shared_ptr<const Graph> by_family_;
  std::shared_ptr<Leading> leading_ = std::make_shared<Leading>();
};

}  // namespace rosenets
