// Sends GraphQL queries to a Shopify shop: it gets a token, and waits when it is throttled.
#pragma once

#include <string>

#include "client/sync/shop_connection.h"

namespace rosenets::cli {

class ShopifyGraphQl {
 public:
  // `credentials` is an app's "CLIENT_ID:SECRET", or the lasting token of an older app.
  ShopifyGraphQl(WebAddress address, const std::string& credentials, Notify notify);

  // Returns the response's `data`. It is whole, except for emails and customers that the app may
  // not see.
  absl::StatusOr<nlohmann::json> Ask(const std::string& query, const nlohmann::json& variables);

  // Whether a response has withheld emails.
  bool emails_withheld() const { return emails_withheld_; }
  // Empty with a lasting token.
  const std::string& client_secret() const { return client_secret_; }
  const ShopConnection& connection() const { return connection_; }

 private:
  absl::Status RenewToken();
  absl::Status Refusal(const ShopConnection::Response& response) const;
  absl::Status CheckErrors(const nlohmann::json& errors);

  ShopConnection connection_;
  std::string client_id_;
  std::string client_secret_;
  std::string token_;
  bool emails_withheld_ = false;
};

}  // namespace rosenets::cli
