// HTTP requests to one shop, and to no other host.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "nlohmann/json.hpp"

namespace rosenets::cli {

// Tells the user something while a sync runs.
using Notify = std::function<void(const std::string& sentence)>;

void Pause(absl::Duration duration);

struct WebAddress {
  // Without a scheme it is HTTPS. Plain HTTP is refused, except on the loopback. `flag` names the
  // text in an error.
  static absl::StatusOr<WebAddress> Parse(std::string_view flag, const std::string& text);

  std::string url;  // Without a final slash.
  std::string host;
  bool has_path = false;
  bool is_loopback = false;
};

std::string UrlEncoded(std::string_view text);

// It sends one request at a time, and follows no redirect.
class ShopConnection {
 public:
  struct Request {
    std::string path;  // With its query. It follows the shop's address.
    std::vector<std::string> headers;
    std::string method = "GET";
    std::string body;
    bool repeatable = true;
  };

  struct Response {
    int status = 0;  // Below 500, and no redirect.
    nlohmann::json body;
  };

  // `advice` is the remedy for a web page where the API should be.
  ShopConnection(WebAddress address, std::string advice, Notify notify);
  ~ShopConnection();

  // Waits when the shop throttles it, and repeats what may only have failed this once. `make` is
  // called for each attempt. An error has the cause and the remedy.
  absl::StatusOr<Response> Send(absl::FunctionRef<Request()> make);

  // A header of the last response, or nothing.
  std::string Header(const char* name) const;
  // The shop's clock at the last response.
  absl::Time Date() const;
  const WebAddress& address() const { return address_; }

  // Quoted() then leaves this text out.
  void Conceal(std::string secret);
  // The start of a text that the shop sent, for a message.
  std::string Quoted(std::string text) const;

 private:
  // Returns the status, or Unavailable if another attempt may succeed.
  absl::StatusOr<int> Attempt(const Request& request, std::string& body);
  absl::Status Refusal(int status, const std::string& body) const;

  WebAddress address_;
  std::string advice_;
  Notify notify_;
  std::vector<std::string> secrets_;
  void* curl_;
};

}  // namespace rosenets::cli
