#include "client/import/files/catalog_row.h"

#include <algorithm>

#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/import/text/cells.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/platforms/rules.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

// Of "sku=A,size=S|sku=B,size=L".
std::vector<std::string> VariantsIn(std::string_view cell) {
  std::vector<std::string> variants;
  for (absl::string_view part :
       absl::StrSplit(absl::string_view(cell.data(), cell.size()), absl::ByAnyChar("|,"))) {
    if (absl::ConsumePrefix(&part, "sku=") && !part.empty()) variants.emplace_back(part);
  }
  return variants;
}

// Of "A,B,A".
std::vector<std::string> DistinctSkusIn(std::string_view cell) {
  std::vector<std::string> skus;
  for (const std::string& sku : SplitCsvLine(cell, ',')) {
    if (!IsMissing(sku) && std::ranges::count(skus, sku) == 0) skus.push_back(sku);
  }
  return skus;
}

}  // namespace

absl::StatusOr<CatalogRow> CatalogRowReader::Read(Cells cells, std::vector<std::string>& dropped) {
  if (const std::string error = header_.CheckCellCount(cells); !error.empty())
    return absl::InvalidArgumentError(error);
  const ExportLayout& layout = header_.layout();
  CatalogRow row;
  const std::string_view handle = header_.Cell(cells, Column::kHandle);
  row.continues = handle.empty()
                      ? layout.variants == VariantLayout::kBlankHandle && !first_row_.empty() &&
                            header_.Cell(cells, Column::kTitle).empty()
                      : handle == header_.Cell(first_row_, Column::kHandle);
  if (!row.continues) first_row_.assign(cells.begin(), cells.end());
  // An empty cell takes its value from the product's first row.
  std::vector<std::string> filled(cells.begin(), cells.end());
  filled.resize(std::max(filled.size(), first_row_.size()));
  for (size_t index = 0; index < first_row_.size(); ++index) {
    if (filled[index].empty()) filled[index] = first_row_[index];
  }

  // WooCommerce adds "virtual" and the like after a comma.
  const std::string_view types = header_.Cell(cells, Column::kRowType);
  const std::string type = Fold(types.substr(0, types.find(',')));
  if (IsOneOf(type, layout.variant_rows)) row.kind = CatalogRow::Kind::kVariant;
  if (IsOneOf(type, layout.picture_rows)) row.kind = CatalogRow::Kind::kPicture;
  row.product_image = details_.Image(cells, Column::kImage, dropped).value_or("");
  if (row.kind == CatalogRow::Kind::kPicture) return row;
  RETURN_IF_ERROR(ReadIds(cells, row));
  ProductUpdate& update = row.update;
  if (update.product_id.empty() && row.continues && row.kind == CatalogRow::Kind::kProduct)
    return row;

  if (!layout.parent_rows.empty() && !type.empty())
    update.parent_only = IsOneOf(type, layout.parent_rows);
  RETURN_IF_ERROR(ReadStock(cells, row));
  if (header_.Cell(cells, Column::kStoreView).empty())
    RETURN_IF_ERROR(ReadDescription(cells, filled, row, dropped));
  if (IsOneOf(type, layout.priced_rows) && header_.Has(Column::kPrice) &&
      header_.Cell(cells, Column::kPrice).empty() && !update.price)
    update.hidden = true;
  RETURN_IF_ERROR(ReadFamily(filled, row));
  RETURN_IF_ERROR(update.product_id.empty() && row.continues ? CheckProductFields(update)
                                                             : CheckProductUpdate(update));
  return row;
}

// `filled` has the values of the product's first row in the place of empty cells.
absl::Status CatalogRowReader::ReadDescription(Cells cells, Cells filled, CatalogRow& row,
                                               std::vector<std::string>& dropped) const {
  ProductUpdate& update = row.update;
  if (const std::string_view title = header_.Cell(filled, Column::kTitle); !IsMissing(title))
    update.title = DecodeEntities(title);
  std::string names(header_.Cell(filled, Column::kSecondCategory));
  for (const size_t index : category_columns_)
    names.append("|").append(header_.CellAt(filled, index));
  std::vector<std::string> categories = SplitCategories(
      DecodeEntities(names), header_.ListsCategories(), header_.layout().category_slashes);
  if (!categories.empty()) update.categories = std::move(categories);
  FitDetails(update);
  ReadWhetherHidden(cells, row);
  if (row.continues) ReadWhetherHidden(first_row_, row);
  ASSIGN_OR_RETURN(const std::optional<Price> price, details_.ReadPrice(filled, dropped));
  if (price) update.price = price;
  update.image_url = details_.Image(cells, Column::kVariantImage, dropped);
  // A variant that has no page of its own takes its parent's.
  if (!row.only_as_variant) update.url = details_.Link(filled, dropped);
  return absl::OkStatus();
}

