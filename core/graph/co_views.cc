#include "core/graph/co_views.h"

#include <algorithm>
#include <array>
#include <utility>

namespace rosenets {
namespace {

// 256 / sqrt(gap), for gaps from 1 to 10.
constexpr std::array<uint32_t, 10> kByGap = {256, 181, 148, 128, 114, 105, 97, 91, 85, 81};

// Sums one product's row at a time.
class CoViewRow {
 public:
  explicit CoViewRow(size_t products) : sums_(products) {}

  // `sequence` points at the product, and `step` is the direction to look in.
  void AddNear(const Product* sequence, ptrdiff_t step) {
    for (const uint32_t strength : kByGap) {
      const Product other = *(sequence += step);
      if (other == kUnknownProduct) return;
      uint32_t& sum = sums_[other];
      if (sum == 0) row_.push_back({other, 0, 0});
      sum = (sum == 0 ? 0 : sum | 1) + 2 * strength;
    }
  }

  void MoveLargestTo(const ProductIds& ids, std::vector<CoViews::Edge>& edges) {
    for (CoViews::Edge& edge : row_) {
      const uint32_t sum = std::exchange(sums_[edge.target], 0);
      edge = {edge.target, sum >> 1, sum & 1};
    }
    // Ties are many, and hashes compare far faster than ids.
    const auto before = [&](const CoViews::Edge& a, const CoViews::Edge& b) {
      return a.strength != b.strength ? a.strength > b.strength
                                      : ids.Hash(a.target) < ids.Hash(b.target);
    };
    const auto end =
        row_.begin() + static_cast<ptrdiff_t>(std::min(row_.size(), CoViews::kRowLength));
    std::nth_element(row_.begin(), end, row_.end(), before);
    std::sort(row_.begin(), end, before);
    edges.insert(edges.end(), row_.begin(), end);
    row_.clear();
  }

 private:
  std::vector<uint32_t> sums_;  // Twice the strength, plus 1 for several visitors.
  std::vector<CoViews::Edge> row_;
};

}  // namespace

const CoViews& CoViews::Empty() {
  static const CoViews empty;
  return empty;
}

void CoViewCounter::Add(std::span<const KnownEvent> events) {
  const size_t first = sequences_.size();
  for (const auto [member, type] : events) {
    const Product product = families_.Of(member);
    const auto seen = std::span(sequences_).subspan(first);
    if (type == EventType::kDismiss || std::ranges::find(seen, product) != seen.end()) continue;
    sequences_.push_back(product);
    if (product >= visitors_.size()) visitors_.resize(size_t{product} + 1);
    ++visitors_[product];
  }
  if (sequences_.size() > first) sequences_.push_back(kUnknownProduct);
}

std::optional<CoViews> CoViewCounter::Finish(absl::FunctionRef<bool()> wanted) && {
  CoViews counts;
  size_t most_edges = 0;
  for (const uint32_t visitors : visitors_)
    most_edges += std::min(CoViews::kRowLength, 2 * kByGap.size() * visitors);
  counts.edges_.reserve(most_edges);
  counts.starts_.push_back(0);
  CoViewRow row(visitors_.size());
  // It indexes the places of a quarter of the views at a time, to save memory.
  std::vector<uint32_t> places(sequences_.size() / 4 +
                               (visitors_.empty() ? 0 : std::ranges::max(visitors_)));
  std::vector<uint32_t> next(visitors_.size());  // In `places`, by product.
  for (Product first = 0, end = 0; first < visitors_.size(); first = end) {
    for (uint32_t used = 0; end < visitors_.size() && used + visitors_[end] <= places.size(); ++end)
      next[end] = std::exchange(used, used + visitors_[end]);
    for (uint32_t place = 0; place < sequences_.size(); ++place) {
      if (sequences_[place] >= first && sequences_[place] < end)
        places[next[sequences_[place]]++] = place;
    }
    for (Product product = first; product < end; ++product) {
      if (product % 256 == 0 && !wanted()) return std::nullopt;
      for (uint32_t i = next[product] - visitors_[product]; i < next[product]; ++i) {
        __builtin_prefetch(&sequences_[places[std::min<size_t>(i + 8, places.size() - 1)]]);
        row.AddNear(&sequences_[places[i]], -1);
        row.AddNear(&sequences_[places[i]], +1);
      }
      row.MoveLargestTo(ids_, counts.edges_);
      counts.starts_.push_back(counts.edges_.size());
    }
  }
  counts.visitors_ = std::move(visitors_);
  return counts;
}

}  // namespace rosenets
