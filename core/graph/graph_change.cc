#include "core/graph/graph_change.h"

#include <algorithm>

namespace rosenets {

void GraphChange::Replace(const Trail& before, const Trail& after) {
  for (const Holding& holding : before.history) Rebuy(holding, {holding.product, 0});
  for (const Holding& holding : after.history) Rebuy({holding.product, 0}, holding);
  customers_ += int{before.history.empty()} - int{after.history.empty()};

  const std::vector<Product>& was = before.walk;
  const std::vector<Product>& is = after.walk;
  if (was == is) return;
  if (!was.empty()) ends_.push_back({was.back(), -1});
  if (!is.empty()) ends_.push_back({is.back(), +1});
  const auto prefix = std::ranges::mismatch(was, is).in1 - was.begin();
  const auto suffix =
      std::mismatch(was.rbegin(), was.rend() - prefix, is.rbegin(), is.rend() - prefix).first -
      was.rbegin();
  AddStretch(was, prefix, was.size() - suffix, -1);
  AddStretch(is, prefix, is.size() - suffix, +1);
}

void GraphChange::Extend(std::span<const Product> walk, size_t added) {
  if (added == 0) return;
  if (added < walk.size()) ends_.push_back({walk[walk.size() - added - 1], -1});
  ends_.push_back({walk.back(), +1});
  AddStretch(walk, walk.size() - added, walk.size(), +1);
}

void GraphChange::Remove(std::vector<Product>& walk, size_t place) {
  ends_.push_back({walk.back(), -1});
  AddStretch(walk, place, place + 1, -1);
  walk.erase(walk.begin() + static_cast<ptrdiff_t>(place));
  AddStretch(walk, place, place, +1);
  if (!walk.empty()) ends_.push_back({walk.back(), +1});
}

void GraphChange::Rebuy(Holding before, Holding after) {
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

void GraphChange::AppendRows(const GraphChange& later) {
  for (Stretch stretch : later.stretches_) {
    stretch.offset += steps_.size();
    stretches_.push_back(stretch);
  }
  steps_.insert(steps_.end(), later.steps_.begin(), later.steps_.end());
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
  return mapped;
}

void GraphChange::AddStretch(std::span<const Product> walk, size_t begin, size_t end,
                             int32_t sign) {
  if (begin == end && (begin == 0 || end == walk.size())) return;
  const size_t first = begin - std::min(begin, window_);
  const std::span<const Product> part =
      walk.subspan(first, std::min(walk.size(), end + window_) - first);
  stretches_.push_back({.offset = steps_.size(),
                        .size = static_cast<uint32_t>(part.size()),
                        .begin = static_cast<uint32_t>(begin - first),
                        .end = static_cast<uint32_t>(end - first),
                        .sign = sign});
  steps_.insert(steps_.end(), part.begin(), part.end());
  work_ += (first + part.size() - begin) * std::min(part.size(), 2 * window_);
}

}  // namespace rosenets
