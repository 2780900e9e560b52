// Replays a shop's orders in time order, and generates the requests that its storefront would have
// made before each one.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"

#include "core/graph/co_views.h"
#include "core/graph/graph.h"
#include "core/score/query.h"
#include "core/tune/dataset.h"

namespace rosenets {

// One request, and the products that the customer then bought.
struct Case {
  // Returns the request as a query, which refers to this object.
  Query Ask(const Method& method) const;

  std::vector<OwnedProduct> history;
  std::vector<Product> truth;  // Each product once, in the order bought.
  uint32_t orders = 0;         // Those that `history` comes from.
  std::vector<Product> cart;   // The request's own history.
  Page page = Page::kNext;
  std::vector<Product> returned;
  const BasketCounts* every_order = nullptr;  // As in Query.
  // These are set for the pages of a visit.
  std::vector<KnownEvent> events;
  std::vector<Product> exclude;
  const CoViews* co_views = &CoViews::Empty();
  const Catalog* catalog = nullptr;
};

// Is told the fraction done, and returns false to cancel.
using KeepGoing = absl::FunctionRef<bool(double)>;
// The graph has not seen the case's truth, and is good only during the call.
using VisitCase = absl::FunctionRef<void(const Graph&, const Case&)>;

// The orders that are not cancelled, sorted by time, then customer, then order id.
class Timeline {
 public:
  // `data` must outlive this.
  explicit Timeline(const Dataset& data);

  // Returns a dataset with the catalog and the first `orders` orders.
  Dataset Prefix(size_t orders) const;

  struct Plan {
    Model model = Model::kShop;
    size_t first = 0;  // The first order that is asked about.
    size_t lists = 0;
    bool counts_every_order = false;  // Whether the cases have `every_order`.
    bool visits = false;              // Whether the cases are those of visits, and no others.
  };

  // Applies each order in turn. It draws orders evenly, for about `lists` cases, and visits an
  // order's cases before applying it. Rows and rankings lag by up to a 200th of the orders;
  // histories, sales, buyers and the clock do not. False if cancelled.
  bool Replay(const Plan& plan, ProductIds& ids, VisitCase visit, KeepGoing keep_going) const;

  // The places of the orders that have events before them.
  std::vector<size_t> OrdersAfterVisits() const;

 private:
  struct Entry {
    absl::Time time;
    Dataset::Place place;
  };

  const Dataset& data_;
  std::vector<Entry> entries_;
};

// For orders without times: holds back the last family of every sequence of two or more, and
// visits about `lists` of those customers, in an order that only their ids decide. False if
// cancelled.
bool HoldBackLast(const Dataset& data, size_t lists, ProductIds& ids, VisitCase visit,
                  KeepGoing keep_going);

}  // namespace rosenets
