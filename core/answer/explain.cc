#include "core/answer/explain.h"

#include <algorithm>

#include "core/answer/recommend.h"

namespace rosenets {
namespace {

using Cause = Explanation::Cause;

// Compares other products with the one that is being explained.
class Subject {
 public:
  Subject(const ShopView& shop, const Query& query, Product product)
      : shop_(shop), product_(product), personal_(query.method.mode == Mode::kPersonal) {}

  bool IsOfFamily(Product other) const {
    return other == product_ || (personal_ && FamilyOf(other) == FamilyOf(product_));
  }
  bool IsVariantOrNamesake(Product other) const {
    const std::optional<Product> title = shop_.similarity.SharedTitleOf(FamilyOf(product_));
    return FamilyOf(other) == FamilyOf(product_) ||
           (title && title == shop_.similarity.SharedTitleOf(FamilyOf(other)));
  }

 private:
  Product FamilyOf(Product member) const { return shop_.catalog.families()->Of(member); }

  const ShopView& shop_;
  Product product_;
  bool personal_;
};

// For a product that is for sale, and that the query does not allow. Sets `other`.
Cause WhyNotAllowed(const Subject& subject, const Query& query, bool repeats, Product& other) {
  const auto find = [&](const auto& products, bool (Subject::*matches)(Product) const,
                        auto... member) {
    const auto found =
        std::ranges::find_if(products, std::bind_front(matches, &subject), member...);
    if (found != products.end()) other = std::invoke(member..., *found);
    return found != products.end();
  };
  const std::identity itself;
  for (const auto [member, type] : query.events) {
    if (type != EventType::kDismiss || !subject.IsOfFamily(member)) continue;
    other = member;
    return Cause::kDismissed;
  }
  if (find(query.exclude, &Subject::IsOfFamily, itself)) return Cause::kExcluded;
  if (find(query.shown, &Subject::IsVariantOrNamesake, itself)) return Cause::kShownEarlier;
  if (find(query.history, &Subject::IsOfFamily, itself)) return Cause::kInHistory;
  if (!repeats && find(query.stored, &Subject::IsOfFamily, &OwnedProduct::product))
    return Cause::kInHistory;
  if (find(query.history, &Subject::IsVariantOrNamesake, itself)) return Cause::kNamesakeShown;
  find(query.returned, &Subject::IsOfFamily, itself);
  return Cause::kReturned;
}

// Fills in the evidence, and returns why the query does not allow the product, if it does not.
std::optional<Cause> Examine(const ShopView& shop, const Query& query, Product product,
                             Explanation& result) {
  const bool personal = query.method.mode == Mode::kPersonal;
  const std::optional<Query> implied = personal ? ForItsKind(query) : std::nullopt;
  ListContext list(shop, implied ? *implied : query);
  const Product family = list.eligibility.families().Of(product);
  if (!list.eligibility.IsAvailable(product)) return Cause::kFiltered;
  if (!list.eligibility.Allows(family))
    return WhyNotAllowed(Subject(shop, query, product), query, list.query.allow_repeats,
                         result.other);
  if (!personal) {
    if (shop.graph.buyers(product) > 0) result.evidence = {"other customers buy it"};
    return std::nullopt;
  }
  const std::unique_ptr<Ranker> ranker = list.kind.rank(list);
  if (ranker->Subject() != kUnknownProduct)
    result.about = list.eligibility.AsNamed(ranker->Subject());
  result.takes_rules = !query.control && std::ranges::count(list.Requested(SIZE_MAX), family) == 0;
  result.evidence = ranker->EvidenceFor(family);
  if (result.evidence && result.evidence->source != kUnknownProduct)
    result.evidence->source = result.evidence->viewed
                                  ? list.eligibility.AsViewed(result.evidence->source)
                                  : list.eligibility.AsNamed(result.evidence->source);
  return std::nullopt;
}

// Returns the place from 1, or zero.
int PlaceOf(const Answer& answer, absl::FunctionRef<bool(Product)> matches) {
  const auto found = std::ranges::find_if(answer.items, matches, &Item::product);
  return found == answer.items.end() ? 0 : static_cast<int>(found - answer.items.begin()) + 1;
}

Cause FindCause(const ShopView& shop, Query query, Product product, Explanation& result) {
  const Subject subject(shop, query, product);
  const auto note_listed = [&](absl::FunctionRef<bool(Product)> matches) {
    result.place = PlaceOf(result.answer, matches);
    if (result.place > 0) result.other = result.answer.items[result.place - 1].product;
    return result.place > 0;
  };
  const auto of_family = [&](Product other) { return subject.IsOfFamily(other); };
  if (result.availability != Availability::kAvailable) {
    if (result.availability == Availability::kParent) note_listed(of_family);
    return Cause::kUnavailable;
  }
  if (const std::optional<Cause> barred = Examine(shop, query, product, result)) return *barred;
  if (note_listed([&](Product other) { return other == product; })) return Cause::kListed;
  if (note_listed(of_family)) return Cause::kVariantShown;
  if (query.method.mode == Mode::kPersonal &&
      note_listed([&](Product other) { return subject.IsVariantOrNamesake(other); }))
    return Cause::kNamesakeShown;
  if (std::exchange(query.max_per_category, 0) > 0 &&
      PlaceOf(Recommend(shop, query), of_family) > 0)
    return Cause::kOverLimit;
  return result.evidence ? Cause::kOutranked : Cause::kNoEvidence;
}

}  // namespace

Explanation Explain(const ShopView& shop, const Query& query, Product product) {
  Explanation result{.answer = Recommend(shop, query)};
  result.availability = product == kUnknownProduct
                            ? Availability::kUnknown
                            : AvailabilityOf(shop.graph, shop.catalog, product);
  result.fell_back = result.answer.kind != query.method.kind;
  result.of_control_group = query.control;
  Query answered = query;
  answered.method.kind = result.answer.kind;
  answered.fallback.clear();
  result.cause = FindCause(shop, std::move(answered), product, result);
  return result;
}

}  // namespace rosenets
