#include "client/files/catalog_file.h"

#include <map>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/files/json_files.h"
#include "client/files/order_files.h"
#include "client/files/table_header.h"
#include "client/text/cells.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "platforms/rules.h"

namespace rosenets {
namespace {

std::optional<bool> ReadStock(std::string_view cell) {
  if (const absl::StatusOr<int32_t> units = ReadQuantity(cell); units.ok()) return *units > 0;
  if (const std::optional<bool> in_stock = IsInStockStatus(Fold(cell))) return in_stock;
  return ReadYesNo(cell);
}

// Of "sku=A,size=S|sku=B,size=L".
std::vector<std::string> VariantsIn(std::string_view cell) {
  std::vector<std::string> variants;
  for (absl::string_view part :
       absl::StrSplit(absl::string_view(cell.data(), cell.size()), absl::ByAnyChar("|,"))) {
    if (absl::ConsumePrefix(&part, "sku=") && !part.empty()) variants.emplace_back(part);
  }
  return variants;
}

// One row of a catalog table, before its references to other rows are resolved.
struct CatalogRow {
  ProductUpdate update;  // As far as the row alone tells.
  std::string number;    // The shop's own, by which WooCommerce names a parent that has no SKU.
  std::vector<std::string> variants;  // Where a parent lists them, as in Magento.
  bool under_handle = false;     // Its parent is no row's id, although one may be spelt the same.
  bool only_as_variant = false;  // Hidden, unless a parent that is not lists it.
};

// Sets the parent of each variant, and hides the variants of a hidden parent.
std::vector<ProductUpdate> ResolveParents(const std::vector<CatalogRow>& rows) {
  absl::flat_hash_map<std::string, const CatalogRow*> by_id;
  absl::flat_hash_map<std::string, const CatalogRow*> by_number;
  std::map<std::string, const CatalogRow*> listed_by;
  const auto hides = [](const CatalogRow* row) {
    return row->update.hidden.value_or(false) || row->only_as_variant;
  };
  for (const CatalogRow& row : rows) {
    by_id.try_emplace(row.update.product_id, &row);
    by_number.try_emplace(row.number, &row);
    for (const std::string& variant : row.variants) {
      const CatalogRow*& parent = listed_by[variant];
      if (parent == nullptr || (hides(parent) && !hides(&row))) parent = &row;
    }
  }

  std::vector<ProductUpdate> updates;
  for (const CatalogRow& row : rows) {
    ProductUpdate& update = updates.emplace_back(row.update);
    const auto lister = listed_by.find(update.product_id);
    if (lister != listed_by.end()) update.parent_id = lister->second->update.product_id;
    if (row.only_as_variant && (lister == listed_by.end() || hides(lister->second)))
      update.hidden = true;
    if (!row.update.parent_id || row.under_handle) continue;
    absl::string_view name = *row.update.parent_id;
    const bool numbered = absl::ConsumePrefix(&name, "id:");
    const auto& index = numbered ? by_number : by_id;
    const auto parent = index.find(name);
    update.parent_id =
        parent != index.end() ? parent->second->update.product_id : std::string(name);
    if (parent != index.end() && hides(parent->second)) update.hidden = true;
  }
  for (const auto& [variant, parent] : listed_by) {
    if (by_id.contains(variant)) continue;
    updates.push_back({.product_id = variant, .parent_id = parent->update.product_id});
    if (hides(parent)) updates.back().hidden = true;
  }
  return updates;
}

class CatalogTable {
 public:
  explicit CatalogTable(const Header* header) : header_(*header) {}

