// Bought together: the products that share orders with the request's history.
#include <array>
#include <cmath>

#include "core/kinds/ranker.h"
#include "core/kinds/reasons.h"

namespace rosenets {
namespace {

constexpr double kHighestScore = 0.99;  // No boost could change the odds of 1.

// T_ij / (o_i + 5). Pooled variants can share more orders than their family has.
double BasketShare(uint64_t shared, uint32_t orders) {
  return std::min(1.0, static_cast<double>(shared) / (orders + 5.0));
}

struct Companion {
  Product product;
  uint16_t source = 0;  // The first of the sources that has evidence for it.
  uint32_t turn = 0;    // How many of that source's equally good companions come before it.
  double squares = 0;
};

// Multiplies each square by the product's recent sales against those that its sales of all time
// would predict, up to 2. Without times, that is 1.
void FavourWhatSellsNow(const Graph& graph, std::vector<Companion>& companions) {
  const double recent_share = graph.sales().total()[kTrendHalfLife] /
                              static_cast<double>(std::max<uint64_t>(graph.purchases(), 1));
  for (Companion& companion : companions) {
    companion.squares *= std::min(2.0, (graph.sales().Of(companion.product)[kTrendHalfLife] + 1.0) /
                                           (graph.buyers(companion.product) * recent_share + 1));
  }
}

// Keeps the best, sorted. Equal scores take turns by source, so that no line of a cart is favoured.
void KeepBestCompanions(size_t count, const ProductIds& ids, std::vector<Companion>& companions) {
  if (companions.size() > count) {
    const auto last = companions.begin() + static_cast<ptrdiff_t>(count - 1);
    std::ranges::nth_element(companions, last, std::greater(), &Companion::squares);
    std::erase_if(companions, [least = last->squares](const Companion& companion) {
      return companion.squares < least;
    });
  }
  const auto before = [&](const Companion& a, const Companion& b) {
    if (a.squares != b.squares) return a.squares > b.squares;
    return a.turn != b.turn ? a.turn < b.turn : ids.Before(a.product, b.product);
  };
  std::ranges::sort(companions, before);
  std::array<uint32_t, Constants::kRecentProducts> turns{};
  for (size_t i = 0; i < companions.size(); ++i) {
    if (i > 0 && companions[i].squares != companions[i - 1].squares) turns.fill(0);
    companions[i].turn = turns[companions[i].source]++;
  }
  std::ranges::sort(companions, before);
  companions.resize(std::min(count, companions.size()));
}

class BoughtTogether final : public SearchingRanker {
 public:
  using SearchingRanker::SearchingRanker;

  void AddReasons(std::span<Item> items) override {
    const BasketCounts& baskets = list_.graph.baskets();
    std::vector<Product> products;
    for (const Item& item : items) products.push_back(item.product);
    std::vector<Reasons> reasons(items.size());
    for (const Product source : sources_) {
      baskets.row(source).FindEach(products, [&](size_t place, Counts counts) {
        if (baskets.IsEvidence(source, products[place], counts.forward) &&
            HasBasketLift(list_.graph, source, products[place], counts.forward))
          reasons[place].Offer(source, BasketShare(counts.forward, baskets.orders(source)));
      });
    }
    for (size_t place = 0; place < items.size(); ++place) reasons[place].WriteTo(items[place]);
  }

 private:
  // It reads the heads of the rows, and whole rows only if the heads give too few.
  Members Search(size_t count, size_t enough, Allowed allowed) override {
    const BasketCounts& baskets = list_.graph.baskets();
    const auto collect = [&](bool whole_rows) {
      ProductMap<Companion> sums(list_.workspace);
      sums.reserve(sources_.size() * Constants::kHeadEdges);
      for (size_t index = 0; index < sources_.size(); ++index) {
        const Product source = sources_[index];
        const double per_order = BasketShare(1, baskets.orders(source));
        const auto add = [&](Product product, uint64_t shared) {
          if (!baskets.IsEvidence(source, product, shared)) return;
          Companion& companion = sums[product];
          if (companion.squares == 0) companion.source = index;
          const double share = std::min(1.0, static_cast<double>(shared) * per_order);
          companion.squares += share * share;
        };
        const Row& row = baskets.row(source);
        if (whole_rows) {
          row.ForEach([&](Product product, Counts counts) { add(product, counts.forward); });
        } else {
          for (const Row::HeadEdge edge : row.head()) add(edge.target, BasketCounts::Shared(edge));
        }
      }
      std::vector<Companion> companions;
      companions.reserve(sums.entries().size());
      std::ranges::copy_if(sums.entries(), std::back_inserter(companions),
                           [&](const Companion& companion) { return allowed(companion.product); });
      return companions;
    };
    std::vector<Companion> companions = collect(list_.query.narrowed());
    if (companions.size() < enough && !list_.query.narrowed()) companions = collect(true);
    FavourWhatSellsNow(list_.graph, companions);
    KeepBestCompanions(count, list_.graph.ids(), companions);

    // Unknown ids count too, so that it does not matter whether this store has ever seen them.
    const auto lines =
        static_cast<double>(std::min(list_.eligibility.requested(), Constants::kRecentProducts));
    Members members;
    members.reserve(companions.size());
    for (const Companion& companion : companions)
      members.push_back(
          {companion.product, std::min(kHighestScore, std::sqrt(companion.squares / lines))});
    return members;
  }

  const std::vector<Product> sources_ = list_.Requested(Constants::kRecentProducts);
};

}  // namespace

std::unique_ptr<Ranker> RankBoughtTogether(ListContext& list) {
  return std::make_unique<BoughtTogether>(&list);
}

}  // namespace rosenets
