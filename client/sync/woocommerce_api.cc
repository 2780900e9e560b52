#include "client/sync/woocommerce_api.h"

#include <algorithm>
#include <chrono>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "fmt/format.h"

#include "client/sync/oauth.h"
#include "client/sync/woocommerce_records.h"
#include "core/base/status_macros.h"
#include "core/platforms/json_fields.h"
#include "core/platforms/rules.h"
#include "core/platforms/woocommerce.h"
#include "core/shop/limits.h"

namespace rosenets::cli {
namespace {

using nlohmann::json;

// Asking only for these spares the shop the rest, such as each product's related products.
constexpr const char* kOrderFields =
    "id,number,status,currency,date_created_gmt,date_modified_gmt,date_paid_gmt,customer_id,"
    "billing,payment_method,meta_data,line_items,refunds";
constexpr const char* kProductFields =
    "id,name,type,status,catalog_visibility,post_password,sku,permalink,date_created_gmt,date_"
    "modified_gmt,price,"
    "regular_price,sale_price,date_on_sale_from_gmt,date_on_sale_to_gmt,manage_stock,stock_status,"
    "categories,images,image,variations";

constexpr auto kWooCommerceTopics =
    std::to_array({"order.created", "order.updated", "order.deleted", "order.restored",
                   "product.created", "product.updated", "product.deleted", "product.restored"});

std::string SecondBefore(absl::Time time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%S", time - absl::Seconds(1), absl::UTCTimeZone());
}

// Zero if it has none.
uint64_t IdOf(const json& record) {
  const json& id = JsonFields::Member(record, "id");
  return id.is_number_unsigned() ? id.get<uint64_t>() : 0;
}

bool HasAny(const json& record, const char* list) {
  return !JsonFields::Member(record, list).empty();
}

class WooCommerce final : public ShopApi {
 public:
  WooCommerce(WebAddress address, std::string key, std::string secret, Notify notify)
      : connection_(
            std::move(address),
            "The API is under /wp-json/, which needs Settings → Permalinks to be other than Plain.",
            notify),
        notify_(std::move(notify)),
        key_(std::move(key)),
        secret_(std::move(secret)) {
    for (const std::string& text : {key_, secret_, Basic()}) connection_.Conceal(text);
  }

  absl::StatusOr<Shop> Open() override {
    // An empty list has no links to other pages, so its one link is to the API under the shop's own
    // name.
    RETURN_IF_ERROR(Get("orders", {{"include", "0"}, {"_fields", "id"}}).status());
    const std::string link = connection_.Header("Link");
    const size_t end = link.find("/wp-json/>");
    std::string name = link.starts_with('<') && end != std::string::npos
                           ? ShopNameOf(link.substr(1, end - 1))
                           : "";
    if (name.empty()) name = ShopNameOf(connection_.address().url);
    const absl::Time now = connection_.Date();
    RETURN_IF_ERROR(ReadOrderStatuses());
    return Shop{kWooCommerce, name, now};
  }

  absl::Status ListOrders(const Filter& filter, VisitListed visit) override {
    Parameters query = {{"_fields", "id,date_modified_gmt,refunds"}, {"status", order_statuses_}};
    if (filter.placed_since) query["after"] = SecondBefore(*filter.placed_since);
    return List("orders", query, filter.changed_since, visit);
  }

  absl::Status ListProducts(const Filter& filter, VisitListed visit) override {
    Parameters query = {{"_fields", "id,date_modified_gmt"}};
    RETURN_IF_ERROR(List("products", query, filter.changed_since, visit));
    if (!filter.changed_since) return absl::OkStatus();
    // Publishing a product on schedule changes no date, and sends no webhook.
    query.insert({{"status", "publish"}, {"after", SecondBefore(*filter.changed_since)}});
    return List("products", query, std::nullopt, visit);
  }

