#include "core/answer/personal.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "core/answer/reasons.h"
#include "core/answer/rules.h"
#include "core/select/choose.h"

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

bool UsesScorer(ListKind kind) { return kind == ListKind::kForYou || kind == ListKind::kBuyAgain; }

AnsweredBy WhoAnswers(const Tuned* tuned, const Query& query, const Sales& sales) {
  if (!UsesScorer(query.method.kind)) return AnsweredBy::kKind;
  return tuned == nullptr ? AnsweredBy::kFormulaUntuned : tuned->scorer.WhoAnswers(query, sales);
}

RowLengths LengthsFor(AnsweredBy answered_by) {
  const bool by_formula = answered_by != AnsweredBy::kScorer && answered_by != AnsweredBy::kKind;
  return by_formula ? RowLengths() : kShortRows;
}

std::vector<Product> ProductsOf(std::span<const Pool::Member> members) {
  std::vector<Product> products;
  for (const Pool::Member& member : members) products.push_back(member.product);
  return products;
}

Reasons SimilarTitleReasons(const SimilarTitles& similar_titles,
                            std::span<const OwnedProduct> history, Product product) {
  Reasons reasons;
  for (size_t age = 1; age <= std::min(history.size(), Constants::kRecentProducts); ++age) {
    for (const SimilarTitles::Neighbour& neighbour : similar_titles.Of(history[age - 1].product)) {
      if (neighbour.product == product)
        reasons.Offer(history[age - 1].product, neighbour.similarity / static_cast<double>(age));
    }
  }
  return reasons;
}

}  // namespace

Personal::Personal(const ShopView& shop, const Query& query, const Eligibility& eligibility,
                   Workspace& workspace)
    : shop_(shop),
      graph_(eligibility.graph()),
      query_(query),
      eligibility_(eligibility),
      workspace_(workspace),
      answered_by_(WhoAnswers(shop.tuned, query, graph_.sales())),
      rows_(graph_, query,
            UsesScorer(query.method.kind) ? eligibility.history() : std::span<const OwnedProduct>(),
            LengthsFor(answered_by_)),
      formula_(rows_, eligibility, workspace) {
  if (query.method.kind != ListKind::kForYou)
    kind_.emplace(shop, query, eligibility, formula_, workspace);
  if (answered_by_ == AnsweredBy::kScorer) {
    candidates_.emplace(query, rows_, eligibility, formula_, shop.tuned->similar_titles,
                        shop.tuned->scorer.timed, workspace);
  } else if (!kind_) {
    best_ = formula_.Best(PoolSize(query.method.k));
  }
}

std::vector<Pool::Member> Personal::RateTargets() {
  if (!candidates_) return formula_.Rate(*targets_);
  const std::vector<double> probabilities =
      shop_.tuned->scorer.Probabilities(candidates_->Describe(*targets_).features);
  std::vector<Pool::Member> members(probabilities.size());
  for (size_t place = 0; place < members.size(); ++place)
    members[place] = {targets_->products()[place], probabilities[place]};
  return members;
}

std::vector<Pool::Member> Personal::BestCandidates() {
  if (!candidates_) return best_;
  candidates_->Gather(targets_.emplace(rows_, workspace_));
  std::vector<Pool::Member> members = RateTargets();
  if (!candidates_->HasOnlySimilarTitles()) {
    KeepBest(PoolSize(query_.method.k), graph_.ids(), members);
    return members;
  }
  // Best-sellers would say nothing of this product, so they only fill the list up.
  KeepBest(members.size(), graph_.ids(), members);
  const auto others = std::ranges::stable_partition(
      members, [&](const Pool::Member& member) { return candidates_->IsSimilar(member.product); });
  members.resize(
      std::min(members.size(), std::max<size_t>(members.size() - others.size(), query_.method.k)));
  return members;
}

