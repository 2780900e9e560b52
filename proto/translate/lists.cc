#include "proto/translate/lists.h"

#include <cmath>

#include "absl/time/clock.h"
#include "fmt/format.h"

#include "core/answer/recommend.h"
#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "core/kinds/kinds.h"
#include "core/report/experiment.h"
#include "core/shop/email.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

using Ids = google::protobuf::RepeatedPtrField<std::string>;

absl::Status CheckIds(const char* field, const Ids& ids, size_t limit) {
  RETURN_IF_ERROR(CheckLimit(field, ids.size(), limit, "ids"));
  for (const std::string& id : ids) RETURN_IF_ERROR(CheckIdLength(field, id));
  return absl::OkStatus();
}

absl::StatusOr<Boost> ToBoost(const v1::Boost& boost, const ProductIds& ids) {
  if (boost.product_id().empty() == boost.category().empty()) {
    return absl::InvalidArgumentError(
        fmt::format("product_id and category are both {}. Set one of them.",
                    boost.category().empty() ? "empty" : "set"));
  }
  RETURN_IF_ERROR(CheckIdLength("product_id", boost.product_id()));
  RETURN_IF_ERROR(CheckIdLength("category", boost.category()));
  if (std::isnan(boost.factor()) || boost.factor() < 1 / kMaxBoost || boost.factor() > kMaxBoost) {
    return absl::InvalidArgumentError(
        fmt::format("factor is {}. Give a number from {} to {}; to keep a product out, exclude it.",
                    boost.factor(), 1 / kMaxBoost, kMaxBoost));
  }
  return Boost{ids.Find(boost.product_id()), boost.category(), boost.factor()};
}

absl::StatusOr<std::optional<Money>> ToPriceBound(const char* field, const std::string& text) {
  const std::optional<Money> price = ParseMoney(text);
  if (price || text.empty()) return price;
  return absl::InvalidArgumentError(fmt::format("{} {}", field, kMoneyRule));
}

absl::Status AddRules(const v1::RecommendRequest& request, const ProductIds& ids, Query& query) {
  RETURN_IF_ERROR(CheckIds("all_categories", request.all_categories(), kMaxCategories));
  RETURN_IF_ERROR(CheckIds("exclude_categories", request.exclude_categories(), kMaxCategories));
  RETURN_IF_ERROR(CheckIds("only", request.only(), kMaxOnlyIds));
  RETURN_IF_ERROR(CheckIds("pinned", request.pinned(), kMaxK));
  RETURN_IF_ERROR(CheckLimit("boosts", request.boosts_size(), kMaxBoosts, "entries"));
  if (request.max_per_category() < 0) {
    return absl::InvalidArgumentError(fmt::format(
        "max_per_category is {}. Give 1 or more, or 0 for no cap.", request.max_per_category()));
  }
  query.all_categories.assign(request.all_categories().begin(), request.all_categories().end());
  query.exclude_categories.assign(request.exclude_categories().begin(),
                                  request.exclude_categories().end());
  for (const std::string& id : request.only()) query.only.push_back(ids.Find(id));
  for (const std::string& id : request.pinned()) query.pinned.push_back(ids.Find(id));
  for (const v1::Boost& message : request.boosts()) {
    absl::StatusOr<Boost> boost = ToBoost(message, ids);
    if (!boost.ok()) {
      return absl::InvalidArgumentError(
          fmt::format("boosts[{}].{}", query.boosts.size(), std::string(boost.status().message())));
    }
    query.boosts.push_back(*std::move(boost));
  }
  query.max_per_category = request.max_per_category();
  ASSIGN_OR_RETURN(query.min_price, ToPriceBound("min_price", request.min_price()));
  ASSIGN_OR_RETURN(query.max_price, ToPriceBound("max_price", request.max_price()));
  if (query.max_price && query.min_price > query.max_price)
    return absl::InvalidArgumentError("min_price is above max_price. Swap them, or leave one out.");
  return absl::OkStatus();
}

absl::StatusOr<Algorithm> ToAlgorithm(v1::Algorithm algorithm) {
  switch (algorithm) {
    case v1::ALGORITHM_UNSPECIFIED:
    case v1::ALGORITHM_ROSENETS:
      return Algorithm::kRoseNets;
    case v1::ALGORITHM_REFINED:
      return Algorithm::kRefined;
    case v1::ALGORITHM_SEQUENCE:
      return Algorithm::kSequence;
    case v1::ALGORITHM_FREQUENCY:
      return Algorithm::kFrequency;
    default:
      return absl::InvalidArgumentError(fmt::format(
          "algorithm is {}, which this server does not know.", static_cast<int>(algorithm)));
  }
}

absl::StatusOr<const KindOfList*> ToKind(const char* field, int number) {
  if (number == v1::KIND_UNSPECIFIED) number = v1::KIND_FOR_YOU;
  const KindOfList* kind =
      v1::Kind_IsValid(number) ? FindKind(static_cast<ListKind>(number)) : nullptr;
  if (kind != nullptr) return kind;
  return absl::InvalidArgumentError(
      fmt::format("{} {}, which this server does not know.", field, number));
}

absl::Status CheckNeeds(const KindOfList& kind, const v1::RecommendRequest& request) {
  const auto lacks = [&](const char* field, const char* content) {
    return absl::InvalidArgumentError(
        fmt::format("{} is empty, and the kind {} needs it. Give {}.", field, kind.name, content));
  };
  if (kind.about == About::kHistory && request.history().empty())
    return lacks("history", "the page's product, or the cart");
  if (kind.about == About::kPurchases && request.customer_id().empty())
    return lacks("customer_id", "the customer whose products to list");
  if (kind.about == About::kVisitor && request.visitor_id().empty())
    return lacks("visitor_id", "the visitor whose views to list");
  return absl::OkStatus();
}

