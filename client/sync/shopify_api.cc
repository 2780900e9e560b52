#include "client/sync/shopify_api.h"

#include <algorithm>
#include <set>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "fmt/format.h"

#include "client/sync/shopify_graphql.h"
#include "client/sync/shopify_queries.h"
#include "client/sync/shopify_records.h"
#include "core/base/status_macros.h"
#include "core/platforms/json_fields.h"
#include "core/platforms/rules.h"
#include "core/shop/limits.h"

namespace rosenets::cli {
namespace {

using nlohmann::json;

constexpr auto kShopifyTopics =
    std::to_array({"ORDERS_CREATE", "ORDERS_UPDATED", "ORDERS_DELETE", "PRODUCTS_CREATE",
                   "PRODUCTS_UPDATE", "PRODUCTS_DELETE", "INVENTORY_ITEMS_UPDATE"});

// Zero if it has none.
uint64_t NumberOf(const json& node) {
  uint64_t number = 0;
  return absl::SimpleAtoi(JsonFields().OptionalText(node, "legacyResourceId"), &number) ? number
                                                                                        : 0;
}

ShopApi::Listed ListedOf(const json& node) {
  return {NumberOf(node), JsonFields().Time(node, "updatedAt").value_or(absl::InfiniteFuture())};
}

// The terms of a search. All must hold.
std::vector<std::string> TermsOf(const ShopApi::Filter& filter) {
  std::vector<std::string> terms;
  for (const auto& [field, time] :
       {std::pair("updated_at", filter.changed_since), {"created_at", filter.placed_since}}) {
    if (time)
      terms.push_back(field +
                      absl::FormatTime(":>='%Y-%m-%dT%H:%M:%SZ'", *time, absl::UTCTimeZone()));
  }
  return terms;
}

absl::Status Incomplete() {
  return absl::FailedPreconditionError("Shopify's answer lacks what was asked for. Sync again.");
}

class Shopify final : public ShopApi {
 public:
  Shopify(WebAddress address, const std::string& credentials, bool headless, Notify notify)
      : api_(std::move(address), credentials, notify),
        headless_(headless),
        notify_(std::move(notify)) {}

  absl::StatusOr<Shop> Open() override {
    ASSIGN_OR_RETURN(const json data, api_.Ask(kShopQuery, json::object()));
    for (const json& scope : MemberAt(data, {"currentAppInstallation", "accessScopes"}))
      scopes_.insert(JsonFields().OptionalText(scope, "handle"));
    for (const char* records : {"orders", "products"}) {
      if (MayRead(records)) continue;
      return absl::PermissionDeniedError(
          fmt::format("The app lacks the scope read_{}. Add it in the Dev Dashboard, release that "
                      "version, and approve it in the shop.",
                      records));
    }
    Shop shop{
        kShopify,
        ShopNameOf(JsonFields().OptionalText(JsonFields::Member(data, "shop"), "myshopifyDomain")),
        api_.connection().Date()};
    if (shop.name.empty()) return Incomplete();
    if (!MayRead("all_orders")) shop.visible_since = shop.now - absl::Hours(24 * 60);
    return shop;
  }

  absl::Status ListOrders(const Filter& filter, VisitListed visit) override {
    return List(kOrderIdsQuery, filter, [&](const json& node) { return visit(ListedOf(node), 0); });
  }

  absl::Status ListProducts(const Filter& filter, VisitListed visit) override {
    std::set<uint64_t> visited;
    const auto take = [&](const json& node) {
      return visited.insert(NumberOf(node)).second ? visit(ListedOf(node), 0) : absl::OkStatus();
    };
    RETURN_IF_ERROR(List(kProductIdsQuery, filter, take));
    if (!filter.changed_since) return absl::OkStatus();
    // A variant's change need not be one of its product.
    return List(kVariantIdsQuery, filter,
                [&](const json& node) { return take(JsonFields::Member(node, "product")); });
  }

  absl::StatusOr<Orders> ReadOrders(std::span<const uint64_t> ids) override {
    Orders orders;
    const auto take = [&](json& node) {
      RETURN_IF_ERROR(ReadRest(absl::StrCat(kMoreLinesQuery, kLinesFragment), "lineItems", node));
      if (!node["refunds"].empty()) {
        ASSIGN_OR_RETURN(const json data, api_.Ask(kRefundsQuery, {{"id", node["id"]}}));
        node["refunds"] = MemberAt(data, {"node", "refunds"});
      }
      // As in a file without emails, the customer's number then stands for them.
      if (api_.emails_withheld()) node["email"] = MemberAt(node, {"customer", "legacyResourceId"});
      orders.push_back({NumberOf(node), ReadShopifyOrderNode(node)});
      return absl::OkStatus();
    };
    const bool said = api_.emails_withheld();
    RETURN_IF_ERROR(ForEachNode(absl::StrCat(kOrdersQuery, kLinesFragment),
                                {{"customers", MayRead("customers")}}, "Order", ids, take));
    if (api_.emails_withheld() && !said) {
      notify_(
          "Shopify withholds emails from the app, so customers are known by their Shopify ids, or "
          "without the scope read_customers as guests. Access to protected customer data changes "
          "that.");
    }
    return orders;
  }

  absl::StatusOr<Products> ReadProducts(std::span<const uint64_t> ids) override {
    Products products;
    const auto take = [&](json& node) {
      RETURN_IF_ERROR(
          ReadRest(absl::StrCat(kMoreVariantsQuery, kVariantsFragment), "variants", node));
      products.push_back({NumberOf(node), ReadShopifyProductNode(node, headless_)});
      return absl::OkStatus();
    };
    RETURN_IF_ERROR(ForEachNode(absl::StrCat(kProductsQuery, kVariantsFragment), json::object(),
                                "Product", ids, take));
    return products;
  }

