#include "client/import/files/catalog_details.h"

#include "absl/strings/ascii.h"
#include "fmt/format.h"

#include "client/import/text/cells.h"
#include "client/import/text/re2_compat.h"
#include "core/base/status_macros.h"
#include "core/shop/listing.h"

namespace rosenets {
namespace {

// Fills in a layout's template. Returns an empty string if one of its cells is empty.
std::string FillTemplate(std::string_view pattern, const Header& header, Cells cells,
                         std::string_view own) {
  std::string text;
  for (size_t open = 0; (open = pattern.find('{')) != std::string_view::npos;) {
    const size_t close = pattern.find('}');
    const Words names = pattern.substr(open + 1, close - open - 1);
    const std::string_view value = names.empty() ? own : header.CellNamed(cells, names);
    if (IsMissing(value)) return "";
    text.append(pattern.substr(0, open));
    for (const char c : value.substr(text.ends_with('/') && value.starts_with('/') ? 1 : 0)) {
      const bool plain =
          absl::ascii_isalnum(c) || std::string_view("-_.~/").find(c) != std::string_view::npos;
      text += plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<uint8_t>(c));
    }
    pattern.remove_prefix(close + 1);
  }
  return text.append(pattern);
}

std::string WithScheme(std::string_view link) {
  return fmt::format("{}{}", link.starts_with("//") ? "https:" : "", link);
}

}  // namespace

std::optional<int64_t> CatalogDetails::Number(Cells cells, Column column, Dropped& dropped) const {
  std::string_view cell = header_.Cell(cells, column);
  if (IsMissing(cell)) return std::nullopt;
  if (column == Column::kDiscountPercent && cell.ends_with('%')) cell.remove_suffix(1);
  const std::optional<Amount> amount = prices_.Read(cell, header_.Cell(cells, Column::kCurrency));
  if (amount && (amount->millionths >= 0 || column == Column::kSurcharge))
    return amount->millionths;
  dropped.push_back(header_.CellError(cells, column, "is not a price"));
  return std::nullopt;
}

absl::Status CatalogDetails::ReadSalePeriod(Cells cells, Price::Sale& sale) const {
  std::string start(header_.Cell(cells, Column::kSaleStart));
  std::string end(header_.Cell(cells, Column::kSaleEnd));
  static const RE2 period(R"((\d{4}-[^/]+?) ?/ ?(\d{4}-[^/]+))");
  RE2::FullMatch(std::string(start), period, &start, &end);
  const std::optional<DateOrder> order =
      options_.date_order ? options_.date_order : header_.layout().date_order;
  for (const std::string* bound : {&start, &end}) {
    if (IsMissing(*bound) || bound->starts_with("0000")) continue;
    const ParsedDate date = ReadDate(*bound, options_.zone);
    std::optional<absl::Time> time = date.day_first ? date.day_first : date.month_first;
    const bool ambiguous = date.day_first && date.month_first && date.day_first != date.month_first;
    if (ambiguous) time = order ? date.In(*order) : std::nullopt;
    if (!time) {
      // Skipping the row would lose the product, so this ends the reading.
      return absl::FailedPreconditionError(fmt::format(
          "the sale's date {} {}", Quote(*bound),
          ambiguous ? "is ambiguous. Pass --date-order day-first or --date-order month-first."
                    : "is not a date. Correct it."));
    }
    // A sale lasts through its last day.
    if (bound == &end && end.find(':') == std::string::npos) *time += absl::Hours(24);
    (bound == &start ? sale.start : sale.end) = time;
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<Price>> CatalogDetails::ReadPrice(Cells cells,
                                                               Dropped& dropped) const {
  std::optional<Money> price = Number(cells, Column::kPrice, dropped);
  if (price) price = Scale(*price + Number(cells, Column::kSurcharge, dropped).value_or(0), 1, 1);
  // Exports write 0 for no sale price.
  const Money sale = Number(cells, Column::kSalePrice, dropped).value_or(0);
  int64_t amount = Number(cells, Column::kDiscount, dropped).value_or(0);
  int64_t percent = Number(cells, Column::kDiscountPercent, dropped).value_or(0);
  if (Fold(header_.Cell(cells, Column::kDiscountMode)) == "percent") std::swap(amount, percent);
  if (!price && sale == 0) return std::nullopt;
  if (!price) return Price{sale};
  if ((sale == 0 && amount == 0 && percent == 0) ||
      ReadYesNo(header_.Cell(cells, Column::kOnSale)) == false)
    return Price{*price};
  constexpr int64_t kWhole = 100 * kMoneyUnit;
  constexpr int64_t kCent = kMoneyUnit / 100;
  Price::Sale period{sale > 0 ? sale
                     : percent == 0
                         ? std::max<Money>(*price - amount, 0)
                         : Scale(*price, kWhole - percent, kWhole * kCent).value_or(0) * kCent};
  RETURN_IF_ERROR(ReadSalePeriod(cells, period));
  return period.start || period.end ? Price{*price, period} : Price{period.amount};
}

std::optional<std::string> CatalogDetails::Image(Cells cells, Column column,
                                                 Dropped& dropped) const {
  std::string image(header_.Cell(cells, column));
  if (IsMissing(image)) return std::nullopt;
  // A URL may hold a comma or a space, so it ends only where the next one starts.
  static const RE2 later_links(R"((?s)[,;|\s]+(?:https?:)?/.*)");
  RE2::Replace(&image, later_links, "");
  image = WithScheme(image);
  if (const std::string_view pattern = header_.layout().image;
      !pattern.empty() && !image.starts_with("http"))
    image = FillTemplate(pattern, header_, cells, image.substr(0, image.find(';')));
  if (IsLink(image)) return image;
  dropped.push_back(header_.CellError(cells, column, "is not a link"));
  return std::nullopt;
}

std::optional<std::string> CatalogDetails::Link(Cells cells, Dropped& dropped) const {
  std::string link = WithScheme(header_.Cell(cells, Column::kUrl));
  if (!IsMissing(link)) {
    if (IsLink(link)) return link;
    dropped.push_back(header_.CellError(cells, Column::kUrl, "is not a link"));
  }
  if (header_.Flagged(Column::kUrl)) return std::nullopt;
  link = FillTemplate(header_.layout().link, header_, cells, "");
  return IsLink(link) ? std::optional(link) : std::nullopt;
}

}  // namespace rosenets
