// A shop's API for `rosenets sync` to read. mock_shop/server.cjs describes the members of `shop`.
#pragma once

#include <filesystem>
#include <string>

#include "tests/harness/live_shop.h"

namespace rosenets {

class MockShop {
 public:
  // With `tls`, the certificate is in authority().
  explicit MockShop(bool shopify, bool tls = false) : shopify_(shopify) {
    Arguments command = {"node", ROSENETS_SOURCE_DIR "/tests/harness/mock_shop/server.cjs",
                         files_ / "shop.json", files_.Write("log", "")};
    if (tls) {
      MakeCertificate(files_ / "shop");
      command = command + Arguments{authority(), files_ / "shop.key"};
    }
    process_.emplace(command,
                     Arguments{"NODE_PATH=" ROSENETS_SOURCE_DIR "/build/tools/node_modules"});
    EXPECT_TRUE(Eventually([&] { return process_->out().ends_with('\n'); })) << process_->err();
    SetKey(shopify ? "id:shpss_secret" : "ck_key:cs_secret");
  }

  void SetKey(const std::string& key) { files_.Write("key", key + "\n"); }
  void SetTime(int seconds) { shop["now"] = ShopTime(seconds) + "Z"; }
  std::string url() const { return process_->out().substr(0, process_->out().size() - 1); }
  std::string authority() const { return files_ / "shop.pem"; }

  // Puts `shop` in force, and returns the command's arguments.
  Arguments SyncCommand() {
    std::filesystem::rename(files_.Write("next.json", shop.dump()), files_ / "shop.json");
    return {"sync", shopify_ ? "--shopify" : "--woocommerce", url(), "--credentials-file",
            files_ / "key"};
  }

  // The requests since the last call, one in each line.
  std::string TakeRequests() {
    const std::string all = ReadFile(files_ / "log");
    return all.substr(std::exchange(taken_, all.size()));
  }

  json shop = {{"name", "a.example"},         {"now", ShopTime(100'000) + "Z"},
               {"orders", json::array()},     {"products", json::array()},
               {"variations", json::array()}, {"categories", json::array()}};

 private:
  bool shopify_;
  Scratch files_;
  std::optional<Process> process_;
  size_t taken_ = 0;
};

}  // namespace rosenets