  // Shopify removes a webhook that keeps failing, so none is ever disabled.
  absl::StatusOr<int> RepairWebhooks(const std::string& url,
                                     std::span<const std::string> secrets) override {
    if (!api_.client_secret().empty() && std::ranges::count(secrets, api_.client_secret()) == 0) {
      return absl::FailedPreconditionError(
          "Shopify signs an app's webhooks with its client secret, which --webhook-secret-file "
          "lacks. Add it there and to the server's --shopify-secret-file, or leave out "
          "--webhook-url.");
    }
    ASSIGN_OR_RETURN(const json data, api_.Ask(kWebhooksQuery, {{"uri", url}}));
    const json& webhooks = MemberAt(data, {"webhookSubscriptions", "nodes"});
    int created = 0;
    for (const char* topic : kShopifyTopics) {
      if (std::ranges::count(webhooks, json{{"topic", topic}, {"uri", url}}) > 0) continue;
      ASSIGN_OR_RETURN(const json outcome,
                       api_.Ask(kCreateWebhookQuery, {{"topic", topic}, {"uri", url}}));
      if (const json& errors = MemberAt(outcome, {"webhookSubscriptionCreate", "userErrors"});
          !errors.empty()) {
        return absl::FailedPreconditionError(fmt::format(
            "Shopify refuses the webhook {}: {}. Check --webhook-url and the app's scopes.", topic,
            api_.connection().Quoted(JsonFields().OptionalText(errors.front(), "message"))));
      }
      ++created;
    }
    return created;
  }

 private:
  bool MayRead(const std::string& records) const {
    return scopes_.contains("read_" + records) || scopes_.contains("write_" + records);
  }

  absl::Status List(const char* query, const Filter& filter,
                    absl::FunctionRef<absl::Status(const json&)> visit) {
    constexpr int kPagesOfSearch = 80;  // Shopify pages through 25,000 results at most.
    json variables = {{"filter", absl::StrJoin(TermsOf(filter), " AND ")}};
    uint64_t last = 0;
    for (int pages = 1;; ++pages) {
      ASSIGN_OR_RETURN(const json data, api_.Ask(query, variables));
      const json& nodes = MemberAt(data, {"page", "nodes"});
      const json& more = MemberAt(data, {"page", "pageInfo", "hasNextPage"});
      if (!more.is_boolean() || (more == true && nodes.empty())) return Incomplete();
      for (const json& node : nodes) {
        if (std::exchange(last, NumberOf(node)) >= NumberOf(node)) return Incomplete();
        RETURN_IF_ERROR(visit(node));
      }
      if (more == false) return absl::OkStatus();
      variables["after"] = MemberAt(data, {"page", "pageInfo", "endCursor"});
      if (pages % kPagesOfSearch != 0) continue;
      std::vector<std::string> terms = TermsOf(filter);
      terms.push_back(absl::StrCat("id:>=", last + 1));
      variables = {{"filter", absl::StrJoin(terms, " AND ")}};
    }
  }

  absl::Status ForEachNode(const std::string& query, json variables, const char* type,
                           std::span<const uint64_t> ids,
                           absl::FunctionRef<absl::Status(json&)> visit) {
    while (!ids.empty()) {
      const std::span<const uint64_t> some = ids.first(std::min(ids.size(), kShopifyNodes));
      ids = ids.subspan(some.size());
      json& names = variables["ids"] = json::array();
      for (const uint64_t id : some) names.push_back(absl::StrCat("gid://shopify/", type, "/", id));
      ASSIGN_OR_RETURN(json data, api_.Ask(query, variables));
      json& nodes = data["nodes"];
      if (!nodes.is_array() || nodes.size() != some.size()) return Incomplete();
      for (size_t i = 0; i < some.size(); ++i) {
        if (nodes[i].is_null()) continue;
        RETURN_IF_ERROR(NumberOf(nodes[i]) == some[i] ? visit(nodes[i]) : Incomplete());
      }
    }
    return absl::OkStatus();
  }

  // Adds the further pages of the node's list `name`.
  absl::Status ReadRest(const std::string& query, const char* name, json& node) {
    json& list = node[name];
    if (!JsonFields::Member(list, "nodes").is_array()) return Incomplete();
    while (MemberAt(list, {"pageInfo", "hasNextPage"}) == true &&
           list["nodes"].size() <= kMaxBatchSize) {
      ASSIGN_OR_RETURN(const json data,
                       api_.Ask(query, {{"id", node["id"]},
                                        {"after", MemberAt(list, {"pageInfo", "endCursor"})}}));
      const json& more = MemberAt(data, {"node", name});
      if (JsonFields::Member(more, "nodes").empty()) return Incomplete();
      std::ranges::copy(more["nodes"], std::back_inserter(list["nodes"]));
      list["pageInfo"] = JsonFields::Member(more, "pageInfo");
    }
    return absl::OkStatus();
  }

  ShopifyGraphQl api_;
  bool headless_;
  Notify notify_;
  std::set<std::string> scopes_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ShopApi>> ShopifyApi(const std::string& domain,
                                                    const std::string& credentials, bool headless,
                                                    Notify notify) {
  ASSIGN_OR_RETURN(WebAddress address, WebAddress::Parse("--shopify", domain));
  if (address.has_path || (!address.host.ends_with(".myshopify.com") && !address.is_loopback)) {
    return absl::InvalidArgumentError(
        "--shopify needs the shop's name at Shopify, such as example.myshopify.com. It is under "
        "Settings → Domains.");
  }
  return std::make_unique<Shopify>(std::move(address), credentials, headless, std::move(notify));
}

}  // namespace rosenets::cli
