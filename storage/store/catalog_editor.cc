#include "storage/store/catalog_editor.h"

#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"

#include "core/base/bytes.h"
#include "core/products/apply_shop_product.h"

namespace rosenets {

namespace {

// When the shop said all this, by its own clock or by that of the file.
absl::Time TimeOfShopProduct(const ShopProduct& product, absl::Time now) {
  uint64_t version = product.own.version;
  for (const ShopItem& variant : product.variants) version = std::max(version, variant.version);
  if (version == 0 || version > INT64_MAX) return now;
  return std::min(now, absl::FromUnixMicros(static_cast<int64_t>(version)));
}

}  // namespace

absl::Status CatalogEditor::Apply(const UpdateProducts& command, Receipt& receipt) {
  for (const ShopProduct& product : command.shop_products)
    RETURN_IF_ERROR(Apply(product, command.now, receipt));
  for (const ProductUpdate& update : command.updates) {
    if (!command.from_orders) {
      RETURN_IF_ERROR(
          Apply(update, std::min(command.now, update.as_of.value_or(command.now)), receipt));
    } else if (shop_.BuyersOf(shop_.ids.Find(update.product_id)) > 0) {
      ASSIGN_OR_RETURN(Draft * draft, DraftOf(update.product_id));
      update.FillGapsOf(draft->listing);
    }
  }
  return absl::OkStatus();
}

absl::Status CatalogEditor::Apply(const ShopProduct& product, absl::Time now, Receipt& receipt) {
  const absl::Time time = TimeOfShopProduct(product, now);
  ShopProductChanges changes =
      ApplyShopProduct(product, *shop_.catalog.Share(), shop_.ids, shop_.shop_products);
  if (!changes.updates.empty() || product.own.deleted_version > 0 || product.only_tracking())
    ++receipt.accepted;
  receipt.outdated += changes.outdated;
  const bool from_file = product.own.export_id != 0;
  for (ProductUpdate& update : changes.updates) {
    if (from_file) update.as_of = time;
    if (from_file && !update.placeholder) update.catalog_time = time;
    RETURN_IF_ERROR(Apply(std::move(update), time, receipt));
  }
  for (const auto& [from, to] : changes.renamed) {
    ASSIGN_OR_RETURN(const Draft* old, DraftOf(from));
    const OperatorHides hides = old->listing.operator_hides;
    if (hides != OperatorHides::kNothing && old->listing.former_id)
      RETURN_IF_ERROR(
          Apply(ProductUpdate{.product_id = to, .operator_hides = hides}, time, receipt));
  }
  return absl::OkStatus();
}

absl::StatusOr<CatalogEditor::Draft*> CatalogEditor::DraftOf(const std::string& product_id) {
  const Catalog& catalog = *shop_.catalog.Share();
  const Product product = shop_.ids.Add(product_id);
  const auto [draft, is_new] = drafts_.try_emplace(product, Draft{{.placeholder = true}});
  if (is_new && catalog.Lists(product)) {
    ASSIGN_OR_RETURN(const auto times,
                     database_.Get(ColumnFamily::kRecords, FieldTimesKey(product_id)));
    draft->second = {catalog.Find(product), DecodeFieldTimes(times.value_or(""))};
  }
  return &draft->second;
}

absl::Status CatalogEditor::Apply(ProductUpdate update, absl::Time time, Receipt& receipt) {
  ASSIGN_OR_RETURN(Draft * draft, DraftOf(update.product_id));
  const auto note = [&](char letter, absl::Time set) {
    const auto [known, is_new] = draft->times.try_emplace(letter, set);
    draft->times_changed |= is_new || known->second < set;
    known->second = std::max(known->second, set);
  };
  bool held_back = false;
  ForEachListingField([&](char letter, auto held, auto sent) {
    auto& value = update.*sent;
    if (!value.has_value()) return;
    note(letter, time);
    // File systems and shops round their times, so within one second the last to arrive counts.
    if (update.as_of && absl::ToUnixSeconds(time) < absl::ToUnixSeconds(draft->times[letter])) {
      held_back |= *value != draft->listing.*held;
      value.reset();
    }
  });
  receipt.outdated += held_back ? 1 : 0;
  if (update.catalog_time)
    note(kCatalogTimeLetter, *(update.catalog_time = std::min(*update.catalog_time, time)));
  update.ApplyTo(draft->listing);
  return absl::OkStatus();
}

void CatalogEditor::ForgetUnsoldProducts() {
  absl::flat_hash_map<Product, int64_t> gained;
  for (const CustomerChange& change : commit_.journal.changes) {
    if (const Customer* before = shop_.customers.Find(change.key)) {
      for (const OwnedProduct& owned : before->state().history) --gained[owned.product];
    }
    for (const OwnedProduct& owned : change.state.history) ++gained[owned.product];
  }
  const Catalog& catalog = *shop_.catalog.Share();
  for (const Product product : catalog.products()) {
    if (!catalog.Find(product).from_orders || shop_.BuyersOf(product) + gained[product] > 0)
      continue;
    Listing listing = catalog.Find(product);
    listing.title.clear();
    listing.from_orders = false;
    if (listing.placeholder) {
      listing.categories.clear();
      listing.hidden = false;
    }
    if (listing == Listing{.placeholder = true}) commit_.unlisted.push_back(product);
    drafts_[product].listing = std::move(listing);
    commit_.purge.insert(kPurgeCatalog);
  }
}

void CatalogEditor::Finish() {
  for (const auto& [key, before] : shop_.shop_products.TakeChanges()) {
    const ShopProduct* after = shop_.shop_products.Find(key);
    if (after != nullptr && before == *after) continue;
    if (before) commit_.DeleteRecord(ShopProductKey(*before), EncodeShopProduct(*before));
    if (after != nullptr) commit_.PutRecord(ShopProductKey(*after), EncodeShopProduct(*after));
  }
  const Catalog& catalog = *shop_.catalog.Share();
  const absl::flat_hash_set<Product> unlisted(commit_.unlisted.begin(), commit_.unlisted.end());
  for (auto& [product, draft] : drafts_) {
    const std::string& id = shop_.ids[product];
    Listing& listing = draft.listing;
    if (draft.times_changed) commit_.Write(FieldTimesKey(id), EncodeFieldTimes(draft.times));
    if (catalog.Lists(product)) {
      if (listing == catalog.Find(product)) continue;
      commit_.Discount(ListingKey(id), EncodeListing(id, catalog.Find(product)));
    }
    if (unlisted.contains(product)) {
      commit_.Write(ListingKey(id), std::nullopt);
      commit_.Write(FieldTimesKey(id), std::nullopt);
    } else {
      commit_.PutRecord(ListingKey(id), EncodeListing(id, listing));
    }
    if (!listing.parent_id.empty()) shop_.ids.Add(listing.parent_id);
    commit_.listings.emplace_back(product, std::move(listing));
  }
}

}  // namespace rosenets
