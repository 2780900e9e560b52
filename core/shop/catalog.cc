#include "core/shop/catalog.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"

#include "core/base/status_macros.h"
#include "core/shop/limits.h"

namespace rosenets {

ProductUpdate ProductUpdate::To(std::string product_id, const Listing& listing) {
  return {std::move(product_id), listing.in_stock,  listing.title,
          listing.categories,    listing.parent_id, listing.hidden};
}

void ProductUpdate::ApplyTo(Listing& listing) const {
  if (in_stock) listing.in_stock = *in_stock;
  if (title) listing.title = *title;
  if (parent_id) listing.parent_id = *parent_id;
  if (hidden) listing.hidden = *hidden;
  if (!categories) return;
  listing.categories = *categories;
  std::ranges::sort(listing.categories);
  listing.categories.erase(std::ranges::unique(listing.categories).begin(),
                           listing.categories.end());
}

absl::Status CheckProductUpdate(const ProductUpdate& update) {
  RETURN_IF_ERROR(CheckId("product_id", update.product_id));
  if (update.title) {
    RETURN_IF_ERROR(CheckLimit("title", update.title->size(), kMaxTitleBytes, "bytes"));
  }
  if (update.parent_id) RETURN_IF_ERROR(CheckIdLength("parent_id", *update.parent_id));
  if (!update.categories) return absl::OkStatus();
  for (const std::string& category : *update.categories) {
    RETURN_IF_ERROR(CheckId("categories", category));
  }
  return CheckLimit("categories", update.categories->size(), kMaxCategories, "entries");
}

Catalog Catalog::With(Changes changes, ProductIds& ids) const {
  Catalog next = *this;
  next.Reparent(changes, ids);
  next.Recategorise(changes);
  next.List(changes, ids);

  absl::flat_hash_map<size_t, std::shared_ptr<Page>> copies;
  for (const auto& [product, listing] : changes) {
    next.unavailable_[product] = !listing.in_stock || listing.hidden;
    next.has_parent_[product] = !listing.parent_id.empty();
    std::shared_ptr<const Page>& page = next.pages_[product / kPageSize];
    std::shared_ptr<Page>& copy = copies[product / kPageSize];
    if (copy == nullptr) {
      page = copy = std::make_shared<Page>(page == nullptr ? Page(kPageSize) : *page);
    }
    (*copy)[product % kPageSize] = listing;
  }
  return next;
}

const Listing& Catalog::Find(Product product) const {
  static const Listing unlisted;
  return Lists(product) ? (*pages_[product / kPageSize])[product % kPageSize] : unlisted;
}

std::span<const Product> Catalog::Members(const std::string& category) const {
  const auto found = categories_->find(category);
  if (found == categories_->end()) return {};
  return *found->second;
}

void Catalog::Reparent(Changes changes, ProductIds& ids) {
  std::vector<std::pair<Product, Product>> moves;
  for (const auto& [product, listing] : changes) {
    const Product family = listing.parent_id.empty() ? product : ids.Add(listing.parent_id);
    if (family != families_->Of(product)) moves.emplace_back(product, family);
  }
  if (moves.empty()) return;
  std::vector<Product> family_of(ids.size());
  for (Product product = 0; product < family_of.size(); ++product)
    family_of[product] = families_->Of(product);
  for (const auto& [product, family] : moves) family_of[product] = family;
  families_ = std::make_shared<Families>(std::move(family_of));
}

void Catalog::Recategorise(Changes changes) {
  absl::flat_hash_set<Product> moved;
  absl::flat_hash_map<std::string, std::vector<Product>> affected;
  for (const auto& [product, listing] : changes) {
    if (listing.categories == Find(product).categories) continue;
    moved.insert(product);
    for (const std::string& category : Find(product).categories) affected.try_emplace(category);
    for (const std::string& category : listing.categories) affected[category].push_back(product);
  }
  if (moved.empty()) return;

  auto categories = std::make_shared<Categories>(*categories_);
  for (auto& [category, members] : affected) {
    for (const Product member : Members(category)) {
      if (!moved.contains(member)) members.push_back(member);
    }
    if (members.empty()) {
      categories->erase(category);
    } else {
      (*categories)[category] = std::make_shared<std::vector<Product>>(std::move(members));
    }
  }
  categories_ = std::move(categories);
}

void Catalog::List(Changes changes, const ProductIds& ids) {
  listed_.resize(ids.size());
  unavailable_.resize(ids.size());
  has_parent_.resize(ids.size());
  pages_.resize(ids.size() / kPageSize + 1);
  std::vector<Product> added;
  for (const auto& [product, listing] : changes) {
    if (!listed_[product]) added.push_back(product);
    listed_[product] = true;
  }
  if (!added.empty()) by_id_ = std::make_shared<std::vector<Product>>(ids.Merge(*by_id_, added));
}

}  // namespace rosenets