  absl::StatusOr<Orders> ReadOrders(std::span<const uint64_t> ids) override {
    ASSIGN_OR_RETURN(
        std::vector<json> records,
        ByIds("orders", {{"_fields", kOrderFields}, {"status", order_statuses_}}, ids));
    Orders orders;
    for (json& order : records) {
      if (HasAny(order, "refunds")) {
        ASSIGN_OR_RETURN(const std::vector<json> refunds,
                         All(fmt::format("orders/{}/refunds", IdOf(order)),
                             "id,line_items,shipping_lines,fee_lines"));
        JoinWooCommerceRefunds(refunds, order);
      }
      absl::StatusOr<PlatformOrder> read = ReadWooCommerceOrder(order);
      // It outranks the same version from a webhook, which does not say what was refunded.
      if (read.ok() && HasAny(order, "refunds")) ++read->order.revision;
      orders.push_back({IdOf(order), std::move(read)});
    }
    return orders;
  }

  absl::StatusOr<Products> ReadProducts(std::span<const uint64_t> ids) override {
    ASSIGN_OR_RETURN(std::vector<json> records,
                     ByIds("products", {{"_fields", kProductFields}}, ids));
    if (!categories_ && !records.empty()) {
      ASSIGN_OR_RETURN(const std::vector<json> all, All("products/categories", "id,name,parent"));
      categories_.emplace();
      for (const json& category : all) categories_->Add(category);
    }
    Products products;
    for (json& product : records) {
      const uint64_t id = IdOf(product);
      std::vector<json> variations;
      if (HasAny(product, "variations")) {
        ASSIGN_OR_RETURN(variations,
                         All(fmt::format("products/{}/variations", id), kProductFields));
      }
      absl::StatusOr<ShopProduct> joined =
          JoinWooCommerceProduct(std::move(product), variations, *categories_);
      if (joined.ok()) {
        NoteNumbers(joined->own);
        for (const ShopItem& variant : joined->variants) NoteNumbers(variant);
        products.push_back({id, std::vector{*std::move(joined)}});
      } else {
        products.push_back({id, joined.status()});
      }
    }
    return products;
  }

  // No list has an order whose status came from a plugin that is now inactive.
  absl::StatusOr<bool> HasUnlistedOrder(uint64_t id) override {
    const std::string resource = fmt::format("orders/{}", id);
    ASSIGN_OR_RETURN(const ShopConnection::Response response,
                     Send("GET", resource, {{"_fields", "id,status"}}, nullptr));
    if (JsonFields().OptionalText(response.body, "code").ends_with("_invalid_id")) return false;
    if (IdOf(response.body) != id) return Refusal("GET", resource, response);
    return JsonFields::Member(response.body, "status") != "trash";
  }

  absl::StatusOr<int> RepairWebhooks(const std::string& url,
                                     std::span<const std::string> secrets) override {
    ASSIGN_OR_RETURN(const std::vector<json> webhooks,
                     All("webhooks", "id,topic,status,delivery_url"));
    int repaired = 0;
    for (const char* topic : kWooCommerceTopics) {
      const auto found = std::ranges::find_if(webhooks, [&](const json& webhook) {
        return JsonFields::Member(webhook, "topic") == topic &&
               JsonFields::Member(webhook, "delivery_url") == url;
      });
      // One that is paused was the merchant's choice.
      if (found != webhooks.end() && JsonFields::Member(*found, "status") != "disabled") continue;
      json body = {{"status", "active"}, {"secret", secrets.back()}};
      if (found != webhooks.end()) {
        RETURN_IF_ERROR(Call("PUT", fmt::format("webhooks/{}", IdOf(*found)), {}, body).status());
      } else {
        body.update({{"name", fmt::format("RoseNets: {}", topic)},
                     {"topic", topic},
                     {"delivery_url", url}});
        RETURN_IF_ERROR(Call("POST", "webhooks", {}, body).status());
      }
      ++repaired;
    }
    return repaired;
  }

 private:
  using VisitRecord = absl::FunctionRef<absl::Status(json& record, uint64_t total)>;

  std::string Basic() const { return absl::Base64Escape(key_ + ":" + secret_); }

  // The status "any" leaves out those that a plugin keeps from searches.
  absl::Status ReadOrderStatuses() {
    const std::string resource = "reports/orders/totals";
    ASSIGN_OR_RETURN(const json totals, Call("GET", resource, {}, nullptr));
    std::vector<std::string> statuses;
    for (const json& total : totals) statuses.push_back(JsonFields().OptionalText(total, "slug"));
    if (std::ranges::count(statuses, "completed") == 0)
      return Unexpected(resource, "lacks the statuses");
    std::erase(statuses, "checkout-draft");
    order_statuses_ = absl::StrJoin(statuses, ",");
    return absl::OkStatus();
  }

