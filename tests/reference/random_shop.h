// Seeded, untidy orders for property tests.
#pragma once

#include <algorithm>
#include <random>
#include <string>
#include <vector>

#include "core/shop/order.h"

namespace rosenets {

class Random {
 public:
  explicit Random(uint64_t seed) : engine_(seed) {}

  int Below(size_t limit) { return static_cast<int>(engine_() % limit); }
  bool OneIn(int odds) { return Below(odds) == 0; }
  double Fraction() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }
  // Low numbers are far commoner.
  std::string ProductId(int products) { return "p" + std::to_string(Below(1 + Below(products))); }

  template <typename T>
  void Shuffle(std::vector<T>& items) {
    std::ranges::shuffle(items, engine_);
  }

 private:
  std::mt19937_64 engine_;
};

struct ShopShape {
  int orders = 80;
  int customers = 12;
  int products = 30;
  int lines = 5;
};

// With guests, equal times, returns, zero quantities, edits and cancellations. No two conflict.
inline std::vector<Order> RandomOrders(Random& random, ShopShape shape = {}) {
  std::vector<Order> versions;
  for (int number = 0; number < shape.orders; ++number) {
    Order order{.order_id = "o" + std::to_string(number)};
    if (!random.OneIn(6)) order.customer_id = "c" + std::to_string(random.Below(shape.customers));
    do {
      order.time = absl::FromUnixSeconds(1'600'000'000 + random.Below(shape.orders));
      order.lines.resize(1 + random.Below(shape.lines));
      for (Line& line : order.lines) {
        line = {random.ProductId(shape.products),
                random.OneIn(8) ? -random.Below(4) : 1 + random.Below(2)};
      }
      versions.push_back(order);
      if (random.OneIn(12)) versions.emplace_back(order).cancelled = true;
      ++order.revision;
    } while (random.OneIn(6));
  }
  return versions;
}

// The same with two of them a day.
inline std::vector<Order> RandomOrdersOverDays(Random& random, ShopShape shape = {}) {
  std::vector<Order> versions = RandomOrders(random, shape);
  const absl::Time first = absl::FromUnixSeconds(1'600'000'000);
  for (Order& order : versions) order.time = first + 43'200 * (order.time.value_or(first) - first);
  return versions;
}

// Fashions pass, so a scorer can beat the formula, which knows only the best-sellers of all time.
inline std::vector<Order> OrdersOfPassingFashions(int count = 2'200) {
  Random random(7);
  std::vector<Order> orders;
  for (int number = 0; number < count; ++number) {
    Order& order = orders.emplace_back(
        Order{.order_id = "o" + std::to_string(number),
              .customer_id = "c" + std::to_string(random.Below(count / 3)),
              .time = absl::FromUnixSeconds(1'600'000'000 + 3'600 * int64_t{number})});
    for (int line = 1 + random.Below(3); line > 0; --line)
      order.lines.push_back(
          {"p" + std::to_string(number / 16 + random.Below(1 + random.Below(14)))});
  }
  return orders;
}

}  // namespace rosenets