// Leaves out the kinds that lack what they need, so that one request serves an empty cart or a
// guest.
absl::Status AddKinds(const v1::RecommendRequest& request, Query& query) {
  RETURN_IF_ERROR(CheckLimit("fallback", request.fallback_size(), kMaxFallbacks, "entries"));
  ASSIGN_OR_RETURN(const KindOfList* first, ToKind("kind is", request.kind()));
  query.method.kind = first->kind;
  for (const int number : request.fallback()) {
    ASSIGN_OR_RETURN(const KindOfList* kind, ToKind("fallback has", number));
    if (CheckNeeds(*kind, request).ok()) query.fallback.push_back(kind->kind);
  }
  absl::Status usable = CheckNeeds(*first, request);
  if (usable.ok() || query.fallback.empty()) return usable;
  query.method.kind = query.fallback.front();
  query.fallback.erase(query.fallback.begin());
  return absl::OkStatus();
}

// Who is looking, for an experiment and for the draw of new products.
std::string ShopperOf(const v1::RecommendRequest& request) {
  return request.visitor_id().empty() ? NormalCustomerId(request.customer_id())
                                      : request.visitor_id();
}

absl::StatusOr<Mode> ToMode(v1::Mode mode) {
  switch (mode) {
    case v1::MODE_UNSPECIFIED:
    case v1::MODE_PERSONAL:
      return Mode::kPersonal;
    case v1::MODE_ANCHORED:
      return Mode::kAnchored;
    case v1::MODE_PAPER:
      return Mode::kPaper;
    default:
      return absl::InvalidArgumentError(
          fmt::format("mode is {}, which this server does not know.", static_cast<int>(mode)));
  }
}

// Only the ranking differs between the groups: filters, pins, boosts and caps apply to both.
absl::Status ApplyExperiment(const v1::RecommendRequest& request, Query& query) {
  RETURN_IF_ERROR(CheckIdLength("visitor_id", request.visitor_id()));
  RETURN_IF_ERROR(CheckLimit("experiment", request.experiment().size(), kMaxIdBytes, "bytes"));
  if (request.experiment().empty()) return absl::OkStatus();
  const std::string unit = ShopperOf(request);
  if (unit.empty()) {
    return absl::InvalidArgumentError(
        "experiment needs visitor_id or customer_id, which decides the group. Give one of them, or "
        "leave out the experiment.");
  }
  if (!InControlGroup(request.experiment(), unit)) return absl::OkStatus();
  query.control = true;
  query.method.kind = ListKind::kBestSellers;
  query.fallback.clear();
  query.method.mode = Mode::kPersonal;
  if (query.method.algorithm == Algorithm::kFrequency)
    query.method.algorithm = Algorithm::kRoseNets;
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Query> ToQuery(const v1::RecommendRequest& request, const ProductIds& ids) {
  RETURN_IF_ERROR(CheckIdLength("customer_id", request.customer_id()));
  RETURN_IF_ERROR(CheckIds("history", request.history(), kMaxHistoryIds));
  RETURN_IF_ERROR(CheckIds("exclude", request.exclude(), kMaxExcludedIds));
  RETURN_IF_ERROR(CheckIds("categories", request.categories(), kMaxCategories));

  Query query;
  query.method.k = request.k() == 0 ? kDefaultK : request.k();
  query.method.tau = request.has_tau() ? request.tau() : Method::DefaultTau(query.method.k);
  ASSIGN_OR_RETURN(query.method.algorithm, ToAlgorithm(request.algorithm()));
  ASSIGN_OR_RETURN(query.method.mode, ToMode(request.mode()));
  RETURN_IF_ERROR(AddKinds(request, query));
  query.new_products = request.new_products();
  if (query.new_products > 0) query.seed = Mix(HashText(ShopperOf(request)), DayOf(absl::Now()));
  query.allow_repeats = request.allow_repeats();
  RETURN_IF_ERROR(AddRules(request, ids, query));
  RETURN_IF_ERROR(CheckQuery(query));
  // After the checks, so that a wrong request fails in both groups.
  RETURN_IF_ERROR(ApplyExperiment(request, query));

  query.history = NumberHistory(
      ids, std::vector<std::string_view>(request.history().begin(), request.history().end()));
  for (const std::string& id : request.exclude()) query.exclude.push_back(ids.Find(id));
  query.categories.assign(request.categories().begin(), request.categories().end());
  return query;
}

v1::Kind ToMessage(ListKind kind) { return static_cast<v1::Kind>(kind); }

void Fill(const Answer& answer, const ProductIds& ids, v1::RecommendResponse& response) {
  response.mutable_items()->Reserve(static_cast<int>(answer.items.size()));
  for (const Item& item : answer.items) {
    v1::Item& out = *response.add_items();
    out.set_product_id(ids[item.product]);
    out.set_score(item.score);
    for (const Product reason : item.because) out.add_because(ids[reason]);
    if (item.because_viewed != kUnknownProduct) out.set_because_viewed(ids[item.because_viewed]);
  }
  response.set_utility(answer.utility);
  response.set_worst_case_utility(answer.worst_case_utility);
  for (const Product removed : answer.worst_case_removed)
    response.add_worst_case_removed(ids[removed]);
  response.set_worst_case_exact(answer.worst_case_exact);
  response.set_tuned(answer.tuned());
  response.set_kind(ToMessage(answer.kind));
  response.set_forecast(answer.forecast);
  response.set_worst_case_forecast(answer.worst_case_forecast);
}

}  // namespace rosenets