  // A product without a SKU goes by its id, which may be another one's SKU.
  void NoteNumbers(const ShopItem& item) {
    uint64_t number = 0;
    const std::string& name = item.details.product_id;
    if (!absl::SimpleAtoi(name, &number) || name != std::to_string(number)) return;
    const bool is_own_id = name == item.id;
    if (is_own_id_.try_emplace(number, is_own_id).first->second == is_own_id) return;
    notify_(
        fmt::format("The product with the id {0} has no SKU, and another has the SKU {0}, so the "
                    "two count as one. Give the first a SKU.",
                    number));
  }

  absl::StatusOr<ShopConnection::Response> Send(const std::string& method,
                                                const std::string& resource,
                                                const Parameters& query, const json& body) {
    const std::string path = "/wp-json/wc/v3/" + resource;
    const std::string url = connection_.address().url + path;
    Pause(rest_);
    std::chrono::steady_clock::time_point start;
    ASSIGN_OR_RETURN(ShopConnection::Response response, connection_.Send([&] {
      start = std::chrono::steady_clock::now();
      ShopConnection::Request request{
          .path = query.empty() ? path : path + "?" + QueryOf(query),
          .headers = {"Authorization: " + (url.starts_with("https:")
                                               ? "Basic " + Basic()
                                               : OAuthHeader(key_, secret_, method, url, query))},
          .method = method,
          .repeatable = method != "POST"};
      if (body.is_null()) return request;
      request.headers.emplace_back("Content-Type: application/json");
      request.body = body.dump(-1, ' ', false, json::error_handler_t::replace);
      return request;
    }));
    rest_ = absl::FromChrono(std::chrono::steady_clock::now() - start);
    return response;
  }

  absl::StatusOr<json> Call(const std::string& method, const std::string& resource,
                            const Parameters& query, const json& body) {
    ASSIGN_OR_RETURN(ShopConnection::Response response, Send(method, resource, query, body));
    if (response.status / 100 == 2) return std::move(response.body);
    return Refusal(method, resource, response);
  }

  absl::Status Refusal(const std::string& method, const std::string& resource,
                       const ShopConnection::Response& response) const {
    const std::string said =
        fmt::format("status {}, {}", response.status,
                    connection_.Quoted(JsonFields().OptionalText(response.body, "message")));
    const char* const keys = "WooCommerce → Settings → Advanced → REST API";
    if (response.status != 401 && response.status != 403) {
      return absl::FailedPreconditionError(
          fmt::format("The shop refuses to {} {} ({}). Check that the address is the shop's, and "
                      "that WooCommerce is active and up to date.",
                      method == "GET" ? "list" : "change", resource, said));
    }
    if (method != "GET") {
      return absl::PermissionDeniedError(
          fmt::format("The key may not change webhooks ({}). Give it the permission Read/Write "
                      "under {}, or leave out --webhook-url.",
                      said, keys));
    }
    return absl::PermissionDeniedError(fmt::format(
        "The shop does not accept the key for {} ({}). Under {}, make one that may read, for a "
        "user who may manage the shop, and save it as KEY:SECRET in --credentials-file. If the key "
        "is right, the shop's host may drop the Authorization header.",
        resource, said, keys));
  }

  absl::StatusOr<json> Get(const std::string& resource, const Parameters& query) {
    ASSIGN_OR_RETURN(json list, Call("GET", resource, query, nullptr));
    if (list.is_array() && std::ranges::all_of(list, IdOf)) return list;
    return Unexpected(resource, "is no list of records");
  }

  static absl::Status Unexpected(const std::string& resource, std::string_view what) {
    return absl::FailedPreconditionError(
        fmt::format("The shop's answer for {} {}. Check that no plugin or cache changes what is "
                    "under /wp-json/wc/.",
                    resource, what));
  }

