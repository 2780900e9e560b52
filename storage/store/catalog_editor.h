// Works out how one commit's commands change the catalog.
#pragma once

#include "absl/container/flat_hash_map.h"

#include "storage/disk/database.h"
#include "storage/store/commit.h"
#include "storage/store/shop.h"

namespace rosenets {

// A draft on top of the stored catalog. It changes Shop::shop_products at once.
class CatalogEditor {
 public:
  CatalogEditor(const Database& database, Shop& shop, Commit& commit)
      : database_(database), shop_(shop), commit_(commit) {}

  // The receipt's `accepted` counts the command's shop products that were not outdated.
  absl::Status Apply(const UpdateProducts& command, Receipt& receipt);

  // Removes what orders said of the products that have no buyer once the commit's customers have
  // changed. It reads the whole catalog, so only erasures and retention call it.
  void ForgetUnsoldProducts();

  // Writes the changed records into the commit.
  void Finish();

 private:
  struct Draft {
    Listing listing;
    FieldTimes times;
    bool times_changed = false;
  };

  absl::StatusOr<Draft*> DraftOf(const std::string& product_id);
  absl::Status Apply(const ShopProduct& product, absl::Time now, Receipt& receipt);
  absl::Status Apply(ProductUpdate update, absl::Time time, Receipt& receipt);

  const Database& database_;
  Shop& shop_;
  Commit& commit_;
  absl::flat_hash_map<Product, Draft> drafts_;
};

}  // namespace rosenets
