#include "core/tune/replayed_customer.h"

#include <algorithm>
#include <utility>

namespace rosenets {

void ReplayedCustomer::Apply(Model model, const Order& order, ProductIds& ids,
                             GraphChange& change) {
  ++orders_;
  const auto was_returned = [&](Product product) {
    return std::ranges::count(returned_, product) > 0;
  };
  change.AddBaskets(BasketsOf(
      std::array{&order}, [&](std::string_view id) { return ids.Add(id); },
      [&](Product product) { return held_.contains(product) || was_returned(product); }));
  const bool had_any = !held_.empty();
  size_t appended = 0;  // To the sequence, since `change` last heard of it.
  for (const Line& line : order.lines) {
    if (line.quantity == 0) continue;
    const Product product = ids.Add(line.product_id);
    Held& held = held_[product];
    const OwnedProduct before{product, held.times, held.day};
    held.units += line.quantity;
    if (line.quantity > 0) {
      if (before.times == 0 || model == Model::kLinks) {
        sequence_.push_back(product);
        ++appended;
      }
      held.times += std::exchange(held.last_order, orders_) != orders_ ? 1 : 0;
      held.day = DayOf(order);
      held.last_line = ++lines_;
      change.ChangeOwned(before, {product, held.times, held.day});
    } else if (held.units <= 0) {
      held_.erase(product);
      if (!was_returned(product)) returned_.push_back(product);
      change.ChangeOwned(before, {product, 0});
      if (before.times == 0 || model == Model::kLinks) continue;
      change.Extend(sequence_, std::exchange(appended, 0));
      change.Remove(sequence_, std::ranges::find(sequence_, product) - sequence_.begin());
    }
  }
  change.Extend(sequence_, appended);
  change.AddCustomers(int{!held_.empty()} - int{had_any});
}

std::vector<OwnedProduct> ReplayedCustomer::history() const {
  std::vector<std::pair<uint32_t, OwnedProduct>> by_line;
  by_line.reserve(held_.size());
  for (const auto& [product, held] : held_)
    by_line.emplace_back(held.last_line, OwnedProduct{product, held.times, held.day});
  std::ranges::sort(by_line, {}, &std::pair<uint32_t, OwnedProduct>::first);
  std::vector<OwnedProduct> history;
  history.reserve(by_line.size());
  for (const auto& [line, owned] : by_line) history.push_back(owned);
  return history;
}

}  // namespace rosenets
