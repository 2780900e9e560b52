#include "core/graph/basket_counts.h"

#include <utility>

#include "core/graph/by_product.h"

namespace rosenets {

const Row& BasketCounts::row(Product product) const {
  static const Row empty;
  const Row* row = nodes_[product].row.get();
  return row != nullptr ? *row : empty;
}

void BasketCounts::Apply(std::span<const BasketChange> changes, RowEditor& editor,
                         OnChange on_change) {
  if (changes.empty()) return;

  struct Place {
    uint32_t basket;
    uint32_t line;
  };
  const ByProduct<Place> baskets(editor.products(), [&](auto emit) {
    for (uint32_t index = 0; index < changes.size(); ++index) {
      for (uint32_t line = 0; line < changes[index].products.size(); ++line)
        emit(changes[index].products[line], {index, line});
    }
  });
  for (Product product = 0; product < editor.products(); ++product) {
    if (baskets[product].empty()) continue;
    int64_t orders = 0;
    int64_t other_lines = 0;
    for (const auto [index, line] : baskets[product]) {
      const BasketChange& basket = changes[index];
      const bool is_new = line < basket.new_products;
      orders += is_new ? basket.sign : 0;
      for (const Product other :
           std::span(basket.products)
               .first(is_new ? basket.products.size() : basket.new_products)) {
        if (other == product) continue;
        editor.Add(other, {.forward = static_cast<uint64_t>(int64_t{basket.sign})});
        other_lines += basket.sign;
      }
    }
    Add(product, orders, other_lines, editor, on_change);
  }
}

void BasketCounts::Add(Product product, int64_t orders, int64_t other_lines, RowEditor& editor,
                       OnChange on_change) {
  orders_.Edit(product) += orders;
  lines_ += orders;
  totals_.digest += orders * Mix(editor.id_hash(product));
  Node& node = nodes_.Edit(product);
  node.other_lines += other_lines;
  pairs_ += other_lines;
  std::shared_ptr<const Row> edited = editor.Finish(product, row(product), totals_);
  on_change(product, edited == nullptr ? nullptr : std::exchange(node.row, std::move(edited)));
}

void BasketCounts::Restore(Product product, uint32_t orders, std::span<const StoredEdge> pairs,
                           RowEditor& editor) {
  if (!pairs.empty()) nodes_.Edit(product).row = editor.Build(product, pairs, totals_);
  int64_t other_lines = 0;
  for (const StoredEdge& pair : pairs) other_lines += static_cast<int64_t>(pair.counts.forward);
  Add(product, orders, other_lines, editor, [](Product, const auto& /*none*/) {});
}

void BasketCounts::SumFamily(const BasketCounts& members, const Families& families, Product family,
                             RowEditor& editor, OnChange on_change) {
  int64_t orders = -int64_t{orders_[family]};
  auto other_lines = -static_cast<int64_t>(nodes_[family].other_lines);
  editor.Subtract(row(family));
  families.ForEachMember(family, [&](Product member) {
    orders += members.orders(member);
    members.row(member).ForEach([&](Product other, Counts counts) {
      if (families.Of(other) == family) return;
      editor.Add(families.Of(other), counts);
      other_lines += static_cast<int64_t>(counts.forward);
    });
  });
  Add(family, orders, other_lines, editor, on_change);
}

}  // namespace rosenets