  // Pages go by an offset, so a deletion meanwhile moves a record to a page that has been read.
  // Each page therefore starts with the last record of the one before, or else this steps back.
  absl::Status ForEach(const std::string& resource, Parameters query, VisitRecord visit) {
    constexpr uint64_t kPage = 100;
    constexpr int kMostIdlePages = 50;
    query.insert({{"orderby", "id"}, {"order", "asc"}, {"per_page", std::to_string(kPage)}});
    uint64_t last = 0;
    for (uint64_t offset = 0, idle = 0; ++idle <= kMostIdlePages;) {
      query["offset"] = std::to_string(offset);
      ASSIGN_OR_RETURN(json page, Get(resource, query));
      uint64_t total = 0;
      const bool has_total = absl::SimpleAtoi(connection_.Header("X-WP-Total"), &total);
      if (!std::ranges::is_sorted(page, {}, IdOf))
        return Unexpected(resource, "is not sorted by id");
      if (offset > 0 && (page.empty() || IdOf(page[0]) > last)) {
        offset -= std::min(offset, kPage / 2);
        continue;
      }
      for (json& record : page) {
        if (IdOf(record) <= last) continue;
        last = IdOf(record);
        idle = 0;
        RETURN_IF_ERROR(visit(record, total));
      }
      if (page.size() <= 1 || (has_total && offset + page.size() >= total)) return absl::OkStatus();
      offset += page.size() - 1;
    }
    return Unexpected(resource, "repeats its pages");
  }

  absl::StatusOr<std::vector<json>> All(const std::string& resource, const char* fields) {
    std::vector<json> records;
    RETURN_IF_ERROR(ForEach(resource, {{"_fields", fields}}, [&](json& record, uint64_t /*total*/) {
      records.push_back(std::move(record));
      return CheckLimit("The shop's " + resource, records.size(), 100'000, "entries or more");
    }));
    return records;
  }

  absl::Status List(const std::string& resource, Parameters query,
                    std::optional<absl::Time> changed_since, VisitListed visit) {
    const auto take = [&](const json& record, uint64_t total) {
      const std::optional<absl::Time> changed = JsonFields().Time(record, "date_modified_gmt");
      return visit(
          {IdOf(record), changed.value_or(absl::InfiniteFuture()), HasAny(record, "refunds")},
          total);
    };
    query["dates_are_gmt"] = "true";
    if (!changed_since) return ForEach(resource, query, take);
    query["modified_after"] = SecondBefore(*changed_since);
    RETURN_IF_ERROR(ForEach(resource, query, take));
    query["status"] = "trash";
    return ForEach(resource, query, take);
  }

  absl::StatusOr<std::vector<json>> ByIds(const std::string& resource, Parameters query,
                                          std::span<const uint64_t> ids) {
    std::vector<json> records;
    query["include"] = absl::StrJoin(ids, ",");
    RETURN_IF_ERROR(ForEach(resource, query, [&](json& record, uint64_t /*total*/) {
      if (std::ranges::count(ids, IdOf(record)) == 0)
        return Unexpected(resource, "has other records than were asked for");
      if (JsonFields::Member(record, "status") != "trash") records.push_back(std::move(record));
      return absl::OkStatus();
    }));
    return records;
  }

  ShopConnection connection_;
  Notify notify_;
  std::string key_;
  std::string secret_;
  absl::Duration rest_;
  std::string order_statuses_;
  absl::flat_hash_map<uint64_t, bool> is_own_id_;  // Of the products whose name is a number.
  std::optional<CategoryTree> categories_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ShopApi>> WooCommerceApi(const std::string& url,
                                                        const std::string& credentials,
                                                        Notify notify) {
  ASSIGN_OR_RETURN(WebAddress address, WebAddress::Parse("--woocommerce", url));
  const std::pair<std::string, std::string> parts =
      absl::StrSplit(credentials, absl::MaxSplits(':', 1));
  if (parts.first.empty() || parts.second.empty()) {
    return absl::InvalidArgumentError(
        "--credentials-file needs one line, KEY:SECRET, with the consumer key and secret from "
        "WooCommerce → Settings → Advanced → REST API.");
  }
  return std::make_unique<WooCommerce>(std::move(address), parts.first, parts.second,
                                       std::move(notify));
}

}  // namespace rosenets::cli
