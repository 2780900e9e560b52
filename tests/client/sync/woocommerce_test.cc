// The sync and the plugin on a real WooCommerce, in a browser. The steps are in
// woocommerce_test.cjs, and CONTRIBUTING.md says what the shop needs.
#include <cstdlib>

#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

class RealWooCommerce : public LiveServer {};

TEST_F(RealWooCommerce, TheShopShowsListsAndTheStoreFollowsIt) {
  if (secure_getenv("TEST_SHOP_URL") == nullptr) GTEST_SKIP() << "TEST_SHOP_URL names no shop.";
  const std::string secret = scratch_.Write("secret", "hush\n");
  Start({"--http-listen", "127.0.0.1:0", "--http-api", "--woocommerce-secret-file", secret,
         "--tokens-file",
         scratch_.Write("tokens", "admin of-admin\nstorefront of-shop\nread of-reader\n")});
  const std::string script = ROSENETS_SOURCE_DIR "/tests/client/sync/woocommerce_test.cjs";
  const Finished browser =
      rosenets::Run({"node", script, server_->url(), kCli, secret},
                    {"NODE_PATH=" ROSENETS_SOURCE_DIR "/build/tools/node_modules",
                     "ROSENETS_SERVER=" + server_->address(), "ROSENETS_TOKEN=of-admin"});
  EXPECT_EQ(browser.status, 0) << browser.out << browser.err;
}

}  // namespace

}  // namespace rosenets