Pool Personal::MakePool(std::vector<Pool::Member> members) {
  // The strongest are the likeliest to be chosen.
  for (size_t i = 0; i < std::min<size_t>(members.size(), query_.method.k + 2); ++i)
    rows_.Prefetch(members[i].product, rows_.lengths().others);
  const auto is_target = [&](const Pool::Member& member) { return targets_->Has(member.product); };
  if (!targets_ || !std::ranges::all_of(members, is_target)) {
    targets_.emplace(rows_, workspace_);
    for (const Pool::Member& member : members) targets_->Add(member.product);
  }
  // A kind has put its members in its own order, which decides ties.
  return {
      kind_ ? nullptr : &graph_.ids(), Utility::kCoverage, std::move(members),
      [this](const Pool& pool, int source, double* weights) { FetchEdges(pool, source, weights); }};
}

std::vector<Pool::Member> Personal::Rate(std::span<const Product> products) {
  if (kind_ && !candidates_) return kind_->Rate(products);
  std::vector<Pool::Member> members;
  for (size_t first = 0; first < products.size(); first += PositionIndex::kMost) {
    targets_.emplace(rows_, workspace_);
    for (size_t i = first; i < std::min(first + PositionIndex::kMost, products.size()); ++i)
      targets_->Add(products[i]);
    std::ranges::copy(RateTargets(), std::back_inserter(members));
  }
  return members;
}

Pool Personal::PoolOf(std::span<const Product> members) {
  return MakePool(Rate(eligibility_.families().OfEach(members)));
}

void Personal::FetchEdges(const Pool& pool, int source, double* weights) {
  const auto [product, probability] = pool[source];
  if (probability == 0 || graph_.head(product).edges.empty()) return;
  // The formula's p_j is no probability, so only its size beside the highest means anything.
  const double reach = candidates_ || kind_
                           ? probability
                           : Constants::kPoolEdges * (probability / best_.front().alone);
  const double scale = reach / rows_.Divisor(product);
  const double* strengths = targets_->From(product, rows_.lengths().others);
  for (int j = 0; j < pool.size(); ++j)
    weights[j] = strengths[targets_->PlaceOf(pool[j].product)] * scale;
  // An edge brings a product back only as often as its buyers come back for it.
  for (int j = 0; query_.allow_repeats && j < pool.size(); ++j) {
    if (eligibility_.AllowsRepeat(pool[j].product))
      weights[j] *= formula_.RepeatRate(pool[j].product);
  }
}

void Personal::Explain(Answer& answer) {
  if (kind_) return kind_->Explain(answer.items);
  absl::InlinedVector<Reasons, kDefaultK> by_edges(answer.items.size());
  for (const Rows::Source& source : rows_.sources()) {
    const double* strengths = targets_->From(source);
    for (size_t place = 0; place < by_edges.size(); ++place)
      by_edges[place].Offer(
          source.product, strengths[targets_->PlaceOf(answer.items[place].product)] * source.scale);
  }
  for (size_t place = 0; place < answer.items.size(); ++place) {
    if (!eligibility_.AllowsRepeat(answer.items[place].product))
      by_edges[place].WriteTo(answer.items[place]);
  }
  KeepTrueReasons(graph_, answer.items, [&](Product reason, Product product) {
    const Rows::Source& source =
        *std::ranges::find(rows_.sources(), reason, &Rows::Source::product);
    return targets_->From(source)[targets_->PlaceOf(product)];
  });
  for (Item& item : answer.items) {
    if (eligibility_.AllowsRepeat(item.product)) {
      item.because = {item.product};
    } else if (item.because.empty() && candidates_ && candidates_->IsSimilar(item.product)) {
      SimilarTitleReasons(shop_.tuned->similar_titles, eligibility_.history(), item.product)
          .WriteTo(item);
    }
  }
}

Choice Personal::ChooseFrom(const Pool& pool) const {
  const Method& method = query_.method;
  if (kind_) return Choose(pool, method, /*or_first=*/true);
  // If similar products and filler make up just k, the similar ones come first.
  if (candidates_ && candidates_->HasOnlySimilarTitles() && pool.size() <= method.k)
    return Judge(pool, pool.First(method.k), method.tau);
  return Choose(pool, method, /*or_first=*/candidates_.has_value());
}

