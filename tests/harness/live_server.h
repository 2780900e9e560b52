// A fixture with the real server, the real CLI and the client library.
#pragma once

#include <csignal>
#include <memory>
#include <optional>
#include <string>

#include "nlohmann/json.hpp"

#include "client/cli/requests.h"
#include "client/client.h"
#include "tests/harness/checks.h"
#include "tests/harness/process.h"

namespace rosenets {

using nlohmann::json;

template <typename Request = v1::RecordPurchasesRequest>
Request BatchOf(const std::vector<Order>& orders) {
  Request request;
  for (const Order& order : orders) *request.add_purchases() = cli::ToPurchase(order);
  return request;
}

// The JSON of a command that must succeed.
inline json ParsedOutput(const Finished& finished) {
  if (finished.status != 0) throw std::runtime_error("The command failed: " + finished.err);
  return json::parse(finished.out);
}

inline Arguments ProductsIn(const json& list) {
  Arguments products;
  for (const json& item : list.at("items")) products.push_back(item.at("product_id"));
  return products;
}

class LiveServer : public ::testing::Test {
 protected:
  // Kills the server that is running, if any.
  void Start(const Arguments& flags = {}, const std::string& store = "store",
             const Arguments& wrapper = {}) {
    server_.reset();
    server_.emplace(scratch_ / store, flags, wrapper);
    client_ = std::make_unique<Client>(
        ClientOptions{.servers = {server_->address()}, .patience = absl::ZeroDuration()});
  }

  void Stop() {
    server_->Signal(SIGTERM);
    EXPECT_EQ(server_->Wait(), 0) << server_->err();
  }

  Finished Cli(const Arguments& arguments, const Arguments& environment = {}) {
    return rosenets::Run(Arguments{kCli} + arguments,
                         environment + Arguments{"ROSENETS_SERVER=" + server_->address()});
  }

  json Ask(const Arguments& arguments) {
    return ParsedOutput(Cli(arguments + Arguments{"--json"}));
  }
  std::string Digest() { return Must(client_->GetStats()).digest(); }

  Scratch scratch_;
  std::optional<ServerProcess> server_;
  std::unique_ptr<Client> client_;
};

}  // namespace rosenets
