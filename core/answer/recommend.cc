#include "core/answer/recommend.h"

#include <algorithm>
#include <functional>
#include <optional>

#include "absl/strings/str_cat.h"

#include "core/answer/baselines.h"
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
  for (size_t place = 0; place < choice.list.size(); ++place)
    answer.items[place].score = pool[choice.list[place]].alone;
  if (ranker.traits().probabilities) Forecast(list.query.method.tau, answer);
  ranker.Explain(answer.items);
  if (list.eligibility.families().empty()) return answer;
  for (Item& item : answer.items) {
    item.product = list.eligibility.Shown(item.product);
    for (Product& reason : item.because) reason = list.eligibility.AsNamed(reason);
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

// Returns the answer that lists these members in this order.
Answer AnswerThatLists(const ShopView& shop, const Query& query, std::span<const Product> members) {
  ListContext list(shop, query);
  const std::unique_ptr<Ranker> ranker = list.kind.rank(list);
  const Pool pool = PoolOfMembers(list, *ranker, members);
  const Choice choice = Judge(pool, pool.First(pool.size()), query.method.tau);
  Answer answer = Present(list, *ranker, pool, choice);
  for (size_t place = 0; place < members.size(); ++place)
    answer.items[place].product = members[place];
  answer.worst_case_removed.clear();
  for (const int place : choice.worst.removed) answer.worst_case_removed.push_back(members[place]);
  return answer;
}

// Returns the pins, and then the members of a shorter list without them.
std::vector<Product> PinsAndTheRest(const ShopView& shop, Query query) {
  std::vector<Product> members = query.pinned = ListContext(shop, query).eligibility.Pins();
  query.method.k -= static_cast<int>(members.size());
  if (query.method.k == 0) return members;
  query.method.tau = std::min(query.method.tau, query.method.k);
  query.exclude.insert(query.exclude.end(), members.begin(), members.end());
  if (IsBaseline(query.method.algorithm)) {
    ListContext list(shop, query);
    for (const Product family : ChooseByBaseline(list))
      members.push_back(list.eligibility.Shown(family));
  } else {
    for (const Item& item : RunStages(shop, query).items) members.push_back(item.product);
  }
  return members;
}

// Returns the query with what its kind implies, or nothing if it implies nothing new.
std::optional<Query> ForItsKind(const Query& query) {
  const About about = FindKind(query.method.kind)->about;
  if (about == About::kShopper || (about != About::kPurchases && !query.allow_repeats))
    return std::nullopt;
  Query implied = query;
  implied.allow_repeats = true;
  implied.exclude.insert(implied.exclude.end(), query.history.begin(), query.history.end());
  if (about == About::kPurchases) implied.history.clear();
  return implied;
}

}  // namespace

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
  if (query.method.kind != ListKind::kForYou && query.method.algorithm == Algorithm::kFrequency) {
    return absl::InvalidArgumentError(
        "algorithm frequency lists best-sellers, so it does not go with a kind. Leave out one of "
        "them.");
  }
  RETURN_IF_ERROR(CheckMethod(query.method));
  if (std::ssize(query.pinned) <= query.method.k) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("pinned has ", query.pinned.size(),
                                                 " ids; the limit is k, which is ", query.method.k,
                                                 ". Pin fewer, or raise k."));
}

Answer Recommend(const ShopView& shop, const Query& query) {
  if (query.method.mode != Mode::kPersonal) {
    const Eligibility eligibility(shop.graph, shop.catalog, query, Workspace::OfThisThread().flags);
    ShopNetwork network(shop.graph, eligibility);
    Answer answer = Solve(network, Utility::kCoverage, query.method);
    KeepTrueReasons(shop.graph, answer.items);
    return answer;
  }
  const std::optional<Query> implied = ForItsKind(query);
  const Query& asked = implied ? *implied : query;
  if (asked.pinned.empty() && !IsBaseline(asked.method.algorithm)) return RunStages(shop, asked);
  return AnswerThatLists(shop, asked, PinsAndTheRest(shop, asked));
}

void WithPoolOf(const ShopView& shop, const Query& query, std::span<const Product> products,
                absl::FunctionRef<void(const Pool&)> visit) {
  if (query.method.mode != Mode::kPersonal) {
    const Eligibility eligibility(shop.graph, shop.catalog, query, Workspace::OfThisThread().flags);
    return visit(PoolOf(ShopNetwork(shop.graph, eligibility), Utility::kCoverage, products));
  }
  const std::optional<Query> implied = ForItsKind(query);
  ListContext list(shop, implied ? *implied : query);
  visit(PoolOfMembers(list, *list.kind.rank(list), products));
}

}  // namespace rosenets
