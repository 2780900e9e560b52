// A batch of changes to customers that has not been applied to the graph yet.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/shop/customer_state.h"
#include "core/shop/families.h"
#include "core/shop/model.h"

namespace rosenets {

// Holds the changed parts of sequences, not the up to 100 edge updates that each step implies:
// GraphBuilder sums those row by row.
class GraphChange {
 public:
  // Part of a sequence, whose pairs are added or taken back. The steps in [begin, end) changed;
  // those around them are context, and a pair counts unless it lies wholly on one side.
  struct Segment {
    size_t offset;  // Of its first step in steps().
    uint32_t size;
    uint32_t begin;
    uint32_t end;
    int32_t sign;
  };

  struct Buyers {
    Product product;
    int16_t buyers;
    int16_t repeat_buyers;
  };

  // One more customer, or one fewer, last bought the product on this day.
  struct Sale {
    Product product;
    Day day;
    int32_t sign;
  };

  // One more customer, or one fewer, has a sequence that ends in the product.
  struct End {
    Product product;
    int32_t sign;
  };

  explicit GraphChange(Model model) : window_(Window(model)) {}

  // One customer's state changed in any way.
  void Replace(const CustomerState& before, const CustomerState& after);

  // One customer's sequence, now `sequence`, grew by its last `added` steps.
  void Extend(std::span<const Product> sequence, size_t added);
  // Removes the step at `place` from one customer's sequence.
  void Remove(std::vector<Product>& sequence, size_t place);
  // One customer's entry for a product changed. `times` is zero if they do not have the product.
  void ChangeOwned(OwnedProduct before, OwnedProduct after);
  // Changes the number of customers who have at least one product.
  void AddCustomers(int count) { customers_ += count; }

  // Adds baskets to the basket counts, or takes them out.
  void AddBaskets(std::span<const BasketChange> baskets);
  // Adds the baskets of all of one customer's orders, which are sorted by ReplaysBefore.
  void AddBaskets(std::span<const Order* const> orders, ProductIds& ids);

  // Appends a later change, which must be of the same model.
  void Append(const GraphChange& later);

  // Appends only the part of `later` that GraphBuilder::ApplyRows() reads.
  void AppendRows(const GraphChange& later);
  // Returns a copy with each product replaced by its family.
  GraphChange ByFamily(const Families& families) const;

  // About how many edge updates this stands for.
  uint64_t work() const { return work_; }
  // About how much memory it takes, counted in product numbers.
  size_t size() const { return steps_.size() + buyers_.size() + basket_size_; }

  std::span<const Product> steps() const { return steps_; }
  std::span<const Segment> segments() const { return segments_; }
  std::span<const Buyers> buyers() const { return buyers_; }
  std::span<const Sale> sales() const { return sales_; }
  std::span<const End> ends() const { return ends_; }
  std::span<const BasketChange> baskets() const { return baskets_; }
  int64_t customers() const { return customers_; }

 private:
  void AddSegment(std::span<const Product> sequence, size_t begin, size_t end, int32_t sign);

  size_t window_;
  std::vector<Product> steps_;
  std::vector<Segment> segments_;
  std::vector<Buyers> buyers_;
  std::vector<Sale> sales_;
  std::vector<End> ends_;
  std::vector<BasketChange> baskets_;
  size_t basket_size_ = 0;
  int64_t customers_ = 0;
  uint64_t work_ = 0;
};

}  // namespace rosenets
