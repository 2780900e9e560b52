#include "core/shop/catalog.h"

#include <algorithm>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_replace.h"

#include "core/shop/fees.h"

namespace rosenets {

std::set<std::string> WithAncestors(const std::vector<std::string>& categories) {
  std::set<std::string> all(categories.begin(), categories.end());
  for (const std::string& path : categories) {
    for (size_t end = path.find(" > "); end != std::string::npos; end = path.find(" > ", end + 1))
      all.insert(path.substr(0, end));
  }
  return all;
}

Catalog Catalog::With(Changes changes, ProductIds& ids) const {
  Catalog next = *this;
  next.Reparent(changes, ids);
  next.Recategorise(changes);
  next.List(changes, ids);

  absl::flat_hash_map<size_t, std::shared_ptr<Page>> copies;
  for (const auto& [product, listing] : changes) {
    next.has_parent_[product] = !listing.parent_id.empty();
    next.has_files_ |= listing.catalog_time.has_value();
    std::shared_ptr<const Page>& page = next.pages_[product / kPageSize];
    std::shared_ptr<Page>& copy = copies[product / kPageSize];
    if (copy == nullptr) {
      page = copy = std::make_shared<Page>(page == nullptr ? Page(kPageSize) : *page);
    }
    (*copy)[product % kPageSize] = listing;
  }
  absl::flat_hash_set<Product> affected;
  for (const auto& [product, listing] : changes) {
    affected.insert({product, families_->Of(product), next.families_->Of(product)});
    const std::span<const Product> variants = next.families_->Variants(product);
    affected.insert(variants.begin(), variants.end());
  }
  for (const Product product : affected) next.DeriveFacts(product, ids);
  return next;
}

Catalog Catalog::Without(std::span<const Product> products) const {
  Catalog next = *this;
  for (const Product product : products) next.facts_[product] &= kHasVariants;
  std::vector<Product> kept = *by_id_;
  std::erase_if(kept, [&](Product product) { return !next.Lists(product); });
  next.by_id_ = std::make_shared<std::vector<Product>>(std::move(kept));
  return next;
}

void Catalog::DeriveFacts(Product product, const ProductIds& ids) {
  const Listing& listing = Find(product);
  const Listing& parent = Find(families_->Of(product));
  const auto is_variant = [&](Product member) {
    return !Find(member).former_id && Find(member).operator_hides == OperatorHides::kNothing;
  };
  const std::string& title = listing.title.empty() ? parent.title : listing.title;
  const auto bit = [](Fact fact, bool holds) { return holds ? fact : 0; };
  facts_[product] =
      bit(kHasEntry, Lists(product)) | bit(kDescribed, Lists(product) && !listing.placeholder) |
      bit(kHasVariants,
          !HasParent(product) && std::ranges::any_of(families_->Variants(product), is_variant)) |
      bit(kParentOnly, listing.parent_only) | bit(kSoldOut, !listing.in_stock) |
      bit(kHiddenByShop, listing.hidden) |
      bit(kHiddenByOperator, listing.operator_hides != OperatorHides::kNothing ||
                                 parent.operator_hides == OperatorHides::kFamily) |
      bit(kFee, !listing.not_a_fee && !parent.not_a_fee &&
                    NamesAFee(title.empty() ? ids[product] : title));
}

std::optional<Money> Catalog::PriceOf(Product product) const {
  const std::optional<Price>& own = Find(product).price;
  const std::optional<Price>& price = own ? own : Find(families_->Of(product)).price;
  return price ? std::optional(price->current()) : std::nullopt;
}

const Listing& Catalog::Find(Product product) const {
  static const Listing unlisted;
  return Lists(product) ? (*pages_[product / kPageSize])[product % kPageSize] : unlisted;
}

std::vector<std::string> Catalog::CategoryNames() const {
  std::vector<std::string> names;
  for (const auto& [name, members] : *categories_) names.push_back(name);
  std::ranges::sort(names);
  return names;
}

std::span<const Product> Catalog::Members(const std::string& category) const {
  const auto found = categories_->find(category);
  if (found == categories_->end()) return {};
  return *found->second;
}

std::span<const Product> Catalog::MembersByAnyPath(const std::string& category) const {
  if (categories_->contains(category)) return Members(category);
  return Members(absl::StrReplaceAll(category, {{"/", " > "}}));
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
    for (const std::string& category : WithAncestors(Find(product).categories))
      affected.try_emplace(category);
    for (const std::string& category : WithAncestors(listing.categories))
      affected[category].push_back(product);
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
  facts_.resize(ids.size());
  has_parent_.resize(ids.size());
  pages_.resize(ids.size() / kPageSize + 1);
  std::vector<Product> added;
  for (const auto& [product, listing] : changes) {
    if (!Lists(product)) added.push_back(product);
    facts_[product] |= kHasEntry;
  }
  if (!added.empty()) by_id_ = std::make_shared<std::vector<Product>>(ids.Merge(*by_id_, added));
}

}  // namespace rosenets