  // No product id if the row is only another picture of the product above.
  absl::StatusOr<CatalogRow> Read(Cells cells) {
    if (const std::string error = header_.CheckCellCount(cells); !error.empty())
      return absl::InvalidArgumentError(error);
    // Shopify describes a product on its first row, and lists its variants under the same handle.
    const std::string_view handle = header_.Cell(cells, Column::kHandle);
    const bool continues = !handle.empty() && handle == header_.Cell(first_row_, Column::kHandle);
    if (!continues) first_row_.assign(cells.begin(), cells.end());
    const auto shared = [&](Column column) { return Shared(cells, column); };

    CatalogRow row;
    ProductUpdate& update = row.update;
    ASSIGN_OR_RETURN(update.product_id, IdOf(cells, continues));
    if (update.product_id.empty() && continues) return row;
    if (!IsMissing(shared(Column::kTitle))) update.title = shared(Column::kTitle);
    if (!IsMissing(shared(Column::kCategory))) {
      update.categories = SplitCategories(shared(Column::kCategory), header_.ListsCategories());
    }
    ASSIGN_OR_RETURN(update.in_stock, InStock(cells));
    if (header_.Cell(cells, Column::kStoreView).empty()) ReadWhetherHidden(cells, row);
    RETURN_IF_ERROR(ReadFamily(cells, row));
    RETURN_IF_ERROR(CheckProductUpdate(update));
    return row;
  }

 private:
  std::string_view Shared(Cells cells, Column column) const {
    return header_.Cell(header_.Cell(cells, column).empty() ? Cells(first_row_) : cells, column);
  }

  // Only a word that is known to mean live brings a product back: a stock feed has a status too.
  void ReadWhetherHidden(Cells cells, CatalogRow& row) const {
    std::optional<bool>& hidden = row.update.hidden;
    hidden = ReadYesNo(Shared(cells, Column::kHidden));
    for (const Column column : {Column::kStatus, Column::kPublished}) {
      const std::string_view cell = Shared(cells, column);
      const absl::StatusOr<int32_t> code = ReadQuantity(cell);
      const std::string word = code.ok() ? std::to_string(*code) : Fold(cell);
      if (word.empty()) continue;
      const std::optional<bool> yes = ReadYesNo(code.ok() ? word : cell);
      const std::optional<bool> by_status = IsHiddenStatus(word);
      if (word == "-1" || yes == false || by_status == true ||
          IsOneOf(word, header_.layout().unpublished)) {
        hidden = true;
      } else if (yes == true || by_status == false) {
        hidden = hidden.value_or(false);
      }
    }
    const std::string visibility = Fold(Shared(cells, Column::kVisibility));
    if (IsHiddenVisibility(visibility)) hidden = true;
    row.only_as_variant = visibility == "notvisibleindividually";
  }

  absl::Status ReadFamily(Cells cells, CatalogRow& row) const {
    row.number = ReadId(header_.Cell(cells, Column::kFallbackProduct)).value_or("");
    row.variants = VariantsIn(header_.Cell(cells, Column::kVariants));
    for (const std::string& variant : row.variants)
      RETURN_IF_ERROR(CheckId("configurable_variations", variant));
    row.under_handle = header_.Has(Column::kHandle) && !header_.Flagged(Column::kParentProduct);
    const Column column = row.under_handle ? Column::kHandle : Column::kParentProduct;
    const std::string_view cell = header_.Cell(cells, column);
    if (IsMissing(cell) || cell == "0") return absl::OkStatus();
    const absl::StatusOr<std::string> id = ReadId(cell);
    if (!id.ok())
      return absl::InvalidArgumentError(
          header_.CellError(cells, column, std::string(id.status().message())));
    row.update.parent_id = *id;
    return absl::OkStatus();
  }