absl::StatusOr<std::string> CatalogRowReader::Id(Cells cells, Column column) const {
  const std::string_view cell = header_.Cell(cells, column);
  absl::StatusOr<std::string> id = IsMissing(cell) ? "" : header_.ProductId(cell);
  if (id.ok()) return id;
  return absl::InvalidArgumentError(
      header_.CellError(cells, column, std::string(id.status().message())));
}

// Finds the id that orders name the product by.
absl::Status CatalogRowReader::ReadIds(Cells cells, CatalogRow& row) const {
  std::string& id = row.update.product_id;
  const bool by_title = header_.IsNamed(Column::kProduct, "title titel titolo titre titulo") &&
                        header_.layout().variants != VariantLayout::kOwnRows;
  if (header_.layout().variants == VariantLayout::kSkusInCell && !by_title) {
    row.skus = DistinctSkusIn(header_.Cell(cells, Column::kProduct));
    for (const std::string& sku : row.skus) RETURN_IF_ERROR(CheckId("SKU", sku));
    if (!row.skus.empty()) id = ReadId(row.skus[0]).value_or(row.skus[0]);
  } else if (!by_title) {
    ASSIGN_OR_RETURN(id, Id(cells, Column::kProduct));
  }
  row.has_sku = !id.empty();
  if (id.empty() && !by_title) {
    ASSIGN_OR_RETURN(id, Id(cells, Column::kFallbackProduct));
  }

  std::vector<std::string_view> options;
  for (const Column column : {Column::kOption1, Column::kOption2, Column::kOption3}) {
    if (!header_.Cell(cells, column).empty()) options.push_back(header_.Cell(cells, column));
  }
  // A further row without options is a picture, or a variant that orders cannot name.
  if (!id.empty() || (row.continues && options.empty())) return absl::OkStatus();
  const Column named = by_title ? Column::kProduct : Column::kTitle;
  if (options.empty() || options[0] == kShopifyDefaultVariant) {
    ASSIGN_OR_RETURN(id, Id(first_row_, named));
  } else if (!IsMissing(header_.Cell(first_row_, named))) {
    id = FitId(fmt::format("{} - {}", header_.Cell(first_row_, named), fmt::join(options, " / ")));
  }
  return absl::OkStatus();
}

