#include "core/kinds/views.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_set.h"

#include "core/base/portable_math.h"
#include "core/kinds/similar_products.h"
#include "core/score/best_new.h"

namespace rosenets {
namespace {

constexpr size_t kByCoViews = 24;
constexpr size_t kByEdges = 16;
constexpr size_t kSimilarSources = 3;

// The inputs of the scorer for visits. Each is a logarithm, and first holds that logarithm's
// argument.
struct VisitFeature {
  enum : size_t {
    kByPurchases,
    kPriority,
    kByTunedPurchases,
    kByFormula,
    kIsViewed,
    kRecency,
    kTimesViewed,
    kIsCarted,
    kCoViews,
    kLatestCoViews,
    kCoViewCosine,
    kEdges,
    kSimilarity,
    kVisitors,
    kBuyers,
    kBuyersPerVisitor,
    kViews,
    kHistoryLength,
    kHasRequestHistory,
    kCount,
  };
};
static_assert(size_t{VisitFeature::kCount} <= size_t{Feature::kCount},
              "Both scorers have one shape.");

}  // namespace

std::vector<Viewed> ViewedProducts(const ListContext& list) {
  std::vector<Viewed> viewed;
  std::vector<Product> dismissed;
  for (auto event = list.query.events.rbegin(); event != list.query.events.rend(); ++event) {
    const Product product = list.eligibility.families().Of(event->product);
    if (event->type == EventType::kDismiss) dismissed.push_back(product);
    const auto known = std::ranges::find(viewed, product, &Viewed::product);
    Viewed& one = known != viewed.end() ? *known : viewed.emplace_back(Viewed{product});
    ++one.times;
    one.carted |= event->type == EventType::kAddToCart;
  }
  std::erase_if(viewed,
                [&](const Viewed& one) { return std::ranges::count(dismissed, one.product) > 0; });
  return viewed;
}

ViewEvidence::ViewEvidence(const ListContext* list, Ranker* purchases, std::vector<Viewed> viewed)
    : list_(*list),
      purchases_(*purchases),
      viewed_(std::move(viewed)),
      views_(viewed_.size()),
      sums_(list->workspace) {
  viewed_.resize(std::min(viewed_.size(), Constants::kRecentProducts));
  std::vector<Product> sources;
  for (const OwnedProduct& named : list_.eligibility.history().first(
           std::min(list_.eligibility.requested(), Constants::kRecentProducts))) {
    if (named.product != kUnknownProduct) sources.push_back(named.product);
  }
  for (const Viewed& one : viewed_) {
    if (sources.size() < Constants::kRecentProducts &&
        std::ranges::count(sources, one.product) == 0)
      sources.push_back(one.product);
  }
  sums_.reserve(sources.size() * CoViews::kRowLength);
  for (size_t place = 0; place < viewed_.size(); ++place)
    sums_[viewed_[place].product].age = place + 1;
  for (const Product source : sources) Prefetch(list_.shop.co_views.row(source));
  for (size_t place = 0; place < sources.size(); ++place) AddSource(sources[place], place + 1);
  AddSimilar();
}

void ViewEvidence::AddSource(Product source, size_t age) {
  const CoViews& co_views = list_.shop.co_views;
  const auto share = static_cast<float>(co_views.ScaleOf(source) / static_cast<double>(age));
  const float root =
      share * std::sqrt(static_cast<float>(co_views.visitors(source) + CoViews::kAddedVisitors));
  for (const CoViews::Edge edge : co_views.row(source)) {
    Sums& sums = sums_[edge.target];
    const auto strength = static_cast<float>(edge.strength);
    sums.co_views += strength * share;
    sums.cosine += strength * root;
    if (age == 1) sums.latest = strength * share;
  }
  const auto& head = list_.graph.head(source);
  if (head.edges.empty()) return;
  const auto scale = static_cast<float>(1 / (head.divisor * static_cast<double>(age)));
  for (const Row::HeadEdge edge : head.First(kShortRows.others))
    sums_[edge.target].edges += static_cast<float>(edge.strength) * scale;
}

// In a small shop, few visitors may have seen what this one has.
void ViewEvidence::AddSimilar() {
  const size_t k = list_.query.method.k;
  size_t found = 0;
  for (const Sums& sums : sums_.entries()) {
    if (sums.age == 0 && list_.eligibility.AllowsNew(sums.product) && ++found == k) return;
  }
  has_similar_ = true;
  std::vector<OwnedProduct> sources;
  for (const Viewed& viewed : std::span(viewed_).first(std::min(viewed_.size(), kSimilarSources)))
    sources.push_back({viewed.product, 1});
  const auto allowed = [&](Product product) {
    return list_.eligibility.AllowsNew(product) &&
           std::ranges::count(viewed_, product, &Viewed::product) == 0;
  };
  for (const Lookalike& lookalike : SimilarToAny(list_, sources, k, allowed))
    sums_[lookalike.product].similarity = static_cast<float>(lookalike.score);
}

Members ViewEvidence::BestBy(float Sums::*sum, size_t count) const {
  Members members;
  members.reserve(sums_.entries().size());
  for (const Sums& sums : sums_.entries()) {
    if (sums.*sum > 0 && sums.age == 0) members.push_back({sums.product, sums.*sum});
  }
  return BestNewOf(members, count, list_.eligibility);
}

Members ViewEvidence::Gather(size_t count) {
  Members members = purchases_.Best(count);
  absl::flat_hash_set<Product> known(members.size() + 2 * Constants::kRecentProducts);
  for (const Pool::Member& member : members) known.insert(member.product);
  std::vector<Product> more;
  const auto add = [&](Product product) {
    if (known.insert(product).second) more.push_back(product);
  };
  for (const Viewed& viewed : viewed_) {
    if (list_.eligibility.Allows(viewed.product)) add(viewed.product);
  }
  const size_t k = list_.query.method.k;
  for (const auto& [sum, wanted] : {std::pair(&Sums::co_views, std::max(kByCoViews, k)),
                                    {&Sums::edges, kByEdges},
                                    {&Sums::similarity, has_similar_ ? k : 0}}) {
    if (wanted == 0) continue;
    for (const Pool::Member& member : BestBy(sum, wanted)) add(member.product);
  }
  std::ranges::copy(purchases_.Rate(more), std::back_inserter(members));
  return members;
}

double ViewEvidence::ByFormula(const Pool::Member& member) const {
  // Without a history, purchases only say what sells best, which views must outweigh.
  double miss =
      1 - purchases_.PriorityOf(member) * (list_.eligibility.history().empty() ? 0.01 : 1);
  const Sums* sums = Find(member.product);
  if (sums == nullptr) return 1 - miss;
  // A product's page stays about that product.
  const double share = list_.eligibility.requested() > 0 ? Constants::kStoredShare : 1;
  if (sums->age > 0)
    miss *= 1 - share * (viewed_[sums->age - 1].carted ? 0.9 : 0.6) / std::sqrt(sums->age);
  return 1 - miss / (1 + 0.5 * sums->co_views + 0.1 * sums->edges + 0.02 * sums->similarity);
}

FeatureTable ViewEvidence::Describe(std::span<const Pool::Member> members) const {
  using F = VisitFeature;
  FeatureTable table(members.size());
  std::fill_n(table[0], F::kCount * table.padded(), 1.0F);
  const Sums nothing{};
  for (size_t place = 0; place < members.size(); ++place) {
    const Pool::Member& member = members[place];
    const Sums& sums = Find(member.product) != nullptr ? *Find(member.product) : nothing;
    const auto set = [&](size_t feature, double value) {
      table[feature][place] = static_cast<float>(value);
    };
    const double visitors = list_.shop.co_views.visitors(member.product);
    const double buyers = list_.graph.buyers(member.product);
    set(F::kByPurchases, member.alone + 1e-5);
    set(F::kPriority, purchases_.PriorityOf(member) + 1e-5);
    set(F::kByTunedPurchases, purchases_.traits().probabilities ? 2 : 1);
    set(F::kByFormula, ByFormula(member) + 1e-5);
    set(F::kCoViews, 1 + 1'000 * sums.co_views);
    set(F::kLatestCoViews, 1 + 1'000 * sums.latest);
    set(F::kCoViewCosine, 1 + 1'000 * sums.cosine / std::sqrt(visitors + CoViews::kAddedVisitors));
    set(F::kEdges, 1 + 1'000 * sums.edges);
    set(F::kSimilarity, 1 + 10 * sums.similarity);
    set(F::kVisitors, 1 + visitors);
    set(F::kBuyers, 1 + buyers);
    set(F::kBuyersPerVisitor, (buyers + 1) / (visitors + CoViews::kAddedVisitors));
    set(F::kViews, 1 + static_cast<double>(views_));
    set(F::kHistoryLength, 1 + static_cast<double>(list_.eligibility.history().size() -
                                                   list_.eligibility.requested()));
    set(F::kHasRequestHistory, list_.eligibility.requested() > 0 ? 2 : 1);
    if (sums.age == 0) continue;
    set(F::kIsViewed, 2);
    set(F::kRecency, 1 + 1.0 / sums.age);
    set(F::kTimesViewed, 1 + viewed_[sums.age - 1].times);
    set(F::kIsCarted, viewed_[sums.age - 1].carted ? 2 : 1);
  }
  WithSimd([&] {
    for (float& value : std::span(table[0], F::kCount * table.padded())) value = Ln(value);
  });
  return table;
}

Product ViewEvidence::CoViewedWith(Product product) const {
  Product best = kUnknownProduct;
  double largest = 0;
  for (size_t age = 1; age <= viewed_.size(); ++age) {
    const Product source = viewed_[age - 1].product;
    const std::span<const CoViews::Edge> row = list_.shop.co_views.row(source);
    const double scale = list_.shop.co_views.ScaleOf(source) / static_cast<double>(age);
    if (row.empty() || row[0].strength * scale <= largest) continue;
    const auto edge = std::ranges::find(row, product, &CoViews::Edge::target);
    if (edge == row.end() || edge->several == 0 || edge->strength * scale <= largest) continue;
    largest = edge->strength * scale;
    best = source;
  }
  return best;
}

Product ViewEvidence::NamedLike(Product product) const {
  for (const Viewed& viewed : std::span(viewed_).first(std::min(viewed_.size(), kSimilarSources))) {
    if (list_.shop.similarity.ShareTitleWord(viewed.product, product)) return viewed.product;
  }
  return kUnknownProduct;
}

}  // namespace rosenets
