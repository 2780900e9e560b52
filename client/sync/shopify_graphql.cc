#include "client/sync/shopify_graphql.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "fmt/format.h"

#include "client/sync/oauth.h"
#include "client/sync/shopify_queries.h"
#include "client/sync/shopify_records.h"
#include "core/base/status_macros.h"
#include "core/platforms/json_fields.h"

namespace rosenets::cli {
namespace {

using nlohmann::json;

bool HasCode(const json& errors, const char* code) {
  return std::ranges::any_of(errors, [&](const json& error) {
    return MemberAt(error, {"extensions", "code"}) == code;
  });
}

// Until the shop's bucket of points holds the query's cost.
absl::Duration TimeToRefill(const json& body) {
  const json& cost = MemberAt(body, {"extensions", "cost"});
  const auto number = [&](std::initializer_list<const char*> path) {
    const json& value = MemberAt(cost, path);
    return value.is_number() ? value.get<double>() : 0;
  };
  const double lacking =
      number({"requestedQueryCost"}) - number({"throttleStatus", "currentlyAvailable"});
  return absl::Seconds(
      std::clamp(lacking / std::max(number({"throttleStatus", "restoreRate"}), 1.0), 1.0, 60.0));
}

}  // namespace

ShopifyGraphQl::ShopifyGraphQl(WebAddress address, const std::string& credentials, Notify notify)
    : connection_(std::move(address), "Shopify needs the shop's myshopify.com name.",
                  std::move(notify)) {
  std::tie(client_id_, client_secret_) =
      std::pair<std::string, std::string>(absl::StrSplit(credentials, absl::MaxSplits(':', 1)));
  if (client_secret_.empty()) token_ = std::exchange(client_id_, "");
  connection_.Conceal(token_ + client_secret_);
}

absl::Status ShopifyGraphQl::Refusal(const ShopConnection::Response& response) const {
  const std::string said =
      fmt::format("status {}, {}", response.status, connection_.Quoted(response.body.dump()));
  if (response.status == 402 || response.status == 404 || response.status == 423) {
    return absl::FailedPreconditionError(
        fmt::format("Shopify has no open shop at {} ({}). Check its name under Settings → Domains, "
                    "and that it is not frozen.",
                    connection_.address().url, said));
  }
  return absl::PermissionDeniedError(
      fmt::format("Shopify does not accept the key ({}). Save the app's CLIENT_ID:SECRET from the "
                  "Dev Dashboard in --credentials-file. The app must belong to the shop's "
                  "organization, and be installed in the shop.",
                  said));
}

absl::Status ShopifyGraphQl::RenewToken() {
  ASSIGN_OR_RETURN(const ShopConnection::Response response, connection_.Send([&] {
    return ShopConnection::Request{.path = "/admin/oauth/access_token",
                                   .method = "POST",
                                   .body = QueryOf({{"grant_type", "client_credentials"},
                                                    {"client_id", client_id_},
                                                    {"client_secret", client_secret_}})};
  }));
  token_ = JsonFields().OptionalText(response.body, "access_token");
  if (!token_.empty()) connection_.Conceal(token_);
  return token_.empty() || !std::ranges::all_of(token_, absl::ascii_isgraph) ? Refusal(response)
                                                                             : absl::OkStatus();
}

absl::Status ShopifyGraphQl::CheckErrors(const json& errors) {
  for (const json& error : errors) {
    const bool denied = MemberAt(error, {"extensions", "code"}) == "ACCESS_DENIED";
    const json& path = JsonFields::Member(error, "path");
    if (denied && path.is_array() && !path.empty() &&
        (path.back() == "email" || path.back() == "customer")) {
      emails_withheld_ |= path.back() == "email";
      continue;
    }
    return absl::FailedPreconditionError(fmt::format(
        "Shopify refuses a query: {}. {}",
        connection_.Quoted(error.is_object() ? JsonFields().OptionalText(error, "message")
                                             : error.dump()),
        denied ? "Give the app that access in the Dev Dashboard, release that version, and approve "
                 "it in the shop."
               : "Sync again later. If that fails too, upgrade RoseNets, since Shopify retires "
                 "each version of its API."));
  }
  return absl::OkStatus();
}

absl::StatusOr<json> ShopifyGraphQl::Ask(const std::string& query, const json& variables) {
  constexpr int kThrottledAttempts = 30;
  constexpr int kFailedAttempts = 5;
  const std::string body = json{{"query", query}, {"variables", variables}}.dump();
  bool renewed = token_.empty();
  if (renewed) RETURN_IF_ERROR(RenewToken());
  for (int attempt = 1;; ++attempt) {
    ASSIGN_OR_RETURN(ShopConnection::Response response, connection_.Send([&] {
      return ShopConnection::Request{
          .path = fmt::format("/admin/api/{}/graphql.json", kShopifyApiVersion),
          .headers = {"X-Shopify-Access-Token: " + token_, "Content-Type: application/json"},
          .method = "POST",
          .body = body};
    }));
    // A token lasts for a day.
    if (response.status == 401 && !client_id_.empty() && !std::exchange(renewed, true)) {
      RETURN_IF_ERROR(RenewToken());
      continue;
    }
    if (response.status != 200) return Refusal(response);
    const json& errors = JsonFields::Member(response.body, "errors");
    if (HasCode(errors, "THROTTLED") && attempt < kThrottledAttempts) {
      Pause(TimeToRefill(response.body));
    } else if (HasCode(errors, "INTERNAL_SERVER_ERROR") && attempt < kFailedAttempts) {
      Pause(absl::Seconds(1 << (attempt - 1)));
    } else {
      RETURN_IF_ERROR(CheckErrors(errors));
      if (!JsonFields::Member(response.body, "data").is_object()) return Refusal(response);
      return std::move(response.body["data"]);
    }
  }
}

}  // namespace rosenets::cli
