// The examples, and the other ways in that the manual shows.
#include "tests/harness/live_server.h"
#include "tests/harness/reserved_port.h"

namespace rosenets {
namespace {

class Examples : public LiveServer {
 protected:
  // The server, with TLS and a token, comes up only after the example has failed to reach it.
  void ExpectTheStory(const Arguments& command, const std::string& libraries) {
    const ReservedPort port;
    MakeCertificate(scratch_ / "server");
    Process example(command,
                    {libraries, "ROSENETS_SERVER=localhost:" + port.port(), "no_proxy=localhost",
                     "ROSENETS_TOKEN=secret", "ROSENETS_TLS_CA=" + scratch_ / "server.pem"});
    Eventually(
        [&] { return example.out().find("again") != std::string::npos || !example.Running(); });
    Start({"--listen", port.address(), "--tokens-file", scratch_.Write("tokens", "write secret\n"),
           "--tls-cert", scratch_ / "server.pem", "--tls-key", scratch_ / "server.key"});
    EXPECT_EQ(example.Wait(), 0) << example.err();
    EXPECT_THAT(example.out(),
                Says("falling back after UNAVAILABLE\nat first: gift-card\nsending again",
                     "rejected 3: lines is empty", "with a tent: stove gas\n",
                     "without stoves: gas\n", "after a view: gas tent\n"));
  }
};

TEST_F(Examples, PythonFallsBackResendsRecommendsAndUpdatesStock) {
  ExpectTheStory({"/usr/bin/python3", ROSENETS_SOURCE_DIR "/client/examples/python/storefront.py"},
                 "PYTHONPATH=" ROSENETS_BIN_DIR "/../python");
}

TEST_F(Examples, NodeFallsBackResendsRecommendsAndUpdatesStock) {
  ExpectTheStory({"node", ROSENETS_SOURCE_DIR "/client/examples/node/storefront.cjs"},
                 "NODE_PATH=" ROSENETS_SOURCE_DIR "/build/tools/node_modules");
}

TEST_F(Examples, TheCppClientAndAGenericOneByReflectionGetTheListThatTheCliGets) {
  Start();
  Ask({"import", Sample("clean.csv")});
  const Arguments expected = ProductsIn(Ask({"recommend", "--customer", "c@example.com"}));
  ASSERT_THAT(expected, Not(IsEmpty()));
  const json reflected = ParsedOutput(rosenets::Run(
      {"buf", "curl", "--protocol", "grpc", "--http2-prior-knowledge", "--data",
       R"({"customer_id": "c@example.com"})",
       "http://" + server_->address() + "/rosenets.v1.RecommenderService/Recommend"}));
  std::string lines;
  for (size_t i = 0; i < expected.size(); ++i) {
    EXPECT_EQ(reflected.at("items").at(i).at("productId"), expected[i]);
    lines += expected[i] + "\n";
  }
  EXPECT_EQ(
      rosenets::Run({ROSENETS_BIN_DIR "/../tests/storefront", server_->address(), "c@example.com"})
          .out,
      lines);
}

TEST(Completion, OffersCommandsFlagsAndChoices) {
  const auto offers = [](const Arguments& words) {
    constexpr const char* kComplete = R"(source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _rosenets "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}")";
    return rosenets::Run(
               Arguments{"bash", "-c", kComplete, ROSENETS_SOURCE_DIR "/deploy/completion.bash"} +
               words)
        .out;
  };
  EXPECT_EQ(offers({kCli, "st"}), "stock stats\n");
  EXPECT_EQ(offers({kCli, "recommend", "--ta"}), "--tau\n");
  EXPECT_EQ(offers({kCli, "recommend", "--mode", "p"}), "personal paper\n");
  EXPECT_EQ(offers({kServer, "--data"}), "--data-dir\n");
  EXPECT_EQ(offers({kServer, "--model", ""}), "shop paper links\n");
}

}  // namespace
}  // namespace rosenets