  // The id that orders name the product by.
  absl::StatusOr<std::string> IdOf(Cells cells, bool continues) const {
    const bool by_title =
        header_.Has(Column::kOption1) && header_.IsNamed(Column::kProduct, "title");
    for (const Column column : {Column::kProduct, Column::kFallbackProduct}) {
      if (IsMissing(header_.Cell(cells, column)) || by_title) continue;
      absl::StatusOr<std::string> id = ReadId(header_.Cell(cells, column));
      if (id.ok()) return id;
      return absl::InvalidArgumentError(
          header_.CellError(cells, column, std::string(id.status().message())));
    }
    std::vector<std::string_view> options;
    for (const Column column : {Column::kOption1, Column::kOption2, Column::kOption3}) {
      if (!header_.Cell(cells, column).empty()) options.push_back(header_.Cell(cells, column));
    }
    const Column named = by_title ? Column::kProduct : Column::kTitle;
    const std::string_view title =
        header_.Cell(continues && !options.empty() ? Cells(first_row_) : cells, named);
    if (IsMissing(title)) return "";
    if (!options.empty() && options[0] != kShopifyDefaultVariant)
      return fmt::format("{} - {}", title, fmt::join(options, " / "));
    absl::StatusOr<std::string> id = ReadId(title);
    if (id.ok()) return id;
    return absl::InvalidArgumentError(
        header_.CellError(cells, named, std::string(id.status().message())));
  }

  absl::StatusOr<std::optional<bool>> InStock(Cells cells) const {
    const std::string_view oversell = header_.Cell(cells, Column::kOversell);
    const bool untracked =
        header_.Has(Column::kTracker) && header_.Cell(cells, Column::kTracker).empty();
    if (SellsWithoutStock(!untracked, oversell) || ReadYesNo(oversell).value_or(false)) return true;
    const std::string_view cell = header_.Cell(cells, Column::kStock);
    if (IsMissing(cell)) return std::nullopt;
    if (const std::optional<bool> in_stock = ReadStock(cell)) return in_stock;
    return absl::InvalidArgumentError(
        header_.CellError(cells, Column::kStock, "is neither yes, no nor a number of units"));
  }

  const Header& header_;
  std::vector<std::string> first_row_;
};

absl::Status ReadTable(TextFile& file, ImportSummary& summary,
                       std::vector<ProductUpdate>& updates) {
  ASSIGN_OR_RETURN(const Header header,
                   Header::Find(file, TableKind::kCatalog, summary.options().columns));
  CatalogTable table(&header);
  std::vector<CatalogRow> rows;
  RETURN_IF_ERROR(ForEachCsvRow(
      file, header.separator(), header.lines_before_rows(), [&](uint64_t line, Cells cells) {
        if (header.IsNonDataRow(cells)) return absl::OkStatus();
        summary.CountRow(file);
        absl::StatusOr<CatalogRow> row = table.Read(cells);
        if (!row.ok()) {
          summary.BadRow(file.name(), line, std::string(row.status().message()));
        } else if (row->update.product_id.empty()) {
          summary.LeaveOut("no product id");
        } else {
          rows.push_back(*std::move(row));
        }
        return absl::OkStatus();
      }));
  summary.notes.push_back(header.Describe(file));
  updates = ResolveParents(rows);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<ProductUpdate>> ReadCatalogFile(const std::string& path,
                                                           ImportSummary& summary) {
  ASSIGN_OR_RETURN(const std::unique_ptr<TextFile> file,
                   OpenExport(path, TableKind::kCatalog, summary));
  ASSIGN_OR_RETURN(const Format format, DetectFormat(*file));
  std::vector<ProductUpdate> updates;
  const bool json = format == Format::kJsonLines || format == Format::kJson;
  RETURN_IF_ERROR(summary.FinalStatus(json ? ReadJsonProducts(*file, format, summary, updates)
                                           : ReadTable(*file, summary, updates)));
  if (updates.empty())
    return absl::InvalidArgumentError(
        fmt::format("Found no products in {}. Check the export.", file->name()));
  return updates;
}

void PreferLiveEntries(std::vector<ProductUpdate>& updates) {
  absl::flat_hash_map<std::string, std::optional<std::string>> live_under;
  for (const ProductUpdate& update : updates) {
    if (update.hidden == false) live_under[update.product_id] = update.parent_id;
  }
  std::erase_if(updates, [&](const ProductUpdate& update) {
    const auto live = live_under.find(update.product_id);
    return update.hidden == true && live != live_under.end() && live->second != update.parent_id;
  });
}

}  // namespace rosenets
