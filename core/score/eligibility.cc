#include "core/score/eligibility.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

#include "core/select/pool.h"

namespace rosenets {
namespace {

const Families& NoFamilies() {
  static const Families none;
  return none;
}

}  // namespace

Eligibility::Eligibility(const ShopView& shop, const Query& query, std::vector<uint8_t>& flags)
    : members_(shop.graph),
      pooled_(query.method.mode == Mode::kPersonal && !shop.graph.families().empty()),
      graph_(pooled_ ? shop.graph.by_family() : shop.graph),
      families_(query.method.mode == Mode::kPersonal ? shop.graph.families() : NoFamilies()),
      catalog_(shop.catalog),
      similarity_(shop.similarity),
      query_(query),
      flags_(flags),
      wanted_(query.narrowed() ? kAdmitted : 0),
      priced_(query.min_price || query.max_price) {
  if (flags_.size() < shop.graph.ids().size()) flags_.resize(shop.graph.ids().size());
  ListHistory();
  if (query.allow_repeats && (requested_ > 0 || pooled_)) CountTimesBought();
  Exclude();
  for (const std::string& category : query.exclude_categories)
    catalog_.ForEachIn(category, [&](Product member) { SetFlag(member, kBarred); });
  if (query.narrowed()) Narrow();
}

Eligibility::~Eligibility() {
  for (const OwnedProduct& owned : history_) {
    if (owned.product != kUnknownProduct) flags_[owned.product] = 0;
  }
  for (const Product product : flagged_) flags_[product] = 0;
}

void Eligibility::SetFlag(Product product, uint8_t flag) {
  if ((flags_[product] & ~kSeen) == 0) flagged_.push_back(product);
  flags_[product] |= flag;
}

void Eligibility::ListHistory() {
  history_.reserve(query_.history.size() + query_.stored.size());
  const auto meet = [&](OwnedProduct owned) {
    if (owned.product != kUnknownProduct) {
      owned.product = families_.Of(owned.product);
      if (flags_[owned.product] != 0) return;
      flags_[owned.product] = kInHistory;
    }
    history_.push_back(owned);
  };
  std::for_each(query_.history.rbegin(), query_.history.rend(), [&](Product product) {
    meet({product, 1});
  });
  requested_ = history_.size();
  std::for_each(query_.stored.rbegin(), query_.stored.rend(), meet);
}

// The sum over the members. Each mention in the request is one more.
void Eligibility::CountTimesBought() {
  absl::flat_hash_map<Product, uint32_t> of_member(query_.stored.size());
  for (const OwnedProduct& owned : query_.stored) of_member[owned.product] = owned.times;
  for (const Product member : query_.history) ++of_member[member];
  absl::flat_hash_map<Product, uint32_t> of_family(history_.size());
  for (const auto& [member, times] : of_member) of_family[families_.Of(member)] += times;
  for (OwnedProduct& owned : history_) owned.times = of_family[owned.product];
}

void Eligibility::Exclude() {
  const auto exclude = [&](Product product) { SetFlag(product, kExcluded); };
  for (const Product product : query_.exclude) {
    if (product == kUnknownProduct) continue;
    exclude(product);  // As a label.
    exclude(families_.Of(product));
  }
  const bool personal = query_.method.mode == Mode::kPersonal;
  const Families& families = *catalog_.families();
  const auto exclude_family = [&](Product family) {
    exclude(family);
    if (!personal) std::ranges::for_each(families.Variants(family), exclude);
  };
  for (const Product member : query_.shown) {
    exclude(families_.Of(member));
    exclude_family(families.Of(member));
    similarity_.ForEachNamesake(families.Of(member), exclude_family);
  }
  for (const auto [member, type] : query_.events) {
    if (type != EventType::kDismiss) continue;
    exclude(member);
    exclude_family(families.Of(member));
  }
  if (!personal) return;
  absl::flat_hash_set<Product> titles;
  for (const OwnedProduct& named : history().first(requested_)) {
    const std::optional<Product> title = similarity_.SharedTitleOf(named.product);
    if (title && titles.insert(*title).second) similarity_.ForEachNamesake(named.product, exclude);
  }
  for (const Product member : query_.returned) {
    if ((flags_[families_.Of(member)] & kInHistory) == 0) exclude(families_.Of(member));
  }
}

void Eligibility::Narrow() {
  std::optional<std::vector<Product>> members;  // Those that every filter so far admits.
  std::vector<Product> seen;
  const auto see = [&](Product product) {
    if ((flags_[product] & kSeen) == 0) seen.push_back(product);
    flags_[product] |= kSeen;
  };
  const auto take_seen = [&] {
    for (const Product product : seen) flags_[product] -= kSeen;
    return std::exchange(seen, {});
  };
  const auto keep_seen = [&] {
    if (members)
      std::erase_if(*members, [&](Product member) { return (flags_[member] & kSeen) == 0; });
    std::vector<Product> all = take_seen();
    if (!members) members = std::move(all);
  };
  for (const Product named : query_.only) {
    if (named == kUnknownProduct) continue;
    see(named);
    std::ranges::for_each(catalog_.families()->Variants(named), see);
  }
  if (!query_.only.empty()) keep_seen();
  for (const std::string& category : query_.categories) catalog_.ForEachIn(category, see);
  if (!query_.categories.empty()) keep_seen();
  for (const std::string& category : query_.all_categories) {
    catalog_.ForEachIn(category, see);
    keep_seen();
  }
  for (const Product member : members.value_or(std::vector<Product>())) {
    SetFlag(member, kAdmitted);
    see(families_.Of(member));
  }
  admitted_ = take_seen();
}

bool Eligibility::InPriceRange(Product member) const {
  const std::optional<Money> price = catalog_.PriceOf(member);
  return price && price >= query_.min_price.value_or(0) &&
         price <= query_.max_price.value_or(*price);
}

bool Eligibility::AnyAvailable(Product product) const {
  const auto available = [&](Product member) { return IsAvailable(member); };
  return std::ranges::any_of(families_.Variants(product), available) ||
         (families_.Of(product) == product && available(product));
}

template <typename Wanted>
Product Eligibility::LatestInHistory(Wanted wanted) const {
  const auto named = std::find_if(query_.history.rbegin(), query_.history.rend(), wanted);
  if (named != query_.history.rend()) return *named;
  const auto held = std::find_if(query_.stored.rbegin(), query_.stored.rend(),
                                 [&](const OwnedProduct& owned) { return wanted(owned.product); });
  return held != query_.stored.rend() ? held->product : kUnknownProduct;
}

template <typename Wanted>
Product Eligibility::LatestViewed(Wanted wanted) const {
  const auto found = std::find_if(query_.events.rbegin(), query_.events.rend(),
                                  [&](const KnownEvent& event) { return wanted(event.product); });
  return found != query_.events.rend() ? found->product : kUnknownProduct;
}

Product Eligibility::Shown(Product product) const {
  if (!pooled_) return product;
  if ((flags_[product] & kInHistory) != 0) {
    const Product had = LatestInHistory(
        [&](Product member) { return families_.Of(member) == product && IsAvailable(member); });
    if (had != kUnknownProduct) return had;
  }
  const Product viewed = LatestViewed(
      [&](Product member) { return families_.Of(member) == product && IsAvailable(member); });
  if (viewed != kUnknownProduct) return viewed;
  Product best = kUnknownProduct;
  families_.ForEachMember(product, [&](Product member) {
    if (IsAvailable(member) && (best == kUnknownProduct || members_.SellsBetter(member, best)))
      best = member;
  });
  return best;
}

bool Eligibility::ShowsOwned(Product product) const {
  if (!pooled_) return true;
  // A former id stands for the product, unless that has several variants to choose from.
  const auto has_one_on_offer = [&] {
    int count = 0;
    families_.ForEachMember(product, [&](Product member) { count += IsAvailable(member) ? 1 : 0; });
    return count == 1;
  };
  return LatestInHistory([&](Product member) {
           return families_.Of(member) == product &&
                  (IsAvailable(member) || (catalog_.Find(member).former_id && has_one_on_offer()));
         }) != kUnknownProduct;
}

std::vector<Product> Eligibility::Pins() const {
  std::vector<Product> pins;
  absl::flat_hash_set<Product> taken;
  for (const OwnedProduct& named : history().first(requested_))
    taken.insert(similarity_.SharedTitleOf(named.product).value_or(named.product));
  for (const Product pin : query_.pinned) {
    const Product family = families_.Of(pin);
    if (pin == kUnknownProduct || !Allows(family)) continue;
    // A parent stands for its variants.
    const Product member = pin == family ? Shown(family) : pin;
    if (IsAvailable(member) &&
        taken.insert(similarity_.SharedTitleOf(family).value_or(family)).second)
      pins.push_back(member);
  }
  return pins;
}

Product Eligibility::AsNamed(Product product) const {
  if (!pooled_) return product;
  return LatestInHistory([&](Product member) { return families_.Of(member) == product; });
}

Product Eligibility::AsViewed(Product product) const {
  if (!pooled_) return product;
  const Product viewed =
      LatestViewed([&](Product member) { return families_.Of(member) == product; });
  return viewed != kUnknownProduct ? viewed : AsNamed(product);
}

std::vector<Product> Eligibility::BestSellers(size_t count, bool with_repeats) const {
  const auto allowed = [&](Product product) {
    return with_repeats ? Allows(product) : AllowsNew(product);
  };
  std::vector<Product> best;
  best.reserve(std::min(count, flags_.size()));
  if (query_.narrowed()) {
    std::ranges::copy_if(admitted_, std::back_inserter(best), allowed);
    count = std::min(count, best.size());
    std::ranges::partial_sort(best, best.begin() + static_cast<ptrdiff_t>(count),
                              [&](Product a, Product b) { return graph_.SellsBetter(a, b); });
    best.resize(count);
    return best;
  }
  for (const Product product : graph_.best_sellers()) {
    if (best.size() == count) return best;
    if (allowed(product)) best.push_back(product);
  }
  absl::flat_hash_set<Product> unsold;  // The families that have been tested.
  for (const Product member : catalog_.products()) {
    if (best.size() == count) return best;
    const Product product = families_.Of(member);
    if (graph_.buyers(product) == 0 &&
        (families_.Variants(product).empty() || unsold.insert(product).second) && allowed(product))
      best.push_back(product);
  }
  return best;
}

std::vector<Product> Eligibility::Trending(size_t count, bool with_repeats) const {
  const auto allowed = [&](Product product) {
    return with_repeats ? Allows(product) : AllowsNew(product);
  };
  std::vector<Product> best;
  if (!query_.narrowed()) {
    for (const Product product : graph_.sales().trending()) {
      if (best.size() == count) break;
      if (allowed(product)) best.push_back(product);
    }
    return best;
  }
  std::vector<Pool::Member> selling;
  for (const Product product : admitted_) {
    const double trend = graph_.sales().TrendKey(product);
    if (trend > 0 && allowed(product)) selling.push_back({product, trend});
  }
  KeepBest(count, graph_.ids(), selling);
  for (const Pool::Member& member : selling) best.push_back(member.product);
  return best;
}

std::vector<Product> Eligibility::MostBought(size_t count) const {
  std::vector<OwnedProduct> own = history_;
  std::ranges::stable_sort(own, std::greater(), &OwnedProduct::times);
  std::vector<Product> products;
  for (const OwnedProduct& owned : own) {
    if (products.size() < count && AllowsRepeat(owned.product)) products.push_back(owned.product);
  }
  std::ranges::copy(BestSellers(count - products.size(), false), std::back_inserter(products));
  return products;
}

}  // namespace rosenets
