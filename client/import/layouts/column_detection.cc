// The part of Header that decides which column holds what, from the flags and the column names.
#include <algorithm>
#include <climits>

#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "fmt/format.h"

#include "client/import/layouts/column_names.h"
#include "client/import/layouts/column_words.h"
#include "client/import/layouts/table_header.h"
#include "client/import/text/amounts.h"
#include "client/import/text/cells.h"
#include "client/import/text/re2_compat.h"

namespace rosenets {
namespace {

namespace names = column_names;

// "Order Date (UTC)" is known as orderdate, but "Email (Billing)" as emailbilling.
size_t Preference(const std::string& name, const std::string& folded, std::string_view words) {
  const size_t whole = FindWord(folded, words);
  const size_t bracket = name.find_first_of("([");
  if (whole != std::string_view::npos || bracket == std::string::npos) return whole;
  const size_t part = FindWord(Fold(name.substr(0, bracket)), words);
  return part == std::string_view::npos ? part : words.size() + part;
}

// "# order_id" is a header written as a comment, and in RecBole's "user_id:token" a type follows.
std::string FoldName(std::string_view name) {
  if (name.starts_with('#')) name.remove_prefix(1);
  if (name.starts_with("g:")) name.remove_prefix(2);  // A feed's namespace.
  const size_t colon = name.rfind(':');
  const bool typed = colon != std::string_view::npos &&
                     IsOneOf(name.substr(colon + 1), "token float token_seq float_seq");
  if (typed) name = name.substr(0, colon);
  // An editor that misread the encoding has put U+FFFD in the place of an accented letter.
  for (const char* letter : {"a", "e", "i", "o", "u"}) {
    if (name.find("\ufffd") == std::string_view::npos) break;
    std::string folded =
        Fold(absl::StrReplaceAll({name.data(), name.size()}, {{"\ufffd", letter}}));
    if (MatchColumnName(folded)) return folded;
  }
  return Fold(name);
}

}  // namespace

size_t Header::NumberIn(const std::string& flag) {
  size_t number = 0;
  return absl::SimpleAtoi(flag, &number) ? number : 0;
}

Header::Header(std::vector<std::string> names, char separator, uint64_t lines_before_rows,
               TableKind kind, const ColumnFlags& flags)
    : names_(std::move(names)), separator_(separator), lines_before_rows_(lines_before_rows) {
  for (const std::string& name : names_) folded_.push_back(FoldName(name));
  layout_ = &DetectExportLayout(kind, folded_);
  for (const std::string& name : folded_) ignored_.push_back(IsOneOf(name, layout_->ignored));
  indexes_.fill(kAbsent);
  for (const auto& [column, flag] : flags) {
    flagged_[static_cast<size_t>(column)] = true;
    size_t index = std::ranges::find(names_, flag) - names_.begin();
    if (index == names_.size() && flag == "none") continue;
    if (index == names_.size() && !Fold(flag).empty())
      index = std::ranges::find(folded_, Fold(flag)) - folded_.begin();
    if (NumberIn(flag) > 0) index = NumberIn(flag) - 1;
    if (index < names_.size()) {
      indexes_[static_cast<size_t>(column)] = index;
    } else {
      unmatched_flag_ =
          fmt::format("--{}-column {}", rosenets::NameOf(kColumnNames, column), Quote(flag));
    }
  }
  Recognise(kind);
}

// Unless `column` is already assigned, assigns it the unused column whose name comes first in
// `words`.
void Header::Assign(Column column, std::string_view words) {
  if (Has(column) || Flagged(column)) return;
  size_t best = std::string_view::npos;
  size_t chosen = kAbsent;
  for (size_t index = 0; index < names_.size(); ++index) {
    const size_t preference = Preference(names_[index], folded_[index], words);
    if (preference >= best || IsUsed(index) || ignored_[index]) continue;
    best = preference;
    chosen = index;
  }
  indexes_[static_cast<size_t>(column)] = chosen;
}

// Like Assign, but for a column whose name's words mean `meant`. It is tried only where no known
// name fits, so that adding a word never changes the ids that a file gives.
void Header::AssignByWords(Column column, Column meant) {
  if (Has(column) || Flagged(column)) return;
  int best = INT_MAX;
  for (size_t index = 0; index < names_.size(); ++index) {
    const std::optional<ColumnMatch> match = MatchColumnName(folded_[index]);
    if (!match || match->column != meant || match->rank >= best || IsUsed(index) || ignored_[index])
      continue;
    best = match->rank;
    indexes_[static_cast<size_t>(column)] = index;
    by_words_[static_cast<size_t>(column)] = true;
  }
}

void Header::AssignFromLayout(bool details) {
  // A flag for the second role of a pair also turns the first one off.
  constexpr std::array<std::pair<Column, Column>, 6> kFollows = {
      {{Column::kFallbackProduct, Column::kProduct},
       {Column::kUserId, Column::kCustomer},
       {Column::kPayment, Column::kStatus},
       {Column::kPrice, Column::kLineTotal},
       {Column::kLineTotal, Column::kPrice},
       {Column::kVariantImage, Column::kImage}}};
  for (const auto& [column, words] : layout_->columns) {
    const auto* follows = std::ranges::find(kFollows, column, &std::pair<Column, Column>::first);
    if (IsDetail(column) == details && (follows == kFollows.end() || !Flagged(follows->second)))
      Assign(column, words);
  }
}

void Header::Recognise(TableKind kind) {
  AssignFromLayout(/*details=*/false);
  RecogniseProduct(kind);
  if (kind == TableKind::kCatalog) {
    Assign(Column::kParentProduct, names::kParentProduct);
    Assign(Column::kHidden, "hidden ishidden");
    Assign(Column::kTitle, Has(Column::kProduct) ? names::kBareName : "name");
    Assign(Column::kStock, names::kStock);
    AssignByWords(Column::kStock, Column::kStock);
    Assign(Column::kStatus, "status published");
    Assign(Column::kPublished, "published ispublished enabled isenabled active isactive");
  } else {
    RecogniseOrderAndCustomer();
    RecogniseTime();
    RecogniseQuantityAndStatus();
    if (Has(Column::kProduct) && Has(Column::kCustomer)) Assign(Column::kTitle, "name");
  }
  // Derived ids depend on the product, so an order table's description goes on standing for it.
  if (kind == TableKind::kOrders && !Has(Column::kProduct))
    Assign(Column::kTitle, names::kDescription);
  if (!Has(Column::kTitle)) AssignByWords(Column::kProduct, Column::kProduct);
  AssignByWords(Column::kTitle, Column::kTitle);
  if (Has(Column::kProduct)) Assign(Column::kTitle, "articulo");
  if (kind == TableKind::kCatalog && Has(Column::kProduct))
    Assign(Column::kTitle, names::kBareName);
  Assign(Column::kTitle, names::kDescription);
  AssignByWords(Column::kCategory, Column::kCategory);
  if (!Has(Column::kProduct) && !Flagged(Column::kProduct)) {
    std::swap(indexes_[static_cast<size_t>(Column::kProduct)],
              indexes_[static_cast<size_t>(Column::kTitle)]);
  }
  if (kind == TableKind::kCatalog) return;
  Assign(Column::kProduct, names::kProductBought);
  Assign(Column::kProduct, names::kProducts);
}

bool Header::HoldsMoney(size_t index) const {
  return MostValuesMatch(index, [](std::string_view cell) {
    static const RE2 money(R"(\p{Sc}|\d[.,]\d\d ?[A-Z]{3}$|^[A-Z]{3} [\d,.]+[.,]\d\d$)");
    return RE2::PartialMatch(Re2Text(cell), money) && ReadAmount(cell).has_value();
  });
}

// Bare decimals such as 10.25 are also article numbers, so they count only under a vague name.
bool Header::IsMoneyAsId(Column column) const {
  if (!Has(column) || Flagged(column) || !layout_->name.empty()) return false;
  const size_t index = IndexOf(column);
  const bool by_words = by_words_[static_cast<size_t>(column)];
  // "Net" can be read as "n" and "et", a number and a filler.
  if (HoldsMoney(index) || (by_words && ContainsAny(folded_[index], "net"))) return true;
  if (ContainsAny(folded_[index], "id no nr num cod ref key sku") ||
      (column == Column::kProduct && !by_words))
    return false;
  static const RE2 cents(R"(-?[\d,.]*\d[.,](?:[1-9]\d?|0[1-9]))");
  const auto has_cents = [&](Cells cells) { return RE2::FullMatch(cells[index], cents); };
  return 4 * std::ranges::count_if(sample_, has_cents) > std::ssize(sample_);
}

// Guesses the roles again for as long as an id is a column of money.
void Header::RecogniseWithoutMoney(TableKind kind) {
  constexpr std::array kIds = {Column::kOrder, Column::kCustomer, Column::kProduct};
  const std::vector<bool> ignored = ignored_;
  while (true) {
    const auto* money = std::ranges::find_if(kIds, [&](Column id) { return IsMoneyAsId(id); });
    if (money == kIds.end()) break;
    ignored_[IndexOf(*money)] = true;
    for (size_t role = 0; role < kColumns; ++role) {
      if (!flagged_[role]) indexes_[role] = kAbsent;
    }
    by_words_ = {};
    Recognise(kind);
  }
  ignored_ = ignored;
}

void Header::RecogniseDetails(TableKind kind) {
  AssignFromLayout(/*details=*/true);
  if (kind == TableKind::kCatalog) {
    Assign(Column::kPrice, names::kCatalogPrice);
    if (!Flagged(Column::kPrice)) Assign(Column::kSalePrice, names::kSalePrice);
    Assign(Column::kSaleStart, names::kSaleStart);
    Assign(Column::kSaleEnd, names::kSaleEnd);
    Assign(Column::kCurrency, names::kCurrency);
    Assign(Column::kImage, names::kImage);
    Assign(Column::kUrl, names::kUrl);
    return;
  }
  if (!Has(Column::kLineTotal) && !Flagged(Column::kLineTotal))
    Assign(Column::kPrice, names::kUnitPrice);
  if (!Flagged(Column::kPrice)) Assign(Column::kLineTotal, names::kLineTotal);
  Assign(Column::kCurrency, names::kCurrency);
  Assign(Column::kPlacement, "placement rosenetsplacement");
  Assign(Column::kVisitor, "visitorid rosenetsvisitor userpseudoid anonymousid");
}

void Header::RecogniseProduct(TableKind kind) {
  const bool catalog = kind == TableKind::kCatalog;
  Assign(Column::kProduct, names::kProduct);
  if (catalog) Assign(Column::kProduct, "id");
  Assign(Column::kProduct, names::kProductOrTitle);
  if (!Flagged(Column::kProduct))
    Assign(Column::kFallbackProduct, catalog ? "productid id" : names::kFallbackProduct);
  Assign(Column::kTitle, names::kTitle);
  Assign(Column::kTitle, names::kProductOrTitle);
  Assign(Column::kCategory, names::kCategory);
}

void Header::RecogniseOrderAndCustomer() {
  Assign(Column::kOrder, names::kOrder);
  Assign(Column::kCustomer, names::kCustomer);
  Assign(Has(Column::kCustomer) ? Column::kEmail : Column::kCustomer, names::kEmail);
  Assign(Column::kCustomer, names::kCustomerName);
  if (!Has(Column::kCustomer) && !Flagged(Column::kCustomer) && HasNamed(names::kLastName)) {
    Assign(Column::kCustomer, names::kFirstName);
    Assign(Has(Column::kCustomer) ? Column::kLastName : Column::kCustomer, names::kLastName);
  }
  if (!Has(Column::kCustomer)) Assign(Column::kOrder, "sessionid usersession session cartid");
  AssignByWords(Column::kOrder, Column::kOrder);
  AssignByWords(Column::kCustomer, Column::kCustomer);
}

void Header::RecogniseTime() {
  Assign(Column::kTime, names::kTime);
  AssignByWords(Column::kTime, Column::kTime);
  for (const std::string& name : folded_) {
    const auto in_name = [&](const char* part) {
      return name.starts_with(part) || name.ends_with(part);
    };
    if (std::ranges::any_of(names::kTimeParts, in_name) &&
        !ContainsAny(name, "birth refund return")) {
      Assign(Column::kTime, name);
    }
  }
  // The other half, where the day and the time of day have a column each.
  Assign(Column::kClock, IsNamed(Column::kTime, names::kClock) ? names::kTime : names::kClock);
  if (IsNamed(Column::kTime, names::kClock)) AssignByWords(Column::kClock, Column::kTime);
}

void Header::RecogniseQuantityAndStatus() {
  Assign(Column::kQuantity, names::kQuantity);
  AssignByWords(Column::kQuantity, Column::kQuantity);
  if (Has(Column::kQuantity) && !IsNamed(Column::kQuantity, names::kNetQuantity)) {
    Assign(Column::kRefunded, names::kRefunded);
    Assign(Column::kUnitsCancelled, names::kUnitsCancelled);
  }
  Assign(Column::kEvent, names::kEvent);
  if (Flagged(Column::kStatus)) return;
  Assign(Column::kStatus, names::kStatus);
  AssignByWords(Column::kStatus, Column::kStatus);
  const Column payment = Has(Column::kStatus) ? Column::kPayment : Column::kStatus;
  Assign(payment, names::kPayment);
  AssignByWords(payment, Column::kPayment);
  Assign(Column::kCancelled, names::kCancelled);
}

}  // namespace rosenets
