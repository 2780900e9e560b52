#include "core/shop/customer_state.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

#include "core/shop/model.h"

namespace rosenets {
namespace {

constexpr size_t kNowhere = SIZE_MAX;

struct Held {
  int64_t units = 0;
  uint32_t times = 0;
  size_t raised_at = kNowhere;  // Its place among the lines that bought something.
  size_t bought_at = kNowhere;
  const Order* bought_in = nullptr;
  bool was_returned = false;
};

void Buy(const Order* order, int32_t quantity, size_t place, Held& held) {
  if (held.units == 0) held.raised_at = place;
  if (held.bought_in != order) ++held.times;
  held.units += quantity;
  held.bought_at = place;
  held.bought_in = order;
}

// The products that the order buys, each once, or none if they are too many.
std::vector<Product> BasketOf(const Order& order, NumberProduct number) {
  std::vector<Product> products;
  products.reserve(std::min(order.lines.size(), Constants::kLargestBasket));
  for (const Line& line : order.lines) {
    if (line.quantity <= 0) continue;
    const Product product = number(line.product_id);
    if (std::ranges::find(products, product) != products.end()) continue;
    if (products.size() == Constants::kLargestBasket) return {};
    products.push_back(product);
  }
  return products;
}

}  // namespace

CustomerState Replay(Model model, std::span<const Order* const> orders, NumberProduct number) {
  return ReplayOnward(model, orders, number, [](Product) { return 0U; });
}

CustomerState ReplayOnward(Model model, std::span<const Order* const> orders, NumberProduct number,
                           absl::FunctionRef<uint32_t(Product)> times_bought) {
  size_t lines = 0;
  for (const Order* order : orders) lines += order->lines.size();
  absl::flat_hash_map<Product, Held> owned_products(lines);
  std::vector<Product> bought;
  bought.reserve(lines);
  CustomerState state;

  for (const Order* order : orders) {
    for (const Line& line : order->lines) {
      if (line.quantity == 0) continue;
      const Product product = number(line.product_id);
      const auto [entry, is_new] = owned_products.try_emplace(product);
      Held& held = entry->second;
      if (is_new) held.units = held.times = times_bought(product);
      if (line.quantity > 0) {
        Buy(order, line.quantity, bought.size(), held);
        bought.push_back(product);
      } else if ((held.units += line.quantity) <= 0) {
        if (!held.was_returned) state.returned.push_back(product);
        held = {.was_returned = true};
      }
    }
  }

  std::erase_if(state.returned, [&](Product product) { return owned_products[product].units > 0; });
  state.sequence.reserve(owned_products.size());
  state.history.reserve(owned_products.size());
  for (size_t place = 0; place < bought.size(); ++place) {
    const Held& held = owned_products[bought[place]];
    if (held.raised_at == place || model == Model::kLinks) state.sequence.push_back(bought[place]);
    if (held.bought_at == place)
      state.history.push_back({bought[place], held.times, DayOf(*held.bought_in)});
  }
  return state;
}

std::vector<BasketChange> BasketsOf(std::span<const Order* const> orders, NumberProduct number,
                                    absl::FunctionRef<bool(Product)> bought_before) {
  std::vector<BasketChange> baskets;
  absl::flat_hash_set<Product> seen;
  for (const Order* order : orders) {
    std::vector<Product> products = BasketOf(*order, number);
    const auto old = std::ranges::stable_partition(products, [&](Product product) {
      return !seen.contains(product) && !bought_before(product);
    });
    if (const auto count = static_cast<uint32_t>(products.size() - old.size()); count > 0)
      baskets.push_back({std::move(products), count});
    if (order == orders.back()) break;
    for (const Line& line : order->lines) {
      if (line.quantity != 0) seen.insert(number(line.product_id));
    }
  }
  return baskets;
}

std::vector<BasketChange> Difference(std::vector<BasketChange> before,
                                     std::vector<BasketChange> after) {
  if (before.empty()) return after;
  std::ranges::sort(before);
  std::ranges::sort(after);
  std::vector<BasketChange> changes;
  std::ranges::set_difference(before, after, std::back_inserter(changes));
  for (BasketChange& gone : changes) gone.sign = -1;
  std::ranges::set_difference(after, before, std::back_inserter(changes));
  return changes;
}

}  // namespace rosenets
