// A shop's visitors as they were at one moment of a replay.
#pragma once

#include <vector>

#include "core/graph/co_views.h"
#include "core/shop/catalog.h"
#include "core/tune/dataset.h"
#include "core/tune/replay.h"

namespace rosenets {

class ReplayedVisits {
 public:
  // The arguments must outlive this.
  ReplayedVisits(const Dataset& data, ProductIds& ids);

  // Visits the cases of a random moment of the visit that led to `order`, which has events before
  // it. `one` has the customer's history and the truth. The visit is what follows their `previous`
  // order. Orders must come by time.
  void Ask(const Graph& graph, Case one, const Order& order, absl::Time previous, uint64_t draw,
           VisitCase visit);

 private:
  std::vector<KnownEvent> Latest(std::span<const EventLog::Entry> entries) const;
  void CatchUp(int64_t now);

  const EventLog& log_;
  const ProductIds& ids_;
  std::vector<Product> numbers_;  // In `ids_`, by the log's numbers.
  // Every viewed product is taken to be for sale, as it was when its page was seen.
  Catalog catalog_;
  std::shared_ptr<const Families> families_;
  std::vector<int64_t> times_;  // Of a sample of all events, sorted.
  CoViews co_views_;
  int64_t counted_until_ = 0;
};

}  // namespace rosenets
