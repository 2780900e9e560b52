// How a node finds NATS, is admitted by it, and creates its log there.
#include <arpa/inet.h>

#include "server/group/nats_url.h"
#include "tests/harness/live_group.h"
#include "tests/harness/relay.h"

namespace rosenets {
namespace {

class Connecting : public LiveGroup {
 protected:
  explicit Connecting(size_t servers = 1) : LiveGroup(servers) {}

  bool TakesWrites() {
    return Eventually([&] {
      return On(0).RecordPurchases(BatchOf({{"1", "ann", {}, {{"a"}}}})).ok();
    });
  }

  void LaunchWithResolver(const std::string& addresses, int seconds) {
    nodes_[0].emplace(
        FolderOf(0),
        Arguments{"--listen", ports_[0].address(), "--allow-unauthenticated", "--nats",
                  "nats://nats.test:" + nats_.port(0)},
        Arguments{"env", std::string("LD_PRELOAD=") + ROSENETS_RESOLVER_SHIM,
                  "ASAN_OPTIONS=verify_asan_link_order=0", "SHIM_ADDRESSES=" + addresses,
                  fmt::format("SHIM_LOOKUP_SECONDS={}", seconds)});
  }
};

TEST_F(Connecting, ANodeLeavesANearServerThatIsCutOffForAFarOneWithAQuorum) {
  NatsCluster cut_off(3);
  cut_off.Start(0, {"--trace"});
  nats_.StartAll();
  Serve(0);
  Relay far;
  Launch(0, {"--nats", far.url() + ",nats://127.0.0.1:" + cut_off.port(0)});
  ASSERT_TRUE(
      Eventually([&] { return cut_off.log(0).find("rosenets-server") != std::string::npos; }));
  far.Start(nats_.port(0), {.bytes_per_second = 20'000});
  EXPECT_TRUE(TakesWrites()) << nodes_[0]->err();
}

TEST_F(Connecting, ALookUpMayTakeLongerThanConnecting) {
  nats_.StartAll();
  LaunchWithResolver("127.0.0.1,127.0.0.1", 3);
  EXPECT_TRUE(TakesWrites()) << nodes_[0]->err();
}

TEST_F(Connecting, ANamesSecondAddressIsTriedIfItsFirstAcceptsAndStaysSilent) {
  nats_.StartAll();
  const int silent = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const sockaddr_in address{AF_INET, htons(std::stoi(nats_.port(0))), {inet_addr("127.0.0.2")}};
  ASSERT_EQ(bind(silent, reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
  ASSERT_EQ(listen(silent, 100), 0);
  LaunchWithResolver("127.0.0.2,127.0.0.1", 0);
  EXPECT_TRUE(TakesWrites()) << nodes_[0]->err();
  close(silent);
}

TEST_F(Connecting, APasswordWithACommaAndAnAccountThatRequiresASizeBothWork) {
  nats_.Start(0, {"--config", scratch_.Write("nats.conf", R"(accounts { shop {
      jetstream { max_file: 100M, max_bytes_required: true }
      users: [{user: shop, password: "a,b@c"}] } })")});
  Launch(0, {"--nats", "nats://shop:a%2Cb%40c@127.0.0.1:" + nats_.port(0)});
  EXPECT_TRUE(TakesWrites()) << nodes_[0]->err();
  EXPECT_THAT(nodes_[0]->err(), Says("room for 64 MiB"));
}

TEST(NatsCredentials, AreRequiredOnlyBeyondThisMachine) {
  const auto check = [](const std::string& url, const std::string& creds = "") {
    return Outcome(CheckCredentials({.urls = {"nats://localhost", url}, .credentials = creds}));
  };
  EXPECT_THAT(check("nats://192.0.2.1:4222"), Says("192.0.2.1", "--allow-unauthenticated"));
  EXPECT_EQ(check("nats://192.0.2.1:4222", "user.creds"), "OK");
  for (const char* url : {"tls://u:p@192.0.2.1", "token@192.0.2.1", "[::1]:4222", "127.0.0.9"})
    EXPECT_EQ(check(url), "OK") << url;
  EXPECT_THAT(check("http://u:secret@host"), AllOf(Says("INVALID_ARGUMENT"), Not(Says("secret"))));
}

TEST_F(Connecting, ANodeRefusesNatsWithoutCredentialsUntilThatIsAllowed) {
  nats_.StartAll();
  // This address leads to the loopback, but is not one of its own.
  const Arguments flags = {"--nats", "nats://0.0.0.0:" + nats_.port(0)};
  EXPECT_THAT(Refusal(0, flags), Says("without credentials", "--allow-unauthenticated"));
  Serve(0, flags + Arguments{"--allow-unauthenticated"});
  EXPECT_TRUE(TakesWrites());
}

class ConnectingToACluster : public Connecting {
 protected:
  ConnectingToACluster() : Connecting(3) {}
};

TEST_F(ConnectingToACluster, OneUrlOfThreeServersGivesThreeCopiesOfTheLog) {
  nats_.StartAll();
  Serve(0, {"--nats", "nats://127.0.0.1:" + nats_.port(0)});
  EXPECT_EQ(nats_.Ask("INFO")["config"]["num_replicas"], 3);
}

}  // namespace
}  // namespace rosenets
