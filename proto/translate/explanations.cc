#include "proto/translate/explanations.h"

#include "absl/time/time.h"
#include "fmt/format.h"

#include "proto/translate/lists.h"

namespace rosenets {
namespace {

std::string Named(const ShopView& shop, const std::string& id) {
  const Product product = shop.graph.ids().Find(id);
  const Listing& listing = shop.catalog.Find(product);
  // As in a catalog entry, a title from orders goes with the last of them.
  if (listing.from_orders && shop.graph.buyers(product) == 0) return fmt::format("\"{}\"", id);
  const std::string& title =
      listing.title.empty() ? shop.catalog.FamilyTitle(product) : listing.title;
  return title.empty() ? fmt::format("\"{}\"", id) : fmt::format("\"{}\" ({})", title, id);
}

// Each clause follows "because", and says what would change the matter.
class Wording {
 public:
  Wording(const Explanation& explanation, const ShopView& shop) : why_(explanation), shop_(shop) {}

  // Returns ExplainResponse.reason, and the clause.
  std::pair<std::string_view, std::string> ReasonAndClause() const {
    using Cause = Explanation::Cause;
    switch (why_.cause) {
      case Cause::kListed:
        return {"listed", WhyListed()};
      case Cause::kUnavailable:
        return {NameOf(kAvailabilityNames, why_.availability), WhyUnavailable()};
      case Cause::kInHistory:
        return {"in_history", fmt::format("the request's history or the customer's purchases have "
                                          "{}; a default list that allows repeats can show it",
                                          Other())};
      case Cause::kReturned:
        return {"returned", fmt::format("this customer returned {}; it can be listed for them once "
                                        "they have bought it again",
                                        Other())};
      case Cause::kDismissed:
        return {"dismissed", fmt::format("this visitor dismissed {}; it can be listed for them "
                                         "again when that event expires",
                                         Other())};
      case Cause::kExcluded:
        return {"filtered",
                fmt::format("the request excludes {}; leave that out to let it compete", Other())};
      case Cause::kFiltered:
        return {"filtered",
                "it is outside the categories, prices or products that the request asks for; widen "
                "those to let it compete"};
      case Cause::kOverLimit:
        return {"filtered",
                "its category already has as many products as the request allows; a higher limit "
                "would show it"};
      case Cause::kVariantShown:
        return {"duplicate", fmt::format("a list holds one variant of a product, and {} is in "
                                         "place {}; a pin would show this one",
                                         Other(), why_.place)};
      case Cause::kNamesakeShown:
        return {"duplicate",
                fmt::format(
                    "{}, which is {}, has the same title; a title of its own would let it compete",
                    Other(),
                    why_.place > 0 ? fmt::format("in place {}", why_.place)
                                   : "in the request's history")};
      case Cause::kShownEarlier:
        return {"duplicate", fmt::format("an earlier list of the page shows {}, and a page repeats "
                                         "no product, variant or title",
                                         Other())};
      case Cause::kNoEvidence:
        return {"no_evidence", About(FindKind(why_.answer.kind)->no_evidence, why_.about) +
                                   (why_.takes_rules ? "; a pin would show it anyway" : "")};
      case Cause::kOutranked:
        break;
    }
    return {"outranked",
            fmt::format("others rank higher, although {}; {}", Evidence(),
                        why_.takes_rules ? "a pin would show it, and a boost or a longer list may"
                                         : "a longer list may show it")};
  }

 private:
  std::string Other() const { return Named(shop_, shop_.graph.ids()[why_.other]); }
  std::string About(std::string_view clause, Product source) const {
    return fmt::format(fmt::runtime(clause), source == kUnknownProduct
                                                 ? "anything in the history"
                                                 : Named(shop_, shop_.graph.ids()[source]));
  }
  std::string Evidence() const { return About(why_.evidence->clause, why_.evidence->source); }

  std::string WhyListed() const {
    const Placed placed = why_.answer.items[why_.place - 1].placed;
    if (placed == Placed::kPinned) return "the request pins it";
    if (placed == Placed::kAsNewProduct)
      return "that place is kept for a new product that is similar to the history or the views";
    return why_.evidence ? Evidence() : "too few products with sales are eligible to fill the list";
  }

  std::string WhyUnavailable() const {
    switch (why_.availability) {
      case Availability::kHiddenByOperator:
        return "an operator has hidden it or its parent; `rosenets unhide` undoes that";
      case Availability::kHiddenByShop:
        return "the shop has it as a draft, hidden or deleted; publish it there, or run `rosenets "
               "unhide`";
      case Availability::kFee:
        return "its name is that of a fee, such as postage; if it is a product, run `rosenets "
               "unhide`";
      case Availability::kParent:
        return why_.place > 0
                   ? fmt::format("it is a parent, and its variant {} is in place {}", Other(),
                                 why_.place)
                   : "it is a parent, which is listed through its variants; ask about one of those";
      case Availability::kSoldOut:
        return "it is sold out; it comes back when the shop or `rosenets stock --in` says that it "
               "is in stock";
      case Availability::kNotInCatalog:
        return "the catalog lacks it, and it has not sold since; load a catalog that has it, or "
               "run `rosenets unhide`";
      case Availability::kUnknown:
      case Availability::kAvailable:
        break;
    }
    return "nobody has bought it and no catalog has it; check the id, whose case matters, or run "
           "`rosenets catalog`";
  }

  const Explanation& why_;
  const ShopView& shop_;
};

}  // namespace

void Fill(const Explanation& explanation, const std::string& product_id, const ShopView& shop,
          v1::ExplainResponse& response) {
  const auto [reason, clause] = Wording(explanation, shop).ReasonAndClause();
  const bool listed = explanation.cause == Explanation::Cause::kListed;
  response.set_reason(std::string(reason));
  response.set_place(listed ? explanation.place : 0);
  std::string list;
  if (explanation.fell_back)
    list = fmt::format(" after the fallback to {}", NameOf(kKindNames, explanation.answer.kind));
  if (explanation.of_control_group) list = " among the control group's best-sellers";
  response.set_explanation(fmt::format(
      "{} is {}{}, because {}.", Named(shop, product_id),
      listed ? fmt::format("in place {}", explanation.place) : "not listed", list, clause));
  response.set_kind(ToMessage(explanation.answer.kind));
  if (const Day day = shop.graph.sales().last_day(shop.graph.ids().Find(product_id)); day != 0)
    response.set_last_sale(absl::FormatCivilTime(absl::CivilDay(1970, 1, 1) + day));
}

}  // namespace rosenets
