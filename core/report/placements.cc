#include "core/report/placements.h"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <tuple>

#include "absl/hash/hash.h"

#include "core/base/hash.h"

namespace rosenets {
namespace {

bool RanksBefore(const PlacementSales& a, const PlacementSales& b) {
  return std::tie(b.sales.revenue, b.sales.units, a.placement) <
         std::tie(a.sales.revenue, a.sales.units, b.placement);
}

}  // namespace

SalesSum& SalesSum::operator+=(const SalesSum& other) {
  orders += other.orders;
  units += other.units;
  revenue += other.revenue;
  return *this;
}

void SalesSum::AddLine(const Line& line) {
  if (line.quantity > 0) orders = 1;
  units += line.quantity;
  revenue += RevenueOf(line);
}

void PlacementRanker::Add(const Order& order) {
  absl::flat_hash_map<std::string_view, SalesSum> in_order;
  for (const Line& line : order.lines) {
    if (line.quantity != 0 && !line.placement.empty() && InRange(line.placement))
      in_order[line.placement].AddLine(line);
  }
  for (const auto& [placement, sales] : in_order) table_[std::string(placement)] += sales;
  while (table_.size() > table_size_ && end_ - begin_ > 1) {
    end_ = begin_ + (end_ - begin_) * 3 / 4;
    absl::erase_if(table_, [&](const auto& entry) { return !InRange(entry.first); });
  }
}

bool PlacementRanker::FinishPass() {
  std::vector<PlacementSales>& largest = ranking_.largest;
  for (const auto& [placement, sales] : table_) {
    largest.push_back({placement, sales});
    std::ranges::push_heap(largest, RanksBefore);
    if (largest.size() <= shown_) continue;
    std::ranges::pop_heap(largest, RanksBefore);
    ++ranking_.others;
    ranking_.other_sales += largest.back().sales;
    largest.pop_back();
  }
  table_.clear();
  if (end_ == kHashes) {
    std::ranges::sort_heap(largest, RanksBefore);
    return true;
  }
  begin_ = std::exchange(end_, kHashes);
  return false;
}

double PlacementRanker::Progress(double of_pass) const {
  return std::lerp(static_cast<double>(begin_), static_cast<double>(end_), of_pass) / kHashes;
}

bool PlacementRanker::InRange(const std::string& placement) const {
  // Abseil's hash differs from run to run, so nobody can choose names that no range separates. It
  // is mixed so that the names in a range do not crowd together in the table.
  const uint64_t hash = Mix(absl::Hash<std::string>()(placement)) % kHashes;
  return begin_ <= hash && hash < end_;
}

}  // namespace rosenets
