// A chosen list, its utility and worst case, and the reasons for each product.
#pragma once

#include <array>
#include <vector>

#include "absl/container/inlined_vector.h"

#include "core/base/portable_math.h"
#include "core/select/method.h"
#include "core/shop/product_ids.h"

namespace rosenets {

enum class Placed : uint8_t { kChosen, kPinned, kAsNewProduct };

struct Item {
  Product product = 0;
  double score = 0;
  absl::InlinedVector<Product, 3> because;  // History products, strongest first.
  Placed placed = Placed::kChosen;
  Product because_viewed = kUnknownProduct;  // A product that is viewed, and not bought.
};

// What gave a list its scores and, if that was the formula, why.
enum class AnsweredBy : uint8_t {
  kWholeGraph,  // The modes `paper` and `anchored` use neither the scorer nor the formula.
  kScorer,
  kFormulaUntuned,
  kFormulaForPage,   // The scorer was not trained on requests of this kind.
  kFormulaFewSales,  // The shop sells far less than when the scorer was trained.
  kKind,  // The kind of list has its own score: bought together, similar or best-sellers.
};

struct Answer {
  bool tuned() const { return answered_by == AnsweredBy::kScorer; }
  std::vector<Item> items;
  double utility = 0;
  double worst_case_utility = 0;  // A proven floor where it is not exact.
  std::vector<Product> worst_case_removed;
  bool worst_case_exact = true;
  AnsweredBy answered_by = AnsweredBy::kWholeGraph;
  ListKind kind = ListKind::kForYou;
  // If tuned(), the scores are probabilities, and these are the purchases to expect from the list,
  // whole and without its tau likeliest.
  double forecast = 0;
  double worst_case_forecast = 0;
};

// Keeps the three strongest reasons for one item. Of equals, the first one offered stays ahead.
class Reasons {
 public:
  void Offer(Product product, double share) {
    size_t place = kCount - 1;
    if (!Exceeds(share, shares_[place])) return;
    for (; place > 0 && Exceeds(share, shares_[place - 1]); --place) {
      shares_[place] = shares_[place - 1];
      products_[place] = products_[place - 1];
    }
    shares_[place] = share;
    products_[place] = product;
  }

  void WriteTo(Item& item) const {
    for (size_t i = 0; i < kCount && shares_[i] > 0; ++i) item.because.push_back(products_[i]);
  }

 private:
  static constexpr size_t kCount = 3;

  std::array<double, kCount> shares_{};
  std::array<Product, kCount> products_{};
};

}  // namespace rosenets
