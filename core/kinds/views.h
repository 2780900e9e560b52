// What a visitor's views say about each product. docs/algorithm.md gives the formulas.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/kinds/ranker.h"
#include "core/score/features.h"

namespace rosenets {

struct Viewed {
  Product product;
  uint32_t times = 0;
  bool carted = false;
};

// The families that the visitor has viewed or put in the cart, and not dismissed. The latest is
// first.
std::vector<Viewed> ViewedProducts(const ListContext& list);

// Tuning and serving both use this class, so a scorer is trained on exactly what it later sees.
class ViewEvidence {
 public:
  // Each sum is over the sources, and each term is divided by its source's age. The sources are the
  // latest products of the request's history, and then of the views.
  struct Sums {
    Product product;
    float co_views = 0;  // Of C_ij / (u_i + 10).
    float latest = 0;    // Its term for the first source.
    float cosine = 0;    // Of C_ij / sqrt(u_i + 10).
    float edges = 0;     // Of w_ij.
    float similarity = 0;
    uint32_t age = 0;  // Among the viewed products. Zero if it is none of the latest.
  };

  // `purchases` ranks the list as if there were no views. The arguments must outlive this.
  ViewEvidence(const ListContext* list, Ranker* purchases, std::vector<Viewed> viewed);

  // The candidates, with the scores of `purchases`, in an order that only their ids decide. Call it
  // once.
  Members Gather(size_t count);
  // The eligible products that views lead to, by `sum`, the highest first.
  Members BestBy(float Sums::*sum, size_t count) const;
  // Null if views say nothing of the product.
  const Sums* Find(Product product) const { return sums_.Find(product); }

  // These take members with the scores of `purchases`.
  double ByFormula(const Pool::Member& member) const;
  FeatureTable Describe(std::span<const Pool::Member> members) const;

  // The viewed product with which several visitors viewed this one most, or kUnknownProduct.
  Product CoViewedWith(Product product) const;
  // The latest viewed product that shares a title word with this one, or kUnknownProduct.
  Product NamedLike(Product product) const;

 private:
  void AddSource(Product source, size_t age);
  void AddSimilar();

  const ListContext& list_;
  Ranker& purchases_;
  std::vector<Viewed> viewed_;  // The latest few.
  size_t views_;                // How many there are in all.
  ProductMap<Sums> sums_;
  bool has_similar_ = false;
};

// The default list's ranker for a shopper without views.
std::unique_ptr<Ranker> RankByPurchases(ListContext& list);

}  // namespace rosenets
