#include "core/answer/recommend.h"

#include <algorithm>
#include <functional>
#include <optional>

#include "absl/strings/str_cat.h"

#include "core/answer/baselines.h"
#include "core/answer/new_products.h"
#include "core/answer/pool_edges.h"
#include "core/answer/rules.h"
#include "core/answer/shop_network.h"
#include "core/base/status_macros.h"
#include "core/kinds/reasons.h"
#include "core/score/eligibility.h"
#include "core/select/whole_graph.h"

namespace rosenets {
namespace {

// Edges steer the choice, but each probability is already whole, so a forecast leaves them out.
void Forecast(size_t tau, Answer& answer) {
  absl::InlinedVector<double, kDefaultK> probabilities;
  for (const Item& item : answer.items) probabilities.push_back(item.score);
  std::ranges::sort(probabilities, std::greater());

  for (size_t place = 0; place < probabilities.size(); ++place) {
    answer.forecast += probabilities[place];
    if (place >= tau) answer.worst_case_forecast += probabilities[place];
  }
}

// Gives the chosen products their scores and reasons, and turns families into their members.
Answer Present(const ListContext& list, Ranker& ranker, const Pool& pool, const Choice& choice) {
  Answer answer = AnswerWith(pool, choice);
  answer.answered_by = list.answered_by;
  // With views, another scorer answers, or else the formula.
  if (ranker.traits().probabilities != answer.tuned())
    answer.answered_by = answer.tuned() ? AnsweredBy::kFormulaForPage : AnsweredBy::kScorer;
  for (size_t place = 0; place < choice.list.size(); ++place)
    answer.items[place].score = pool[choice.list[place]].alone;
  if (ranker.traits().probabilities) Forecast(list.query.method.tau, answer);
  ranker.AddReasons(answer.items);
  if (list.eligibility.families().empty()) return answer;
  for (Item& item : answer.items) {
    item.product = list.eligibility.Shown(item.product);
    for (Product& reason : item.because) reason = list.eligibility.AsNamed(reason);
    if (item.because_viewed == kUnknownProduct) continue;
    item.because_viewed = list.kind.about == About::kHistory
                              ? list.eligibility.AsNamed(item.because_viewed)
                              : list.eligibility.AsViewed(item.because_viewed);
  }
  for (Product& removed : answer.worst_case_removed) removed = list.eligibility.Shown(removed);
  return answer;
}

// The stages of a list. Only the ranker knows the kind.
Answer RunStages(const ShopView& shop, const Query& query) {
  ListContext list(shop, query);                                          // The eligible products.
  const std::unique_ptr<Ranker> ranker = list.kind.rank(list);            // Candidates and scores.
  const Rules rules(list, ranker.get());                                  // Boosts and caps.
  const Pool pool = JoinIntoPool(list, ranker->traits(), rules.Admit());  // Edges.
  const Choice choice = rules.ChooseFrom(pool);                           // RoseNets.
  return Present(list, *ranker, pool, choice);                            // Reasons.
}

// `members` are eligible, and of different families.
Pool PoolOfMembers(ListContext& list, Ranker& ranker, std::span<const Product> members) {
  return JoinIntoPool(list, ranker.traits(),
                      ranker.Rate(list.eligibility.families().OfEach(members)));
}

// Returns the answer that lists these members in this order, with their scores and reasons.
Answer AnswerThatLists(const ShopView& shop, const Query& query, std::span<const Item> items) {
  std::vector<Product> members;
  for (const Item& item : items) members.push_back(item.product);
  ListContext list(shop, query);
  const std::unique_ptr<Ranker> ranker = list.kind.rank(list);
  const Pool pool = PoolOfMembers(list, *ranker, members);
  const Choice choice = Judge(pool, pool.First(pool.size()), query.method.tau);
  Answer answer = Present(list, *ranker, pool, choice);
  for (size_t place = 0; place < members.size(); ++place) {
    Item& item = answer.items[place];
    item.product = members[place];
    item.placed = items[place].placed;
    if (item.because.empty()) item.because = items[place].because;
    if (item.because_viewed == kUnknownProduct) item.because_viewed = items[place].because_viewed;
  }
  answer.worst_case_removed.clear();
  for (const int place : choice.worst.removed) answer.worst_case_removed.push_back(members[place]);
  return answer;
}

// Returns the pins, then a shorter list without them, and then the new products.
std::vector<Item> AroundReservedPlaces(const ShopView& shop, Query query) {
  std::vector<Item> items;
  for (const Product pin : ListContext(shop, query).eligibility.Pins()) {
    items.emplace_back().product = pin;
    items.back().placed = Placed::kPinned;
  }
  query.pinned.clear();
  const auto reserve = [&](std::span<const Item> placed) {
    for (const Item& item : placed) {
      query.pinned.push_back(item.product);
      query.shown.push_back(item.product);
      --query.method.k;
    }
  };
  reserve(items);
  std::vector<Item> last;
  if (query.new_products > 0) {
    ListContext list(shop, query);
    last = DrawNewProducts(list);
  }
  reserve(last);
  query.method.tau = std::min(query.method.tau, query.method.k);
  if (query.method.k > 0 && IsBaseline(query.method.algorithm)) {
    ListContext list(shop, query);
    for (const Product family : ChooseByBaseline(list))
      items.emplace_back().product = list.eligibility.Shown(family);
  } else if (query.method.k > 0) {
    std::ranges::copy(RunStages(shop, query).items, std::back_inserter(items));
  }
  items.insert(items.end(), last.begin(), last.end());
  return items;
}

Answer OfItsKind(const ShopView& shop, const Query& query) {
  const std::optional<Query> implied = ForItsKind(query);
  const Query& asked = implied ? *implied : query;
  const bool ordinary =
      asked.pinned.empty() && asked.new_products == 0 && !IsBaseline(asked.method.algorithm);
  Answer answer = ordinary ? RunStages(shop, asked)
                           : AnswerThatLists(shop, asked, AroundReservedPlaces(shop, asked));
  answer.kind = query.method.kind;
  return answer;
}

// Pins and new products say nothing for a kind's heading, so their places do not count.
bool FillsHalf(const Answer& answer, int k) {
  const ptrdiff_t own = std::ranges::count(answer.items, Placed::kChosen, &Item::placed);
  return 2 * own >= k - (std::ssize(answer.items) - own);
}

}  // namespace

std::optional<Query> ForItsKind(const Query& query) {
  const About about = FindKind(query.method.kind)->about;
  if (about == About::kShopper ||
      (about != About::kPurchases && about != About::kVisitor && !query.allow_repeats))
    return std::nullopt;
  Query implied = query;
  implied.allow_repeats = true;
  implied.exclude.insert(implied.exclude.end(), query.history.begin(), query.history.end());
  if (about == About::kVisitor) implied.stored = {};  // They viewed it, whatever they own.
  if (about != About::kPurchases) return implied;
  std::ranges::copy_if(std::exchange(implied.history, {}), std::back_inserter(implied.shown),
                       [](Product product) { return product != kUnknownProduct; });
  return implied;
}

absl::Status CheckQuery(const Query& query) {
  if (query.allow_repeats && query.method.mode != Mode::kPersonal) {
    return absl::InvalidArgumentError(
        "allow_repeats needs mode personal: in the other modes the history is a fixed prefix, "
        "which is never returned.");
  }
  if (Rules::Apply(query) && query.method.mode != Mode::kPersonal) {
    return absl::InvalidArgumentError(
        "boosts and max_per_category need mode personal. Leave out the mode, or those.");
  }
  if ((query.method.kind != ListKind::kForYou || !query.pinned.empty()) &&
      query.method.mode != Mode::kPersonal) {
    return absl::InvalidArgumentError(
        "kind and pinned need mode personal. Leave out the mode, or those.");
  }
  if ((!query.fallback.empty() || query.new_products != 0) &&
      query.method.mode != Mode::kPersonal) {
    return absl::InvalidArgumentError(
        "fallback and new_products need mode personal. Leave out the mode, or those.");
  }
  if ((query.method.kind != ListKind::kForYou || !query.fallback.empty()) &&
      query.method.algorithm == Algorithm::kFrequency) {
    return absl::InvalidArgumentError(
        "algorithm frequency lists best-sellers, so it does not go with a kind. Leave out one of "
        "them.");
  }
  RETURN_IF_ERROR(CheckMethod(query.method));
  const ptrdiff_t free_places = query.method.k - std::ssize(query.pinned);
  if (free_places < 0) {
    return absl::InvalidArgumentError(absl::StrCat("pinned has ", query.pinned.size(),
                                                   " ids; the limit is k, which is ",
                                                   query.method.k, ". Pin fewer, or raise k."));
  }
  if (query.new_products >= 0 && query.new_products <= free_places) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("new_products is ", query.new_products,
                                                 "; it must be from 0 to ", free_places,
                                                 ", which is k less the pins."));
}

