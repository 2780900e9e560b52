#include "core/shop/catalog.h"

#include <algorithm>
#include <set>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_replace.h"

#include "core/shop/fees.h"

namespace rosenets {
namespace {

auto BeforeId(Product product, const ProductIds& ids) {
  return [product, &ids](Product other) { return ids.Before(other, product); };
}

auto BeforeNumber(Product product) {
  return [product](Product other) { return other < product; };
}

auto BeforeName(const std::string& name) {
  return [&name](const auto& category) { return category->name < name; };
}

}  // namespace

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

  for (const auto& [product, listing] : changes) {
    next.has_parent_.Edit(product) = !listing.parent_id.empty();
    next.has_files_ |= listing.catalog_time.has_value();
    next.listings_.Edit(product) = std::make_shared<Listing>(listing);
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

Catalog Catalog::Without(std::span<const Product> products, const ProductIds& ids) const {
  Catalog next = *this;
  for (const Product product : products) {
    next.facts_.Edit(product) &= kHasVariants;
    next.listings_.Edit(product) = nullptr;
    next.by_id_.Erase(BeforeId(product, ids));
  }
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
  facts_.Edit(product) =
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
  const Listing* listing = listings_[product].get();
  return listing != nullptr ? *listing : unlisted;
}

std::vector<std::string> Catalog::CategoryNames() const {
  std::vector<std::string> names;
  for (const auto& category : categories_) names.push_back(category->name);
  return names;
}

const Catalog::Category* Catalog::FindCategory(const std::string& name) const {
  const auto* found = categories_.Find(BeforeName(name));
  return found != nullptr && (*found)->name == name ? found->get() : nullptr;
}

const Catalog::Category* Catalog::FindByAnyPath(const std::string& name) const {
  const Category* found = FindCategory(name);
  return found != nullptr ? found : FindCategory(absl::StrReplaceAll(name, {{"/", " > "}}));
}

void Catalog::Reparent(Changes changes, ProductIds& ids) {
  std::vector<std::pair<Product, Product>> moves;
  for (const auto& [product, listing] : changes) {
    const Product family = listing.parent_id.empty() ? product : ids.Add(listing.parent_id);
    if (family != families_->Of(product)) moves.emplace_back(product, family);
  }
  if (!moves.empty()) families_ = std::make_shared<Families>(families_->With(moves));
}

void Catalog::Recategorise(Changes changes) {
  absl::flat_hash_map<std::string, PagedList<Product>> edited;
  const auto members_of = [&](const std::string& name) -> PagedList<Product>& {
    const auto [entry, is_new] = edited.try_emplace(name);
    if (const Category* known = is_new ? FindCategory(name) : nullptr)
      entry->second = known->members;
    return entry->second;
  };
  for (const auto& [product, listing] : changes) {
    if (listing.categories == Find(product).categories) continue;
    for (const std::string& name : WithAncestors(Find(product).categories))
      members_of(name).Erase(BeforeNumber(product));
    for (const std::string& name : WithAncestors(listing.categories))
      members_of(name).Insert(BeforeNumber(product), product);
  }
  for (auto& [name, members] : edited) {
    if (FindCategory(name) != nullptr) categories_.Erase(BeforeName(name));
    if (members.size() > 0)
      categories_.Insert(BeforeName(name),
                         std::make_shared<Category>(Category{name, std::move(members)}));
  }
}

void Catalog::List(Changes changes, const ProductIds& ids) {
  std::vector<Product> added;
  for (const auto& [product, listing] : changes) {
    if (!Lists(product)) added.push_back(product);
    facts_.Edit(product) |= kHasEntry;
  }
  // In order, each search mostly compares the ids that the one before has brought into the cache.
  for (const Product product : ids.Merge({}, std::move(added)))
    by_id_.Insert(BeforeId(product, ids), product);
}

}  // namespace rosenets
