// Reads shops' catalog files.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "client/import/files/import_summary.h"
#include "core/products/shop_product.h"
#include "core/shop/listing.h"

namespace rosenets {

struct CatalogFiles {
  // Returns the entries that the files give by themselves.
  std::vector<ProductUpdate> Listings() const;
  // Marks every product as live whose file does not say whether it is hidden.
  void AssumeLive();

  // From the exports of platforms that also have webhooks. They are applied first. Each of these,
  // and of the updates, has its file's time.
  std::vector<ShopProduct> shop_products;
  std::vector<ProductUpdate> updates;          // From all other files.
  absl::Time oldest = absl::InfiniteFuture();  // Of the files' times.
};

// A file may be a table, a workbook, a feed in XML, or JSON. An empty cell leaves its field unset,
// so that the stored value is kept. Returns an error if a file holds no product.
absl::StatusOr<CatalogFiles> ReadCatalogFiles(std::span<const std::string> paths,
                                              ImportSummary& summary);

}  // namespace rosenets