Answer Personal::Conclude(const Pool& pool, const Choice& choice) {
  Answer answer = AnswerWith(pool, choice);
  answer.answered_by = answered_by_;
  for (size_t place = 0; place < choice.list.size(); ++place)
    answer.items[place].score = pool[choice.list[place]].alone;
  if (candidates_) Forecast(query_.method.tau, answer);
  Explain(answer);
  if (eligibility_.families().empty()) return answer;
  for (Item& item : answer.items) {
    item.product = eligibility_.Shown(item.product);
    for (Product& reason : item.because) reason = eligibility_.AsNamed(reason);
  }
  for (Product& removed : answer.worst_case_removed) removed = eligibility_.Shown(removed);
  return answer;
}

Answer Personal::RecommendByRules() {
  const Method& method = query_.method;
  const bool by_buyers = method.algorithm == Algorithm::kFrequency;
  const auto best = [&](size_t count) {
    return by_buyers ? eligibility_.BestSellers(count, true) : ProductsOf(formula_.Best(count));
  };
  const auto rate = [&](std::span<const Product> products) {
    if (!by_buyers) return Rate(products);
    std::vector<Pool::Member> members;
    for (const Product product : products) members.push_back({product, formula_.Score(product, 1)});
    return members;
  };
  const Rules rules(shop_.catalog, query_, eligibility_,
                    candidates_ && !by_buyers ? 0 : formula_.popularity());
  const std::vector<Pool::Member> admitted =
      rules.Admit(by_buyers ? rate(best(method.k)) : BestCandidates(), {best, rate});
  const Pool pool = MakePool(by_buyers ? Rate(ProductsOf(admitted)) : admitted);
  return Conclude(pool, Judge(pool, ChooseFrom(rules.Boosted(pool)).list, method.tau));
}

Answer Personal::RecommendKind() {
  const bool by_rules = Rules::Apply(query_);
  std::vector<Pool::Member> members = kind_->Best(by_rules ? SIZE_MAX : PoolSize(query_.method.k));
  if (candidates_) {
    members = Rate(ProductsOf(members));
    std::ranges::stable_sort(members, std::greater(), &Pool::Member::alone);
  }
  if (!by_rules) {
    const Pool pool = MakePool(std::move(members));
    return Conclude(pool, ChooseFrom(pool));
  }
  const Rules rules(shop_.catalog, query_, eligibility_, candidates_ ? 0 : formula_.popularity());
  const Pool pool = MakePool(rules.AdmitFromAll(std::move(members)));
  return Conclude(pool, Judge(pool, ChooseFrom(rules.Boosted(pool)).list, query_.method.tau));
}

Answer Personal::Recommend() {
  if (kind_) return RecommendKind();
  if (Rules::Apply(query_)) return RecommendByRules();
  const size_t k = query_.method.k;
  std::vector<Pool::Member> members;
  switch (query_.method.algorithm) {
    case Algorithm::kFrequency:
      members = Rate(eligibility_.BestSellers(k, true));
      break;
    case Algorithm::kMostBought:
      members = Rate(eligibility_.MostBought(k));
      break;
    default:
      members = BestCandidates();
  }
  const Pool pool = MakePool(std::move(members));
  return Conclude(pool, ChooseFrom(pool));
}

Answer Personal::Describe(std::span<const Product> members) {
  const Pool pool = PoolOf(members);
  const Choice choice = Judge(pool, pool.First(pool.size()), query_.method.tau);
  Answer answer = Conclude(pool, choice);
  for (size_t place = 0; place < members.size(); ++place)
    answer.items[place].product = members[place];
  answer.worst_case_removed.clear();
  for (const int place : choice.worst.removed) answer.worst_case_removed.push_back(members[place]);
  return answer;
}

}  // namespace rosenets
