// Parses the rows of a catalog table, before their references to each other are resolved.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "client/import/files/catalog_details.h"
#include "client/import/files/read_options.h"
#include "client/import/layouts/table_header.h"
#include "client/import/layouts/unused_columns.h"
#include "core/shop/listing.h"

namespace rosenets {

struct CatalogRow {
  enum class Kind : uint8_t { kProduct, kVariant, kPicture };

  ProductUpdate update;  // As far as the row, and the first row of its product, tell.
  Kind kind = Kind::kProduct;
  bool continues = false;  // Whether it belongs to the same product as the row above.
  bool has_sku = false;
  std::string handle;  // What its product's rows share. It is no row's id.
  std::string sku;  // By which WooCommerce names a parent. Set only if --product-column is given.
  std::string number;  // The shop's own, by which WooCommerce names a parent that has no SKU.
  std::vector<std::string> variants;  // Where a parent lists them, as in Magento.
  std::vector<std::string> skus;      // Where one row stands for several variants, as in Etsy.
  std::string product_image;          // For all of its product's rows.
  std::optional<bool> tracked;
  std::optional<bool> stock_in_parent;  // Whether a parent holds its variants' stock.
  bool draft = false;
  bool only_as_variant = false;           // Hidden, unless a parent that is not lists it.
  const StatusColumn* unclear = nullptr;  // One whose value is not understood.
};

// Takes the rows in the file's order. The arguments must outlive it.
class CatalogRowReader {
 public:
  CatalogRowReader(const Header* header, const ReadOptions* options, PriceReader* prices)
      : header_(*header), options_(*options), details_(header, options, prices) {}

  // The row has no product id if its cells give none. `dropped` gets the reasons for leaving out a
  // price or a link.
  absl::StatusOr<CatalogRow> Read(Cells cells, std::vector<std::string>& dropped);

 private:
  absl::Status ReadIds(Cells cells, CatalogRow& row) const;
  absl::StatusOr<std::string> Id(Cells cells, Column column) const;
  absl::Status ReadFamily(Cells cells, CatalogRow& row) const;
  absl::Status ReadStock(Cells cells, CatalogRow& row) const;
  absl::Status ReadDescription(Cells cells, Cells filled, CatalogRow& row,
                               std::vector<std::string>& dropped) const;
  std::optional<bool> Hides(std::string_view cell, const StatusColumn& column,
                            CatalogRow& row) const;
  void ReadWhetherHidden(Cells cells, CatalogRow& row) const;

  const Header& header_;
  const ReadOptions& options_;
  CatalogDetails details_;
  const std::vector<StatusColumn> statuses_ = StatusColumnsOf(header_);
  const std::vector<size_t> stock_columns_ = header_.IndexesLike(Column::kStock);
  const std::vector<size_t> category_columns_ = header_.IndexesLike(Column::kCategory);
  std::vector<std::string> first_row_;  // Of the current product.
};

}  // namespace rosenets
