// Shopify's and WooCommerce's JSON orders.
#include "nlohmann/json.hpp"

#include "core/platforms/json_records.h"
#include "core/platforms/shopify.h"
#include "core/platforms/woocommerce.h"
#include "tests/harness/checks.h"

namespace rosenets {
namespace {

absl::StatusOr<PlatformOrder> FromShopify(const char* changes = "{}") {
  nlohmann::json order = Must(ParseJson(R"({
    "name": "#1", "email": "Ann@example.org", "financial_status": "paid",
    "created_at": "1970-01-01T01:00:05+01:00", "updated_at": "1970-01-01T00:00:09Z",
    "line_items": [{"id": 9007199254740993, "sku": "A", "name": "Tent", "quantity": 3},
                   {"id": 9007199254740992, "sku": null, "name": "Mug - Blue", "quantity": 1},
                   {"sku": "", "name": "Tip", "quantity": 1, "requires_shipping": false}]})"));
  order.merge_patch(Must(ParseJson(changes)));
  return ReadShopifyOrder(order);
}

TEST(PlatformOrders, ShopifyGivesTheIdsOfItsCsvAndTakesRefundsOff) {
  const PlatformOrder whole = Must(FromShopify());
  EXPECT_EQ(whole.order.order_id, "#1");
  EXPECT_EQ(whole.order.customer_id, "Ann@example.org");
  EXPECT_EQ(whole.order.time, absl::FromUnixSeconds(5));
  EXPECT_THAT(whole.order.lines, ElementsAre(Line{"A", 3}, Line{"Mug - Blue", 1}));
  EXPECT_EQ(whole.tips, 1);
  const PlatformOrder refunded = Must(FromShopify(
      R"({"refunds": [{"refund_line_items": [{"line_item_id": 9007199254740992, "quantity": 1}]}]})"));
  EXPECT_THAT(refunded.order.lines, ElementsAre(Line{"A", 3}));
  EXPECT_THAT(refunded.titles, ElementsAre("Tent"));
  EXPECT_TRUE(
      Must(FromShopify(R"({"line_items": [{"sku": "A", "quantity": 3, "current_quantity": 0}]})"))
          .order.cancelled);
}

TEST(PlatformOrders, RevisionsRiseByTheSecondThenTheStateThenTheUnitsLost) {
  uint64_t last = 0;
  for (const char* changes :
       {R"({"updated_at": "1970-01-01T00:00:08Z", "financial_status": "voided"})",
        R"({"financial_status": "pending", "line_items": [{"sku": "A"}]})", "{}",
        R"({"line_items": [{"sku": "A", "quantity": 4, "current_quantity": 3}]})",
        R"({"cancelled_at": "1970-01-01T00:00:09Z"})",
        R"({"updated_at": "1970-01-01T00:00:10Z"})"}) {
    const uint64_t revision = Must(FromShopify(changes)).order.revision;
    EXPECT_GT(revision, std::exchange(last, revision)) << changes;
  }
  // By hand: second 9, paid, and 4 units left.
  EXPECT_EQ(Must(FromShopify()).order.revision >> 12, (9 << 18) + (1 << 16) + 65'535 - 4);
  EXPECT_NE(Must(FromShopify(R"({"line_items": [{"sku": "A"}]})")).order.revision,
            Must(FromShopify(R"({"line_items": [{"sku": "B"}]})")).order.revision);
}

TEST(PlatformOrders, WooCommerceFallsBackFromSkuToIdsToTheName) {
  nlohmann::json object = Must(ParseJson(R"({
    "id": 7, "number": "W-7", "status": "shipped", "customer_id": 0, "billing": {"email": ""},
    "date_created": "1970-01-01T02:00:05", "date_created_gmt": "1970-01-01T00:00:05", "date_modified_gmt": "1970-01-01T00:00:09",
    "line_items": [{"sku": "A", "product_id": 1, "quantity": 0.5}, {"sku": "", "product_id": 2, "variation_id": 3},
                   {"sku": null, "product_id": 9007199254740993, "variation_id": 0}, {"product_id": 0, "name": "Gone"}]})"));
  const Order order = Must(ReadWooCommerceOrder(object)).order;
  EXPECT_EQ(order, (Order{"W-7",
                          "",
                          absl::FromUnixSeconds(5),
                          {{"A"}, {"3"}, {"9007199254740993"}, {"Gone"}},
                          order.revision,
                          false,
                          false,
                          "",
                          "",
                          false,
                          OrderSource{"woocommerce", "", "7"}}));
  EXPECT_EQ(order.revision >> 30, 9);
  object["status"] = "on-hold";
  EXPECT_EQ(Must(ReadWooCommerceOrder(object)).state, OrderState::kUnpaid);
  object["status"] = "refunded";
  EXPECT_EQ(Must(ReadWooCommerceOrder(object)).state, OrderState::kCancelled);
}

TEST(PlatformOrders, AMemberThatIsMissingOrOfTheWrongTypeIsNamed) {
  for (const auto& [changes, member] : std::vector<std::pair<const char*, const char*>>{
           {R"({"name": null})", "name"},
           {R"({"email": []})", "email"},
           {R"({"created_at": "infinite-future"})", "created_at"},
           {R"({"line_items": 1})", "line_items"},
           {R"({"line_items": [1]})", "line_items"},
           {R"({"line_items": [{"sku": "A", "quantity": 1e30}]})", "quantity"}}) {
    EXPECT_THAT(Outcome(FromShopify(changes)), Says("INVALID_ARGUMENT", member));
  }
  EXPECT_THAT(Outcome(ReadWooCommerceOrder(Must(ParseJson(R"({"id": 7})")))),
              Says("date_created_gmt"));
  EXPECT_THAT(Outcome(ParseJson(std::string(65, '[') + std::string(65, ']'))), Says("64 levels"));
}

}  // namespace
}  // namespace rosenets
