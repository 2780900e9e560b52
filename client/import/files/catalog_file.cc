#include "client/import/files/catalog_file.h"

#include <algorithm>
#include <iterator>
#include <set>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/hash/hash.h"
#include "absl/time/clock.h"
#include "absl/types/span.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/import/files/catalog_families.h"
#include "client/import/files/json_files.h"
#include "client/import/files/order_files.h"
#include "client/import/layouts/unused_columns.h"
#include "client/import/text/xml_feed.h"
#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "core/platforms/rules.h"
#include "core/products/apply_shop_product.h"
#include "proto/translate/stored.h"

namespace rosenets {
namespace {

// The attributes of a Google Merchant feed that are read, or that a flag may want.
constexpr std::string_view kFeedFields =
    "id,title,link,image_link,availability,price,sale_price,sale_price_effective_date,"
    "item_group_id,product_type,google_product_category,status,visibility,gtin,mpn,sku,brand";

template <typename Value>
void AppendAll(std::vector<Value> more, std::vector<Value>& all) {
  std::ranges::move(more, std::back_inserter(all));
}

// A column of categories or of brands would pass for a few products, each with many titles.
absl::Status CheckIdsDiffer(const InputFile& file, const Header& header,
                            const std::vector<CatalogRow>& rows, size_t distinct_rows) {
  absl::flat_hash_set<std::string_view> ids;
  absl::flat_hash_set<std::pair<std::string_view, std::string_view>> titled;
  for (const CatalogRow& row : rows) {
    ids.insert(row.update.product_id);
    titled.emplace(row.update.product_id,
                   row.update.title ? *row.update.title : std::string_view());
  }
  const size_t described = header.Has(Column::kTitle) ? titled.size() : distinct_rows;
  if (described < 2 * ids.size() + 2 || header.Flagged(Column::kProduct) ||
      !header.layout().name.empty() || (header.Has(Column::kStock) && !header.Has(Column::kTitle)))
    return absl::OkStatus();
  return absl::InvalidArgumentError(
      fmt::format("Column {} of {} has only {} different values in {} rows, so it is hardly the "
                  "product. Name the product's column with --product-column.",
                  Quote(header.NameOf(Column::kProduct)), file.name(), ids.size(), rows.size()));
}

absl::StatusOr<std::vector<CatalogRow>> ReadCatalogRows(InputFile& file, const Header& header,
                                                        bool xml, ImportSummary& summary) {
  PriceReader prices(header, summary.options());
  CatalogRowReader reader(&header, &summary.options(), &prices);
  std::vector<CatalogRow> rows;
  std::vector<CatalogRow> product;
  absl::flat_hash_set<size_t> row_hashes;
  const auto end_product = [&] {
    AppendAll(ResolveProduct(std::exchange(product, {}), header.layout(), summary), rows);
  };
  const auto visit = [&](uint64_t line, Cells cells) {
    if (std::ranges::all_of(cells, &std::string::empty) || header.IsNonDataRow(cells))
      return absl::OkStatus();
    summary.CountRow(file);
    row_hashes.insert(absl::HashOf(absl::MakeConstSpan(cells)));
    std::vector<std::string> dropped;
    absl::StatusOr<CatalogRow> row = reader.Read(cells, dropped);
    if (absl::IsFailedPrecondition(row.status()))
      return file.ErrorAt(line, std::string(row.status().message()));
    if (!row.ok()) {
      summary.BadRow(file.name(), line, std::string(row.status().message()));
      return absl::OkStatus();
    }
    for (const std::string& cause : dropped) summary.DropDetail(file.name(), line, cause);
    if (const StatusColumn* column = row->unclear) {
      summary.NotUnderstood(
          file.name(), header.names()[column->indexes[0]], header.CellAt(cells, column->indexes[0]),
          fmt::format(
              "Pass --live-status for each that means that the product is for sale, or "
              "--live-status none. The others then hide it.{}",
              column->role == Column::kPublished
                  ? ""
                  : fmt::format(" If the column means something else, pass --{}-column none.",
                                NameOf(kColumnNames, column->role))));
    }
    if (!row->continues) end_product();
    product.push_back(*std::move(row));
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(xml ? ForEachFeedItem(*file.text(), header.names(), visit)
                      : file.ForEachRow(header.dialect(), header.lines_before_rows(), visit));
  end_product();
  RETURN_IF_ERROR(prices.Check(file));
  RETURN_IF_ERROR(CheckIdsDiffer(file, header, rows, row_hashes.size()));
  return rows;
}

absl::Status ReadCatalogTable(InputFile& file, bool xml, ImportSummary& summary,
                              CatalogFiles& catalog) {
  const ColumnFlags& flags = summary.options().columns;
  ASSIGN_OR_RETURN(const Header header, xml ? Header::OfFields(file, SplitCsvLine(kFeedFields, ','),
                                                               TableKind::kCatalog, flags)
                                            : Header::Find(file, TableKind::kCatalog, flags));
  ASSIGN_OR_RETURN(const std::vector<CatalogRow> rows, ReadCatalogRows(file, header, xml, summary));
  if (xml && summary.bad_rows() == 0 && std::ranges::none_of(rows, &CatalogRow::has_sku)) {
    return absl::InvalidArgumentError(
        file.name() +
        " is XML, but no Google Merchant feed: it has no item with an id. Export such a feed, or "
        "the products as CSV.");
  }
  summary.notes.push_back(header.Describe(file));
  for (const StatusColumn& column : StatusColumnsOf(header)) {
    if (!header.IsUsed(column.indexes[0]))
      summary.notes.push_back(
          fmt::format("{} says which products are hidden. --{}-column none ignores it.",
                      Quote(header.names()[column.indexes[0]]), NameOf(kColumnNames, column.role)));
  }
  std::string platform(header.layout().platform);
  if (platform.empty()) {
    AppendAll(ToProductUpdates(rows), catalog.updates);
    return absl::OkStatus();
  }
  // The platform's rules hold under other ids or parents too, but its webhooks have neither.
  const Header usual = header.Unflagged(TableKind::kCatalog);
  for (const Column column : {Column::kProduct, Column::kParentProduct}) {
    if (header.IndexOf(column) != usual.IndexOf(column))
      platform = fmt::format("{} file", header.layout().platform);
  }
  for (ShopProduct& product : ToShopProducts(rows, platform)) {
    RETURN_IF_ERROR(CheckShopProduct(product));
    catalog.shop_products.push_back(std::move(product));
  }
  return absl::OkStatus();
}

absl::Status ReadCatalogFile(const std::string& path, ImportSummary& summary,
                             CatalogFiles& catalog) {
  ASSIGN_OR_RETURN(const std::unique_ptr<InputFile> file,
                   OpenExport(path, TableKind::kCatalog, summary));
  CatalogFiles own;
  const bool xml = IsXml(StartOfText(*file));
  const std::optional<Format> json = JsonFormatOf(StartOfText(*file));
  RETURN_IF_ERROR(
      summary.FinalStatus(json ? ReadJsonProducts(*file->text(), *json, summary, own.updates)
                               : ReadCatalogTable(*file, xml, summary, own)));
  if (own.updates.empty() && own.shop_products.empty())
    return absl::InvalidArgumentError(
        fmt::format("Found no products in {}. Check the export.", file->name()));
  const absl::Time time = summary.options().as_of.value_or(file->modified().value_or(absl::Now()));
  catalog.oldest = std::min(catalog.oldest, time);
  for (ProductUpdate& update : own.updates) update.as_of = update.catalog_time = time;
  for (ShopProduct& product : own.shop_products) {
    product.own.version = VersionAt(time);
    for (ShopItem& variant : product.variants) variant.version = VersionAt(time);
  }
  AppendAll(std::move(own.updates), catalog.updates);
  AppendAll(std::move(own.shop_products), catalog.shop_products);
  return absl::OkStatus();
}

// Removes the hidden entries of a product that also has a live entry under another parent, which
// happens when a product is copied to a draft.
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

// The id depends only on the content, so that sending the same files again changes nothing.
void SetExportId(std::vector<ShopProduct>& products) {
  uint64_t id = 0;
  for (ShopProduct product : products) {
    product.own.version = 0;
    for (ShopItem& variant : product.variants) variant.version = 0;
    id = Mix(id, HashText(ShopProductToBytes(product)));
  }
  for (ShopProduct& product : products) {
    product.own.export_id = id | 1;
    for (ShopItem& variant : product.variants) variant.export_id = id | 1;
  }
}

}  // namespace

std::vector<ProductUpdate> CatalogFiles::Listings() const {
  std::vector<ProductUpdate> listings = ListingsOf(shop_products);
  listings.insert(listings.end(), updates.begin(), updates.end());
  return listings;
}

void CatalogFiles::AssumeLive() {
  const auto assume = [](ProductUpdate& update) { update.hidden = update.hidden.value_or(false); };
  std::ranges::for_each(updates, assume);
  for (ShopProduct& product : shop_products) {
    assume(product.own.details);
    if (product.own.details.hidden == true) continue;
    for (ShopItem& variant : product.variants) assume(variant.details);
  }
}

absl::StatusOr<CatalogFiles> ReadCatalogFiles(std::span<const std::string> paths,
                                              ImportSummary& summary) {
  CatalogFiles catalog;
  for (const std::string& path : paths) RETURN_IF_ERROR(ReadCatalogFile(path, summary, catalog));
  PreferLiveEntries(catalog.updates);
  SetExportId(catalog.shop_products);
  return catalog;
}

}  // namespace rosenets
