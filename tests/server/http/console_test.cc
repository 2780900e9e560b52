// The console in a real browser. The scenarios are in console_test.cjs.

#include <string>

#include "tests/harness/live_server.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

constexpr const char* kScenarios = ROSENETS_SOURCE_DIR "/tests/server/http/console_test.cjs";

class Console : public LiveServer {
 protected:
  void SetUp() override {
    if (!HasChromium()) GTEST_SKIP() << "chromium is not on the PATH.";
    Open();
  }

  void Open(const Arguments& flags = {}) {
    Start(flags + Arguments{"--http-listen", "127.0.0.1:0"});
  }

  void Browse(const std::string& scenario, const Arguments& environment = {}) {
    const Finished browser = rosenets::Run(
        {"node", kScenarios, scenario, server_->url(), kCli, std::to_string(server_->pid())},
        environment + Arguments{"NODE_PATH=" ROSENETS_SOURCE_DIR "/build/tools/node_modules",
                                "ROSENETS_SERVER=" + server_->address()});
    EXPECT_EQ(browser.status, 0) << browser.out << browser.err;
  }

  json Status() { return json::parse(Get("api/status", {"--write-out", ""})); }
};

TEST_F(Console, DrawsAWholePageExplainsItAndSaysWhatNeedsAttention) { Browse("page"); }

TEST_F(Console, ShowsTheLastSyncAndTheLastWebhook) {
  const std::string secret = scratch_.Write("secret", "s");
  Open({"--woocommerce-secret-file", secret});
  v1::RecordSyncRequest request;
  request.mutable_sync()->set_shop("a.example");
  Must(client_->RecordSync(request));
  const std::string root = ROSENETS_SOURCE_DIR;
  rosenets::Run({root + "/deploy/send-webhook.sh", server_->url() + "webhooks/woocommerce",
                 "order.created", secret, root + "/tests/inputs/webhooks/woocommerce-order.json"},
                {"no_proxy=*"});
  Browse("contacts");
}

TEST_F(Console, WorksWithTheKeyboardAlone) { Browse("keyboard"); }

TEST_F(Console, ComparesWithPlainGreedyByTheApisFigures) { Browse("comparison"); }

TEST_F(Console, RecoversFromABadTokenAndAFrozenServer) {
  Open({"--tokens-file", scratch_.Write("tokens", "admin secret\n")});
  Browse("trouble", {"ROSENETS_TOKEN=secret"});
}

TEST_F(Console, ShowsATunedListsProbabilities) {
  Must(client_->RecordPurchases(BatchOf(OrdersOfPassingFashions())));
  Ask({"tune"});
  Browse("tuned");
  EXPECT_EQ(Status()["tuning_runs"], false);
}

TEST_F(Console, CountsABatchsListsAndItsTimeButNotItsOwnLists) {
  v1::BatchRecommendRequest batch;
  for (int i = 0; i < 3; ++i) batch.add_requests();
  Must(client_->BatchRecommend(batch));
  EXPECT_THAT(Get("api/page",
                  {"--get", "--data-urlencode", R"(request={"distinct": true, "requests": [{}]})"}),
              Says("status 200"));
  const json status = Status();
  EXPECT_EQ(status["lists"], 3);
  EXPECT_THAT(status["latency_counts"].get<std::vector<int>>(), Contains(1));
}

}  // namespace
}  // namespace rosenets