absl::Status CatalogRowReader::ReadFamily(Cells cells, CatalogRow& row) const {
  row.number = Id(cells, Column::kFallbackProduct).value_or("");
  if (header_.Flagged(Column::kProduct))
    row.sku = ReadId(header_.CellNamed(cells, "sku")).value_or("");
  row.variants = VariantsIn(header_.Cell(cells, Column::kVariants));
  for (const std::string& variant : row.variants)
    RETURN_IF_ERROR(CheckId("configurable_variations", variant));
  if (header_.layout().variants == VariantLayout::kOwnRows ||
      header_.Flagged(Column::kParentProduct)) {
    ASSIGN_OR_RETURN(std::string parent, Id(cells, Column::kParentProduct));
    if (!parent.empty() && parent != "0") row.update.parent_id = std::move(parent);
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(row.handle, Id(cells, Column::kHandle));
  if (row.handle.empty() && header_.layout().variants != VariantLayout::kUnderHandle) {
    const std::string title = row.update.title.value_or("").substr(0, kMaxIdBytes);
    row.handle = row.number.empty() ? title.substr(0, ValidUtf8Prefix(title)) : row.number;
  }
  return absl::OkStatus();
}

absl::Status CatalogRowReader::ReadStock(Cells cells, CatalogRow& row) const {
  std::optional<bool>& in_stock = row.update.in_stock;
  const std::string_view oversell = header_.Cell(cells, Column::kOversell);
  const std::string_view tracker = header_.Cell(cells, Column::kTracker);
  if (header_.Has(Column::kTracker)) row.tracked = ReadYesNo(tracker).value_or(!tracker.empty());
  if (header_.Has(Column::kOwnStock)) {
    const std::string_view units = header_.Cell(cells, Column::kOwnStock);
    const bool is_variant = !header_.Cell(cells, Column::kParentProduct).empty();
    if (!is_variant || !units.empty())
      row.stock_in_parent = is_variant ? units == "parent" : !units.empty();
  }
  std::string_view cell = header_.Cell(cells, Column::kStock);
  for (const size_t index : stock_columns_) {  // Any of the shop's stores may have it.
    if (ReadQuantity(header_.CellAt(cells, index)).value_or(0) > 0)
      cell = header_.CellAt(cells, index);
  }
  const bool is_link = cell.find("schema.org/") != std::string_view::npos;
  const std::string word = Fold(is_link ? cell.substr(cell.rfind('/') + 1) : cell);
  if (SellsWithoutStock(row.tracked.value_or(true), oversell) || ReadYesNo(oversell) == true ||
      word == "unlimited" || IsOneOf(word, header_.layout().in_stock)) {
    in_stock = true;
  } else if (const absl::StatusOr<int32_t> units = ReadQuantity(cell); units.ok()) {
    in_stock = *units > 0;
  } else {
    in_stock = IsInStockStatus(word) ? IsInStockStatus(word) : ReadYesNo(cell);
  }
  if (in_stock || IsMissing(cell)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      header_.CellError(cells, Column::kStock, "is neither yes, no nor a number of units"));
}

// Returns nothing if the cell does not say. Then `row` notes what else it says, or that it is
// unclear.
std::optional<bool> CatalogRowReader::Hides(std::string_view cell, const StatusColumn& column,
                                            CatalogRow& row) const {
  const Column role = column.role;
  if (options_.IsGood(cell)) return false;
  const std::string word = Fold(cell);
  if (role == Column::kHidden && ReadYesNo(cell)) return ReadYesNo(cell);
  // As under "Deleted at", or under a book's "Published".
  const ParsedDate date = ReadQuantity(cell).value_or(INT32_MAX) < 1'000
                              ? ParsedDate()
                              : ReadDate(cell, absl::UTCTimeZone());
  if ((date.day_first || date.month_first) && role != Column::kStatus)
    return role == Column::kHidden ? std::optional(true) : std::nullopt;
  // A file of stock has a status too, and must not bring a hidden product back.
  const std::optional<bool> in_stock = IsInStockStatus(word);
  if (role == Column::kStatus && in_stock && !header_.Flagged(role) &&
      !IsOneOf(word, "discontinued pending")) {
    if (!row.update.in_stock) row.update.in_stock = in_stock;
    return std::nullopt;
  }
  if (word == "notvisibleindividually") {
    row.only_as_variant = true;
    return std::nullopt;
  }
  const std::optional<bool> hides = HidesProduct(cell, header_.layout());
  if (hides || !options_.good_statuses.empty()) return hides.value_or(true);
  row.unclear = &column;
  return std::nullopt;
}

void CatalogRowReader::ReadWhetherHidden(Cells cells, CatalogRow& row) const {
  for (const StatusColumn& column : statuses_) {
    if (column.role == Column::kPublished && options_.shopify_headless &&
        header_.layout().platform == kShopify)
      continue;
    std::optional<bool> hides;  // In all of the shop's stores.
    for (const size_t index : column.indexes) {
      const std::string_view cell = header_.CellAt(cells, index);
      if (!IsMissing(cell) && hides != false) hides = Hides(cell, column, row);
    }
    if (!hides) continue;
    // A column of this very name means what the API's field does.
    if (Fold(header_.names()[column.indexes[0]]) == "hidden") {
      row.update.operator_hides = *hides ? OperatorHides::kProduct : OperatorHides::kNothing;
      if (*hides) continue;
    }
    row.update.hidden = *hides || row.update.hidden.value_or(false);
  }
  row.draft |= ReadQuantity(header_.Cell(cells, Column::kStatus)).value_or(0) == -1;
}

}  // namespace rosenets
