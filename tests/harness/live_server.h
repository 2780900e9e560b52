// A fixture with the real server, the real CLI and the client library.
#pragma once

#include <csignal>
#include <memory>
#include <optional>
#include <string>

#include "nlohmann/json.hpp"

#include "client/cli/commands/requests.h"
#include "client/client.h"
#include "proto/translate/records.h"
#include "tests/harness/batches.h"
#include "tests/harness/checks.h"
#include "tests/harness/process.h"

namespace rosenets {

using nlohmann::json;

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

// The body, then the status.
inline std::string Fetch(const std::string& url, const Arguments& flags = {}) {
  return Run(Arguments{"curl", "--silent", "--noproxy", "*", "--write-out", " status %{http_code}",
                       url} +
             flags)
      .out;
}

inline bool HasChromium() { return Run({"sh", "-c", "command -v chromium"}).status == 0; }

// STEM.pem and STEM.key, for the loopback. It is its own authority.
inline void MakeCertificate(const std::filesystem::path& stem) {
  ASSERT_EQ(Run({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                 "-nodes", "-days", "2", "-subj", "/CN=" + stem.filename().string(), "-addext",
                 "subjectAltName=IP:127.0.0.1,DNS:localhost", "-keyout", stem.string() + ".key",
                 "-out", stem.string() + ".pem"})
                .status,
            0);
}

// A wrapper under which a server's time limits pass ten times as fast.
inline const Arguments kFastClock = {"env", "LD_PRELOAD=" ROSENETS_CLOCK_SHIM,
                                     "ASAN_OPTIONS=verify_asan_link_order=0"};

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

  std::string Get(const std::string& path, const Arguments& flags = {}) {
    return Fetch(server_->url() + path, flags);
  }

  Scratch scratch_;
  std::optional<ServerProcess> server_;
  std::unique_ptr<Client> client_;
};

}  // namespace rosenets