Answer Recommend(const ShopView& shop, const Query& query) {
  if (query.method.mode != Mode::kPersonal) {
    const Eligibility eligibility(shop, query, Workspace::OfThisThread().flags);
    ShopNetwork network(shop.graph, eligibility);
    Answer answer = Solve(network, Utility::kCoverage, query.method);
    KeepTrueReasons(shop.graph, answer.items);
    return answer;
  }
  Answer longest = OfItsKind(shop, query);
  if (query.fallback.empty() || FillsHalf(longest, query.method.k)) return longest;
  Query next = query;
  for (const ListKind kind : query.fallback) {
    next.method.kind = kind;
    Answer answer = OfItsKind(shop, next);
    if (FillsHalf(answer, query.method.k)) return answer;
    if (answer.items.size() > longest.items.size()) longest = std::move(answer);
  }
  return longest;
}

void WithPoolOf(const ShopView& shop, const Query& query, std::span<const Product> products,
                absl::FunctionRef<void(const Pool&)> visit) {
  if (query.method.mode != Mode::kPersonal) {
    const Eligibility eligibility(shop, query, Workspace::OfThisThread().flags);
    return visit(PoolOf(ShopNetwork(shop.graph, eligibility), Utility::kCoverage, products));
  }
  const std::optional<Query> implied = ForItsKind(query);
  ListContext list(shop, implied ? *implied : query);
  visit(PoolOfMembers(list, *list.kind.rank(list), products));
}

}  // namespace rosenets
