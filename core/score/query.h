// A request for a list.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/graph/basket_counts.h"
#include "core/select/method.h"
#include "core/shop/customer_state.h"
#include "core/shop/event.h"
#include "core/shop/money.h"
#include "core/shop/product_ids.h"

namespace rosenets {

// For a category or, if that is empty, a product.
struct Boost {
  Product product = kUnknownProduct;
  std::string category;
  double factor = 1;
};

struct Query {
  // Whether it names the products to choose among.
  bool narrowed() const { return !categories.empty() || !all_categories.empty() || !only.empty(); }

  Method method;
  // Both oldest first, `history` following `stored`. A repeated product keeps its latest place.
  std::span<const OwnedProduct> stored;
  std::vector<Product> history;  // A kUnknownProduct takes up an age.
  std::vector<Product> exclude;
  std::vector<std::string> categories;
  bool allow_repeats = false;
  uint32_t stored_orders = 0;         // How many orders `stored` comes from.
  std::span<const Product> returned;  // Left out, unless the history has their family.

  std::vector<std::string> all_categories;
  std::vector<std::string> exclude_categories;
  std::vector<Product> only;
  std::vector<Boost> boosts;
  uint32_t max_per_category = 0;  // Zero is no cap.
  std::vector<Product> pinned;
  std::optional<Money> min_price;
  std::optional<Money> max_price;
  std::vector<Product>
      shown;  // By other lists of the page. Their families and titles are left out.
  std::vector<ListKind> fallback;
  int new_products = 0;
  uint64_t seed = 0;               // Decides which new products are listed.
  std::vector<KnownEvent> events;  // The visitor's, oldest first.
  // For the algorithm co-occurrence: counts of every order, and not once for each customer.
  const BasketCounts* every_order = nullptr;
  bool control = false;  // It was made a query for best-sellers, for an experiment's control group.
};

// The kinds of request that a storefront makes. A scorer answers only those that it has seen.
enum class Page : uint8_t {
  kNext,      // For a known customer.
  kAgain,     // The same, with repeats.
  kCart,      // With a history in the request.
  kProduct,   // With one product in the request, and no customer.
  kStranger,  // With no history at all.
  // A replay asks these during a visit, of a visitor with views. They have a scorer of their own.
  kVisit,
  kVisitUnseen,   // Without the products that the visitor has viewed.
  kVisitProduct,  // With the latest of those in the request.
};

inline constexpr Names<Page, 5> kPageNames = {{{"next", Page::kNext},
                                               {"again", Page::kAgain},
                                               {"cart", Page::kCart},
                                               {"product", Page::kProduct},
                                               {"stranger", Page::kStranger}}};

inline constexpr Names<Page, 3> kVisitPageNames = {{{"visit", Page::kVisit},
                                                    {"visit-unseen", Page::kVisitUnseen},
                                                    {"visit-product", Page::kVisitProduct}}};

inline std::string_view NameOfPage(Page page) {
  return page < Page::kVisit ? NameOf(kPageNames, page) : NameOf(kVisitPageNames, page);
}

// For the pages of kPageNames.
template <typename T>
using PerPage = std::array<T, kPageNames.size()>;

// Nothing for a request with both a history of its own and repeats, which tuning never asks.
std::optional<Page> PageOf(const Query& query);

// Numbers a history's ids. Of a repeated unknown id only the latest is kept.
std::vector<Product> NumberHistory(const ProductIds& ids,
                                   std::span<const std::string_view> history);

}  // namespace rosenets
