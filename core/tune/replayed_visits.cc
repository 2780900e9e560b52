#include "core/tune/replayed_visits.h"

#include <algorithm>
#include <utility>

#include "core/base/hash.h"
#include "core/shop/limits.h"

namespace rosenets {

ReplayedVisits::ReplayedVisits(const Dataset& data, ProductIds& ids)
    : log_(data.events()),
      ids_(ids),
      families_(data.CatalogIn(ids, /*with_parents=*/!data.ignores_parents()).families()) {
  std::vector<std::pair<Product, Listing>> listings;
  for (Product product = 0; product < log_.products().size(); ++product)
    listings.emplace_back(numbers_.emplace_back(ids.Add(log_.products()[product])), Listing());
  catalog_ = Catalog().With(listings, ids);
  const uint64_t one_in = 1 + log_.size() / 100'000;
  for (const auto& [visitor, entries] : log_.visitors()) {
    for (size_t i = 0; i < entries.size(); ++i) {
      if (Mix(HashText(visitor), i) % one_in == 0) times_.push_back(entries[i].milliseconds);
    }
  }
  std::ranges::sort(times_);
}

std::vector<KnownEvent> ReplayedVisits::Latest(std::span<const EventLog::Entry> entries) const {
  std::vector<KnownEvent> events;
  for (const EventLog::Entry& entry : entries.last(std::min(entries.size(), kMaxEventsOfVisitor)))
    events.push_back({numbers_[entry.product], entry.type});
  return events;
}

// Counting takes as long as there are events, so a large log's counts lag by more.
void ReplayedVisits::CatchUp(int64_t now) {
  const auto before = [&](int64_t time) {
    return static_cast<double>(std::ranges::lower_bound(times_, time) - times_.begin());
  };
  const double growth = 1.01 + std::min(0.1, static_cast<double>(log_.size()) / 1e8);
  if (before(now) <= growth * before(counted_until_)) return;
  CoViewCounter counter(&ids_, families_.get());
  for (const auto& [visitor, entries] : log_.visitors())
    counter.Add(Latest(EntriesBefore(entries, now)));
  co_views_ = *std::move(counter).Finish([] { return true; });
  counted_until_ = now;
}

void ReplayedVisits::Ask(const Graph& graph, Case one, const Order& order, absl::Time previous,
                         uint64_t draw, VisitCase visit) {
  const std::span<const EventLog::Entry> all = log_.Before(order);
  // The counts must not hold what the visitor does after the moment.
  const size_t earliest =
      std::clamp<size_t>(std::max(EntriesBefore(all, absl::ToUnixMillis(previous)).size() + 1,
                                  EntriesBefore(all, counted_until_).size()),
                         1, all.size());
  const std::span<const EventLog::Entry> seen =
      all.first(earliest + draw % (all.size() - earliest + 1));
  CatchUp(seen.back().milliseconds);
  one.events = Latest(seen);
  one.co_views = &co_views_;
  one.catalog = &catalog_;
  one.page = Page::kVisit;
  visit(graph, one);

  one.page = Page::kVisitUnseen;
  for (const KnownEvent& event : one.events) one.exclude.push_back(event.product);
  visit(graph, one);

  one.page = Page::kVisitProduct;
  one.exclude.clear();
  one.cart = {one.events.back().product};
  visit(graph, one);
}

}  // namespace rosenets
