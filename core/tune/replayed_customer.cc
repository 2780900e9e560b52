#include "core/tune/replayed_customer.h"

#include <algorithm>
#include <utility>

namespace rosenets {

void ReplayedCustomer::Apply(Model model, const Order& order, ProductIds& ids,
                             GraphChange& change) {
  ++orders_;
  const bool had_any = !held_.empty();
  size_t appended = 0;  // To the sequence, since `change` last heard of it.
  for (const Line& line : order.lines) {
    if (line.quantity == 0) continue;
    const Product product = ids.Add(line.product_id);
    Held& held = held_[product];
    const Holding before{product, held.times, held.day};
    held.units += line.quantity;
    if (line.quantity > 0) {
      if (before.times == 0 || model == Model::kLinks) {
        walk_.push_back(product);
        ++appended;
      }
      held.times += std::exchange(held.last_order, orders_) != orders_ ? 1 : 0;
      held.day = DayOf(order);
      held.last_line = ++lines_;
      change.Rebuy(before, {product, held.times, held.day});
    } else if (held.units <= 0) {
      held_.erase(product);
      change.Rebuy(before, {product, 0});
      if (before.times == 0 || model == Model::kLinks) continue;
      change.Extend(walk_, std::exchange(appended, 0));
      change.Remove(walk_, std::ranges::find(walk_, product) - walk_.begin());
    }
  }
  change.Extend(walk_, appended);
  change.AddCustomers(int{!held_.empty()} - int{had_any});
}

std::vector<Holding> ReplayedCustomer::history() const {
  std::vector<std::pair<uint32_t, Holding>> by_line;
  by_line.reserve(held_.size());
  for (const auto& [product, held] : held_)
    by_line.emplace_back(held.last_line, Holding{product, held.times, held.day});
  std::ranges::sort(by_line, {}, &std::pair<uint32_t, Holding>::first);
  std::vector<Holding> history;
  history.reserve(by_line.size());
  for (const auto& [line, holding] : by_line) history.push_back(holding);
  return history;
}

}  // namespace rosenets
