#include "core/graph/graph_change.h"

#include <algorithm>

namespace rosenets {

void GraphChange::Replace(const CustomerState& before, const CustomerState& after) {
  for (const OwnedProduct& owned : before.history) ChangeOwned(owned, {owned.product, 0});
  for (const OwnedProduct& owned : after.history) ChangeOwned({owned.product, 0}, owned);
  customers_ += int{before.history.empty()} - int{after.history.empty()};

  const std::vector<Product>& was = before.sequence;
  const std::vector<Product>& is = after.sequence;
  if (was == is) return;
  if (!was.empty()) ends_.push_back({was.back(), -1});
  if (!is.empty()) ends_.push_back({is.back(), +1});
  const auto prefix = std::ranges::mismatch(was, is).in1 - was.begin();
  const auto suffix =
      std::mismatch(was.rbegin(), was.rend() - prefix, is.rbegin(), is.rend() - prefix).first -
      was.rbegin();
  AddSegment(was, prefix, was.size() - suffix, -1);
  AddSegment(is, prefix, is.size() - suffix, +1);
}

void GraphChange::Extend(std::span<const Product> sequence, size_t added) {
  if (added == 0) return;
  if (added < sequence.size()) ends_.push_back({sequence[sequence.size() - added - 1], -1});
  ends_.push_back({sequence.back(), +1});
  AddSegment(sequence, sequence.size() - added, sequence.size(), +1);
}

void GraphChange::Remove(std::vector<Product>& sequence, size_t place) {
  ends_.push_back({sequence.back(), -1});
  AddSegment(sequence, place, place + 1, -1);
  sequence.erase(sequence.begin() + static_cast<ptrdiff_t>(place));
  AddSegment(sequence, place, place, +1);
  if (!sequence.empty()) ends_.push_back({sequence.back(), +1});
}

void GraphChange::ChangeOwned(OwnedProduct before, OwnedProduct after) {
  const Product product = after.product;
  if (before.day != after.day) {
    if (before.day != 0) sales_.push_back({product, before.day, -1});
    if (after.day != 0) sales_.push_back({product, after.day, +1});
  }
  const auto buyers = static_cast<int16_t>(int{after.times > 0} - int{before.times > 0});
  const auto repeat_buyers = static_cast<int16_t>(int{after.times > 1} - int{before.times > 1});
  if (buyers == 0 && repeat_buyers == 0) return;
  buyers_.push_back({product, buyers, repeat_buyers});
  ++work_;
}

void GraphChange::AddBaskets(std::span<const BasketChange> baskets) {
  constexpr size_t kOverhead = 12;  // Of a vector on the heap.
  for (const BasketChange& basket : baskets) {
    baskets_.push_back(basket);
    basket_size_ += basket.products.size() + kOverhead;
    work_ += basket.products.size() * basket.products.size();
  }
}

void GraphChange::AddBaskets(std::span<const Order* const> orders, ProductIds& ids) {
  AddBaskets(BasketsOf(orders, [&](std::string_view id) { return ids.Add(id); }));
}

void GraphChange::AppendRows(const GraphChange& later) {
  for (Segment segment : later.segments_) {
    segment.offset += steps_.size();
    segments_.push_back(segment);
  }
  steps_.insert(steps_.end(), later.steps_.begin(), later.steps_.end());
  baskets_.insert(baskets_.end(), later.baskets_.begin(), later.baskets_.end());
  basket_size_ += later.basket_size_;
  work_ += later.work_;
}

void GraphChange::Append(const GraphChange& later) {
  AppendRows(later);
  buyers_.insert(buyers_.end(), later.buyers_.begin(), later.buyers_.end());
  sales_.insert(sales_.end(), later.sales_.begin(), later.sales_.end());
  ends_.insert(ends_.end(), later.ends_.begin(), later.ends_.end());
  customers_ += later.customers_;
}

GraphChange GraphChange::ByFamily(const Families& families) const {
  GraphChange mapped = *this;
  for (Product& step : mapped.steps_) step = families.Of(step);
  for (Buyers& gained : mapped.buyers_) gained.product = families.Of(gained.product);
  for (Sale& sale : mapped.sales_) sale.product = families.Of(sale.product);
  for (End& end : mapped.ends_) end.product = families.Of(end.product);
  for (BasketChange& basket : mapped.baskets_) {
    for (Product& product : basket.products) product = families.Of(product);
  }
  return mapped;
}

void GraphChange::AddSegment(std::span<const Product> sequence, size_t begin, size_t end,
                             int32_t sign) {
  if (begin == end && (begin == 0 || end == sequence.size())) return;
  const size_t first = begin - std::min(begin, window_);
  const std::span<const Product> part =
      sequence.subspan(first, std::min(sequence.size(), end + window_) - first);
  segments_.push_back({.offset = steps_.size(),
                       .size = static_cast<uint32_t>(part.size()),
                       .begin = static_cast<uint32_t>(begin - first),
                       .end = static_cast<uint32_t>(end - first),
                       .sign = sign});
  steps_.insert(steps_.end(), part.begin(), part.end());
  work_ += (first + part.size() - begin) * std::min(part.size(), 2 * window_);
}

}  // namespace rosenets
