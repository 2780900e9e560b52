#include "client/import/layouts/unused_columns.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "fmt/format.h"
#include "fmt/ranges.h"
#include "re2/re2.h"

#include "client/import/layouts/column_names.h"
#include "client/import/layouts/column_words.h"
#include "client/import/text/amounts.h"
#include "client/import/text/dates.h"
#include "core/platforms/order_status.h"

namespace rosenets {
namespace {

// Any number passes for Unix seconds, so here only those of this century do.
bool IsPlainlyDate(std::string_view cell) {
  if (cell.size() < 6 || (cell.size() < 8 && ReadQuantity(cell).ok())) return false;
  const ParsedDate parsed = ReadDate(cell, absl::UTCTimeZone());
  const std::optional<absl::Time> time = parsed.day_first ? parsed.day_first : parsed.month_first;
  return time && *time > absl::FromUnixSeconds(946'684'800) && *time < absl::Now();
}

bool LooksLikeTime(const Header& header, size_t index) {
  const std::string name = Fold(header.names()[index]);
  const auto has_digits = [](std::string_view cell) {
    return std::ranges::count_if(cell, absl::ascii_isdigit) > 4;  // A till's 1631 is no day.
  };
  return !ContainsAny(name, "birth refund return") &&
         header.MostValuesMatch(index, HintsAtTime(name) ? +has_digits : IsPlainlyDate);
}

// A column looks like the order id if its name suggests that, or if its values come in runs within
// which the customer and the time stay the same, and some customer has several runs.
bool LooksLikeOrder(const Header& header, size_t index) {
  if (header.HoldsMoney(index)) return false;
  if (HintsAtOrder(Fold(header.names()[index]))) return true;
  std::set<std::string_view> values;
  std::set<std::string_view> customers;
  Cells above;
  for (const Cells cells : header.sample()) {
    if (std::ranges::none_of(cells[index], absl::ascii_isdigit)) return false;
    const bool same = !above.empty() && above[index] == cells[index];
    const auto differs = [&](Column column) {
      return header.Cell(above, column) != header.Cell(cells, column);
    };
    if (same ? differs(Column::kCustomer) || differs(Column::kTime)
             : !values.insert(cells[index]).second)
      return false;
    customers.insert(header.Cell(cells, Column::kCustomer));
    above = cells;
  }
  return values.size() > customers.size() && values.size() + 2 <= header.sample().size() &&
         !header.MostValuesMatch(index, IsPlainlyDate);
}

// Whether the order column has one value, such as "web", although the rows cannot be one order.
bool OrderNeverChanges(const Header& header) {
  constexpr size_t kFewestRows = 50;
  const auto count_values = [&](Column column) {
    std::set<std::string_view> values;
    for (const Cells cells : header.sample()) values.insert(header.Cell(cells, column));
    return values.size();
  };
  const size_t rows = header.sample().size();
  return rows >= kFewestRows && !header.Cell(header.sample()[0], Column::kOrder).empty() &&
         count_values(Column::kOrder) == 1 &&
         (count_values(Column::kCustomer) > 2 || 2 * count_values(Column::kProduct) < rows);
}

bool AnyValueIsOneOf(const Header& header, size_t index, Words words) {
  return std::ranges::any_of(header.sample(),
                             [&](Cells cells) { return IsOneOf(Fold(cells[index]), words); });
}

bool HasNameOfType(const Header& header, size_t index) {
  return ContainsAny(Fold(header.names()[index]), "typ tipo kind");
}

// --event-column keeps only the rows that it knows as purchases, so some must be, or be views.
bool LooksLikeRowType(const Header& header, size_t index) {
  // "Cart" alone may be a type of product.
  const bool is_type = ContainsAny(Fold(header.names()[index]), "type kind event action activity");
  for (const std::string_view events :
       {column_names::kViewEvents, std::string_view("addtocart eventtypeaddtocart"),
        column_names::kDismissEvents}) {
    if (is_type && AnyValueIsOneOf(header, index, events)) return true;
  }
  const std::string name = Fold(header.names()[index]);
  const bool describes_row = IsOneOf(name, "type typ tipo kind") ||
                             ContainsAny(name, "row line record entry trans document");
  return HasNameOfType(header, index) &&
         AnyValueIsOneOf(header, index, column_names::kPurchaseEvents) &&
         (describes_row || AnyValueIsOneOf(header, index, column_names::kReturnEvents));
}

bool LooksLikeRefunds(const Header& header, size_t index) {
  const std::string name = Fold(header.names()[index]);
  if (HasNameOfType(header, index) && !LooksLikeRowType(header, index) &&
      AnyValueIsOneOf(header, index, column_names::kReturnEvents))
    return true;
  return ContainsAny(name, "refund return void erstatt retour rembours devol reembols") &&
         !ContainsAny(
             name, "returning customer policy reason able address shipping tax window period rate");
}

bool LooksLikeOrderRefunds(const Header& header, size_t index) {
  const std::string name = Fold(header.names()[index]);
  return name.starts_with("order") && ContainsAny(name, "refund") &&
         ContainsAny(name, "amount total");
}

// "New" and "Returning" are no statuses, and a review's status is not the order's.
bool LooksLikeStatus(const Header& header, size_t index) {
  if (ContainsAny(Fold(header.names()[index]),
                  "ship deliver fulfil versand envio review subscri customer member account mail"))
    return false;
  std::set<std::optional<OrderState>> states;
  bool any_completed = false;
  for (const Cells cells : header.sample()) {
    if (IsMissing(cells[index])) continue;
    states.insert(OrderStateOf(FoldWords(cells[index])));
    any_completed |=
        IsOneOf(Fold(cells[index]), "paid complete completed delivered shipped fulfilled");
  }
  return any_completed && states.size() > 1 && !states.contains(std::nullopt);
}

// What an order's rows all repeat is the whole order's.
bool IsRepeatedInOrders(const Header& header, size_t index) {
  bool any = false;
  for (size_t row = 1; header.Has(Column::kOrder) && row < header.sample().size(); ++row) {
    const Cells above = header.sample()[row - 1];
    const Cells cells = header.sample()[row];
    if (header.Cell(above, Column::kOrder) != header.Cell(cells, Column::kOrder)) continue;
    if (!cells[index].empty() && cells[index] != above[index]) return false;
    any = true;
  }
  return any;
}

// Takes the one column that is named like what a line was sold for, or the one after discounts.
void GuessPrice(Header& header) {
  std::map<bool, std::vector<size_t>> found;  // By whether it is after discounts.
  for (size_t index = 0; index < header.names().size(); ++index) {
    const std::string name = Fold(header.names()[index]);
    if (header.IsUsed(index) ||
        !ContainsAny(name, "price preis prix precio prezzo preco skusubtotal") ||
        ContainsAny(name, "cost purchase einkauf shipping tax original list compare retail") ||
        !header.MostValuesMatch(
            index, [](std::string_view cell) { return ReadAmount(cell).has_value(); }) ||
        IsRepeatedInOrders(header, index))
      continue;
    found[ContainsAny(name, "discounted afterdiscount acordado")].push_back(index);
  }
  if (found.empty() || found.rbegin()->second.size() > 1) return;
  const size_t index = found.rbegin()->second[0];
  header.Guess(ContainsAny(Fold(header.names()[index]), "total gesamt") ? Column::kLineTotal
                                                                        : Column::kPrice,
               index);
}

// A bare "Discount" may be a percentage or a fraction, unless its values are written like money.
bool LooksLikeDiscount(const Header& header, size_t index) {
  static const RE2 money(R"([^%]*[1-9]\d*[.,]\d\d\b[^%]*)");
  const std::string name = Fold(header.names()[index]);
  return IsOneOf(name,
                 "discountamount discountvalue linediscount itemdiscount lineitemdiscount "
                 "orderdiscount totaldiscount discounttotal rabattbetrag") ||
         (IsOneOf(name, "discount discounts rabatt remise descuento") &&
          std::ranges::any_of(header.sample(),
                              [&](Cells cells) { return RE2::FullMatch(cells[index], money); }));
}

// The role for a column whose name suggests that it hides products.
std::optional<Column> HidingRole(const Header& header, size_t index) {
  // Any further word makes it something else, as in "Online exclusive" or "Private label".
  const auto is = [name = Fold(header.names()[index])](std::string_view words) {
    constexpr std::string_view kFiller =
        "is|product|item|listing|variant|web|site|shop|store|front|online|catalog|catalogue|status|"
        "flag|at|on|in|im|the|en|la|na|tienda|loja";
    return RE2::FullMatch(name, fmt::format("(?:{0})*(?:{1})(?:{0})*", kFiller, words));
  };
  if (is("hidden|hide|hidefrom|disabled|archived|deleted|discontinued|draft|inactive|unpublished|"
         "private"))
    return Column::kHidden;
  if (is("status|statut|estado|state"))
    return header.Has(Column::kStatus) ? Column::kVisibility : Column::kStatus;
  if (is("visible|visibility|sichtbar|public|publish|published|publie|publicado|online|active|"
         "activo|aktiv|actif|enabled|listed|show|shown|forsale|availableforsale|mostrar|live|"
         "display|displayed"))
    return Column::kVisibility;
  return std::nullopt;
}

}  // namespace

absl::Status GuessUnusedOrderColumns(const InputFile& file, Header& header) {
  const auto find = [&](Column role, bool (*fits)(const Header&, size_t)) -> std::optional<size_t> {
    for (size_t index = 0;
         !header.Has(role) && !header.Flagged(role) && index < header.names().size(); ++index) {
      if (!header.IsUsed(index) && fits(header, index)) return index;
    }
    return std::nullopt;
  };
  // A platform's layout says what its types, refunds and prices mean.
  if (header.layout().name.empty()) {
    for (const auto& [role, fits] : {std::pair(Column::kEvent, &LooksLikeRowType),
                                     std::pair(Column::kStatus, &LooksLikeStatus),
                                     std::pair(Column::kOrderRefund, &LooksLikeOrderRefunds),
                                     std::pair(Column::kRefunded, &LooksLikeRefunds)}) {
      if (const std::optional<size_t> index = find(role, fits)) header.Guess(role, *index);
    }
    const auto settled = [&](Column role) { return header.Has(role) || header.Flagged(role); };
    if (!settled(Column::kPrice) && !settled(Column::kLineTotal)) GuessPrice(header);
    // A line's total is usually after its discount.
    const std::optional<size_t> discount = find(Column::kLineDiscount, LooksLikeDiscount);
    if (discount && header.Has(Column::kPrice) && !header.Has(Column::kLineTotal) &&
        !settled(Column::kOrderDiscount)) {
      const bool of_order = Fold(header.names()[*discount]).starts_with("order") ||
                            IsRepeatedInOrders(header, *discount);
      header.Guess(of_order ? Column::kOrderDiscount : Column::kLineDiscount, *discount);
    }
  }
  if (header.layout().name.empty() && !header.Flagged(Column::kOrder) &&
      OrderNeverChanges(header)) {
    return absl::InvalidArgumentError(fmt::format(
        "Column {} of {} has the same value in each of the first {} rows, so it is hardly the "
        "order. Name the order's column with --order-column, or pass --order-column none.",
        Quote(header.NameOf(Column::kOrder)), file.name(), header.sample().size()));
  }
  for (const auto& [role, fits] :
       {std::pair(Column::kOrder, &LooksLikeOrder), std::pair(Column::kTime, &LooksLikeTime)}) {
    if (const std::optional<size_t> index = find(role, fits)) {
      return absl::InvalidArgumentError(fmt::format(
          "Column {0} of {1} looks like the {2}, but its name does not say so. If it is, pass "
          "--{2}-column {3}; if not, --{2}-column none.",
          Quote(header.names()[*index]), file.name(), NameOf(kColumnNames, role), *index + 1));
    }
  }
  return absl::OkStatus();
}

std::vector<StatusColumn> StatusColumnsOf(const Header& header) {
  std::vector<StatusColumn> columns;
  std::set<size_t> taken;
  for (const Column role :
       {Column::kHidden, Column::kStatus, Column::kPublished, Column::kVisibility}) {
    if (!header.Has(role)) continue;
    const StatusColumn& column = columns.emplace_back(StatusColumn{header.IndexesLike(role), role});
    taken.insert(column.indexes.begin(), column.indexes.end());
  }
  for (size_t index = 0; index < header.names().size(); ++index) {
    const std::optional<Column> role = HidingRole(header, index);
    if (!role || header.IsUsed(index) || taken.contains(index) || header.Flagged(*role)) continue;
    // "Activity" has no value that is understood, whereas "Deleted" may have none in the sample.
    const auto understood = [&](Cells cells) {
      return HidesProduct(cells[index], header.layout()).has_value();
    };
    const auto missing = [&](Cells cells) { return IsMissing(cells[index]); };
    // A platform's export has many such columns that say something else.
    if ((role == Column::kHidden || header.layout().name.empty() ||
         IsOneOf(Fold(header.names()[index]), "visible visibility online forsale")) &&
        (std::ranges::any_of(header.sample(), understood) ||
         std::ranges::all_of(header.sample(), missing)))
      columns.push_back({{index}, *role});
  }
  return columns;
}

}  // namespace rosenets
