// One state of an order or a product has the same effect in a table and in a platform's JSON.
#include <optional>
#include <string>
#include <tuple>
#include <utility>

#include "absl/strings/str_replace.h"
#include "fmt/format.h"
#include "nlohmann/json.hpp"

#include "core/platforms/shopify.h"
#include "core/platforms/woocommerce.h"
#include "core/products/apply_shop_product.h"
#include "tests/client/import/readers.h"

namespace rosenets {
namespace {

class PlatformRules : public Readers {
 protected:
  // The hidden flag and the stock of a product.
  using Availability = std::pair<std::optional<bool>, std::optional<bool>>;

  static Availability AvailabilityOf(const ProductUpdate& update) {
    return {update.hidden, update.in_stock};
  }

  static Availability FromJson(const PlatformProduct& read) {
    return AvailabilityOf(ListingsOf({&read.product, 1}).at(0));
  }

  Availability FromTable(const std::string& table) {
    return AvailabilityOf(Must(Catalog(table)).at(0));
  }
};

TEST_F(PlatformRules, AnOrderStatusMeansTheSameInATableAndInJson) {
  // The first order is always paid, since a file without any order is refused.
  const auto table = [](const char* status) {
    return fmt::format("order,date,status,sku\n1,1970-01-02,completed,a\n2,1970-01-02,wc-{},a\n",
                       status);
  };
  const auto record = [](int id, const char* status) {
    return fmt::format(
        R"({{"id": {}, "status": "{}", "date_created_gmt": "1970-01-02T00:00:00", "line_items": [{{"sku": "a"}}]}})"
        "\n",
        id, status);
  };
  const Texts paid = {"/1@86400: a*1", "/2@86400: a*1"};
  const Texts unpaid = {"/1@86400: a*1"};
  const Texts cancelled = {"/1@86400: a*1", "/2@86400: cancelled"};
  for (const auto& [status, expected] : {std::pair{"processing", paid},
                                         {"shipped", paid},
                                         {"pending", unpaid},
                                         {"on-hold", unpaid},
                                         {"checkout-draft", unpaid},
                                         {"awaiting-payment", unpaid},
                                         {"refunded", cancelled},
                                         {"returned", cancelled},
                                         {"trash", cancelled}}) {
    EXPECT_EQ(Orders(table(status)), expected) << status;
    EXPECT_EQ(Orders(record(1, "completed") + record(2, status), ".jsonl"), expected) << status;
  }
}

TEST_F(PlatformRules, PaidStatusHoldsInJsonToo) {
  const auto shopify = [](const char* more) {
    return fmt::format(
        R"({{"name": "1", "financial_status": "pending", "created_at": "1970-01-02T00:00:00Z", "line_items": [{{"sku": "a"}}]{}}})",
        more);
  };
  const std::string woocommerce =
      R"({"id": 1, "status": "pending", "date_created_gmt": "1970-01-02T00:00:00", "line_items": [{"sku": "a"}]})";
  for (const std::string& record : {shopify(""), woocommerce}) {
    options_ = {};
    EXPECT_THAT(Refusal(record, ".jsonl"), Says("--paid-status"));
    options_.good_statuses = {"Pending"};
    EXPECT_EQ(Orders(record, ".jsonl"), Texts{"/1@86400: a*1"});
  }
  EXPECT_EQ(Orders(shopify(R"(, "cancelled_at": "1970-01-03T00:00:00Z")"), ".jsonl"),
            Texts{"/1@86400: cancelled"});
  options_.good_statuses = {"returned"};
  EXPECT_EQ(Orders(absl::StrReplaceAll(woocommerce, {{"pending", "returned"}}), ".jsonl"),
            Texts{"/1@86400: a*1"});
}

TEST_F(PlatformRules, ATipIsTheSameInATableAndInJson) {
  for (const auto& [title, lines] : {std::pair{"Custom amount", 1}, {"TIP", 1}, {"茶 Tip", 2}}) {
    Orders(fmt::format("Name,Lineitem name,Lineitem sku\n#1,Tent,T\n#1,{},\n", title));
    EXPECT_EQ(std::ssize(orders_.at(0).lines), lines) << title;
    nlohmann::json order = nlohmann::json::parse(
        R"({"name": "#1", "created_at": "1970-01-02T00:00:00Z", "line_items": [{"sku": "T"}, {}]})");
    order["line_items"][1]["name"] = title;
    EXPECT_EQ(std::ssize(Must(ReadShopifyOrder(order)).order.lines), lines) << title;
  }
}

TEST_F(PlatformRules, AShopifyStatusHidesAProductAndLeavesItsStockAlone) {
  nlohmann::json product = nlohmann::json::parse(
      R"({"id": 1, "title": "Cap", "variants": [{"sku": "C", "inventory_quantity": 3}]})");
  for (const auto& [status, hidden] :
       {std::pair{"active", false}, {"draft", true}, {"archived", true}, {"unlisted", true}}) {
    const Availability expected(hidden, true);
    EXPECT_EQ(
        FromTable(fmt::format(
            "Handle,Title,Variant SKU,Variant Inventory Qty,Status\ncap,Cap,C,3,{}\n", status)),
        expected)
        << status;
    product["status"] = status;
    EXPECT_EQ(FromJson(Must(ReadShopifyProduct(product, /*headless=*/false))), expected) << status;
  }
}

TEST_F(PlatformRules, AWooCommerceProductIsTheSameInATableAndInJson) {
  for (const auto& [published, status, stock, expected] :
       {std::tuple{"1", "publish", "onbackorder", Availability(false, true)},
        {"1", "publish", "discontinued", Availability(false, false)},
        {"-1", "draft", "instock", Availability(true, true)},
        {"0", "private", "outofstock", Availability(true, false)},
        {"future", "future", "instock", Availability(true, true)}}) {
    EXPECT_EQ(FromTable(fmt::format(
                  "SKU,Name,Published,Visibility in catalog,In stock?\nC,Cap,{},visible,{}\n",
                  published, stock)),
              expected)
        << status;
    const nlohmann::json product = {{"id", 1}, {"status", status}, {"stock_status", stock}};
    EXPECT_EQ(FromJson(Must(ReadWooCommerceProduct(product))), expected) << status;
  }
}

}  // namespace
}  // namespace rosenets
