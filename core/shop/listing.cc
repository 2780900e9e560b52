#include "core/shop/listing.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

absl::Status CheckLink(const char* field, const std::optional<std::string>& link) {
  if (!link || link->empty() || IsLink(*link)) return absl::OkStatus();
  RETURN_IF_ERROR(CheckLimit(field, link->size(), kMaxLinkBytes, "bytes"));
  return absl::InvalidArgumentError(absl::StrCat(
      field, " is not a link. Send http://…, https://… or a path that starts with one slash."));
}

}  // namespace

ProductUpdate ProductUpdate::To(std::string product_id, const Listing& listing) {
  ProductUpdate update{.product_id = std::move(product_id),
                       .placeholder = listing.placeholder,
                       .from_orders = listing.from_orders,
                       .catalog_time = listing.catalog_time};
  ForEachListingField(
      [&](char /*letter*/, auto held, auto sent) { (update.*sent).emplace(listing.*held); });
  return update;
}

void ProductUpdate::ApplyTo(Listing& listing) const {
  ForEachListingField([&](char /*letter*/, auto held, auto sent) {
    if (const auto& value = this->*sent; value.has_value()) listing.*held = *value;
  });
  listing.placeholder &= placeholder;
  if (title) listing.from_orders = from_orders;
  listing.catalog_time = std::max(listing.catalog_time, catalog_time);
  std::ranges::sort(listing.categories);
  listing.categories.erase(std::ranges::unique(listing.categories).begin(),
                           listing.categories.end());
}

void ProductUpdate::FillGapsOf(Listing& listing) const {
  const bool is_new = listing == Listing{.placeholder = true};
  const bool all_from_orders = is_new || (listing.placeholder && listing.from_orders);
  ProductUpdate gaps{.placeholder = true, .from_orders = true};
  if (listing.title.empty() || listing.from_orders) gaps.title = title;
  if (listing.categories.empty() || all_from_orders) gaps.categories = categories;
  if (is_new) gaps.hidden = hidden;
  gaps.ApplyTo(listing);
  listing.from_orders |= is_new;
}

std::string FitId(std::string id) {
  if (id.size() <= kMaxIdBytes) return id;
  const std::string suffix = absl::StrCat("@", absl::Hex(HashText(id), absl::kZeroPad16));
  id.resize(kMaxIdBytes - suffix.size());
  id.resize(ValidUtf8Prefix(id));
  return id + suffix;
}

void FitDetails(ProductUpdate& update) {
  if (update.title && update.title->size() > kMaxTitleBytes)
    update.title->resize(ValidUtf8Prefix(update.title->substr(0, kMaxTitleBytes)));
  if (!update.categories) return;
  if (update.categories->size() > kMaxCategories) update.categories->resize(kMaxCategories);
  for (std::string& category : *update.categories) category = FitId(std::move(category));
}

bool IsLink(std::string_view text) {
  if (text.size() > kMaxLinkBytes || ValidUtf8Prefix(text) < text.size() ||
      std::ranges::any_of(text, absl::ascii_iscntrl))
    return false;
  // A browser reads a backslash as a slash, and two slashes as the start of a host.
  const auto separates = [&](size_t at) { return text[at] == '/' || text[at] == '\\'; };
  if (text.starts_with('/')) return text.size() == 1 || !separates(1);
  const std::string start = absl::AsciiStrToLower(std::string(text.substr(0, 8)));
  if (!start.starts_with("http://") && start != "https://") return false;
  const size_t host = text.find("//") + 2;
  return host < text.size() && !separates(host) && text[host] != ' ';
}

absl::Status CheckProductUpdate(const ProductUpdate& update) {
  RETURN_IF_ERROR(CheckId("product_id", update.product_id));
  return CheckProductFields(update);
}

absl::Status CheckProductFields(const ProductUpdate& update) {
  if (update.title) {
    RETURN_IF_ERROR(CheckLimit("title", update.title->size(), kMaxTitleBytes, "bytes"));
  }
  if (update.parent_id) RETURN_IF_ERROR(CheckIdLength("parent_id", *update.parent_id));
  const Price price = update.price.value_or(std::nullopt).value_or(Price());
  if (price.regular == kMalformedMoney)
    return absl::InvalidArgumentError(absl::StrCat("price ", std::string(kMoneyRule)));
  if (price.sale && price.sale->amount == kMalformedMoney)
    return absl::InvalidArgumentError(absl::StrCat("sale.price ", std::string(kMoneyRule)));
  RETURN_IF_ERROR(CheckLink("image_url", update.image_url));
  RETURN_IF_ERROR(CheckLink("url", update.url));
  if (!update.categories) return absl::OkStatus();
  for (const std::string& category : *update.categories) {
    RETURN_IF_ERROR(CheckId("categories", category));
  }
  return CheckLimit("categories", update.categories->size(), kMaxCategories, "entries");
}

}  // namespace rosenets
