#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

class Http : public LiveServer {
 protected:
  void StartWithConsole(const Arguments& flags = {}) {
    Start(flags + Arguments{"--http-listen", "127.0.0.1:0"});
  }
};

TEST_F(Http, MetricsCountCallsAndPurchasesAndAreCleanUnderPromtool) {
  StartWithConsole();
  Ask({"import", Sample("clean.csv")});
  Ask({"import", Sample("clean.csv")});
  Ask({"recommend"});
  Ask({"recommend", "--history", "STOVE"});
  Cli({"recommend", "-k", "101"});
  EXPECT_THAT(Get("metrics"), Says("rosenets_calls_total{method=\"Recommend\",status=\"OK\"} 2\n",
                                   "rosenets_call_duration_seconds_count{method=\"Recommend\","
                                   "status=\"INVALID_ARGUMENT\"} 1\n",
                                   "rosenets_purchases_total{outcome=\"accepted\"} 7\n",
                                   "rosenets_purchases_total{outcome=\"duplicate\"} 7\n",
                                   "rosenets_best_seller_answers_total 1\n",
                                   "rosenets_graph_products 6\n", "rosenets_rocksdb_table_bytes"));
  Get("metrics", {"--output", scratch_ / "metrics"});
  const Finished checked =
      rosenets::Run({"sh", "-c", R"(promtool check metrics <"$0")", scratch_ / "metrics"});
  EXPECT_EQ(checked.status, 0) << checked.err;
}

TEST(Alerts, EachFiresForItsFaultAndOnlyThen) {
  const Finished tested = rosenets::Run(
      {"promtool", "test", "rules", ROSENETS_SOURCE_DIR "/tests/server/http/alerts_test.yml"});
  EXPECT_EQ(tested.status, 0) << tested.out << tested.err;
}

TEST_F(Http, DataNeedsATokenAndTheConsoleAKnownHostAndNothingCanBeChanged) {
  StartWithConsole({"--tokens-file", scratch_.Write("tokens", "read r\nadmin a\n"), "--http-host",
                    "shop.example"});
  for (const char* path : {"healthz", "readyz", ""}) EXPECT_THAT(Get(path), Says("status 200"));
  for (const char* path :
       {"metrics", "api/status", "api/search", "api/attention", "api/compare?request=%7B%7D",
        "api/page?request=%7B%22distinct%22:true%7D",
        "api/explain?request=%7B%22productId%22:%22a%22%7D"}) {
    EXPECT_THAT(Get(path), Says("status 401"));
    EXPECT_THAT(Get(path, {"--oauth2-bearer", "r"}), Says("status 200"));
  }
  EXPECT_THAT(Get("api/customers", {"--oauth2-bearer", "r"}), Says("status 403"));
  EXPECT_THAT(Get("api/customers", {"--oauth2-bearer", "a"}), Says("status 200"));
  EXPECT_THAT(Get("api/compare?request=%7B%22k%22:101%7D", {"--oauth2-bearer", "r"}),
              Says("k is 101", "status 400"));
  EXPECT_THAT(Get("", {"--header", "Host: shop.example:80"}), Says("status 200"));
  EXPECT_THAT(Get("", {"--header", "Host: 127.0.0.1.other.example"}),
              Says("--http-host", "status 403"));
  EXPECT_THAT(Get("api/status", {"--data", "x"}), Says("status 405"));
  Stop();
}

TEST_F(Http, BeyondLoopbackItNeedsTokens) {
  ServerProcess server(scratch_ / "store", {"--http-listen", "0.0.0.0:0"});
  EXPECT_THROW(server.address(), std::runtime_error);
  EXPECT_THAT(server.err(), Says("--http-listen", "--allow-unauthenticated"));
}

}  // namespace
}  // namespace rosenets
