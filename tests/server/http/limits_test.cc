// The HTTP port under clients that are slow, endless or many.
#include <deque>

#include "absl/time/clock.h"

#include "tests/harness/growth.h"
#include "tests/harness/live_server.h"
#include "tests/harness/memory_shop.h"
#include "tests/harness/raw_client.h"

namespace rosenets {
namespace {

using ::testing::StartsWith;

class HttpLimits : public LiveServer {
 protected:
  void StartWithin(const Arguments& wrapper = {}) {
    Start({"--http-listen", "127.0.0.1:0"}, "store", wrapper);
  }

  std::string Exchange(const std::string& line, const std::string& headers = "") {
    const RawClient client(server_->url());
    client.Send(line + " HTTP/1.1\r\nHost: localhost\r\n" + headers + "\r\n");
    return client.Receive();
  }

  void AddSlowClients(size_t count) {
    RawClient::AllowMany();
    for (const std::string url = server_->url(); slow_.size() < count;)
      slow_.emplace_back(url).Send("GET /");
  }

  std::deque<RawClient> slow_;
};

TEST_F(HttpLimits, ARequestWithoutAnEndIsCutOffAndTakesLittleMemory) {
  StartWithin();
  const MemoryGrowth growth(*server_);
  const std::vector<std::array<std::string, 3>> cases = {
      {"GET /", "a", "414"},
      {"GET / HTTP/1.1\r\nName: ", "a", "431"},
      {"GET / HTTP/1.1\r\n", "Name: value\r\n", "431"},
      {"POST / HTTP/1.1\r\nContent-Length: 999999999\r\n\r\n", "a", "405"},
      {"GET /healthz HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n", "1\r\na\r\n", "200"}};
  for (const auto& [start, unit, status] : cases) {
    std::string megabyte;
    while (megabyte.size() < 1'000'000) megabyte += unit;
    const RawClient client(server_->url());
    client.Send(start);
    int sent = 0;
    while (sent < 60 && client.Send(megabyte)) ++sent;
    EXPECT_LT(sent, 60) << start;
    EXPECT_THAT(client.Receive(), StartsWith("HTTP/1.1 " + status));
  }
  RawClient::AllowMany();
  while (slow_.size() < 1'000)
    slow_.emplace_back(server_->url()).Send("GET /" + std::string(30'000, 'a'));
  EXPECT_THAT(Get("healthz"), Says("status 200"));
  growth.ExpectUnder(32);
}

TEST_F(HttpLimits, ALongUrlOrHeadIsRefusedWithItsLimit) {
  StartWithin();
  EXPECT_THAT(Exchange("GET /healthz?" + std::string(8'183, 'a')), StartsWith("HTTP/1.1 200"));
  EXPECT_THAT(Exchange("GET /healthz?" + std::string(8'184, 'a')), Says("HTTP/1.1 414", "8192"));
  EXPECT_THAT(Exchange("GET /healthz", "Cookie: " + std::string(30'000, 'a') + "\r\n"),
              StartsWith("HTTP/1.1 200"));
  EXPECT_THAT(Exchange("GET /healthz", "Cookie: " + std::string(33'000, 'a') + "\r\n"),
              Says("HTTP/1.1 431", "32768"));
}

TEST_F(HttpLimits, SlowClientsHoldUpNeitherHealthNorAStop) {
  StartWithin();
  AddSlowClients(1'500);
  const std::jthread trickle([&](const std::stop_token& stop) {
    for (; !stop.stop_requested(); absl::SleepFor(absl::Milliseconds(500))) {
      for (const RawClient& client : slow_) client.Send("a");
    }
  });
  ASSERT_THAT(Get("healthz", {"--max-time", "3"}), Says("status 200"));
  const absl::Time start = absl::Now();
  Stop();
  EXPECT_LT(absl::Now() - start, absl::Seconds(8));
}

TEST_F(HttpLimits, ARequestThatTricklesIsClosedInTheEnd) {
  StartWithin(kFastClock);
  AddSlowClients(1);
  EXPECT_TRUE(Eventually([&] { return !slow_[0].Send("a"); }));
}

TEST_F(HttpLimits, CrowdsOnBothPortsLeaveTheStoreItsDescriptors) {
  StartWithin({"prlimit", "--nofile=1024"});
  Must(client_->RecordPurchases(
      BatchOf({{.order_id = "1", .customer_id = "ann", .lines = {{"a"}}}})));
  AddSlowClients(1'500);
  while (slow_.size() < 2'000) slow_.emplace_back(server_->address());
  ASSERT_THAT(Get("healthz", {"--max-time", "3"}), Says("status 200"));
  using Files = std::filesystem::directory_iterator;
  EXPECT_LT(std::distance(Files("/proc/" + std::to_string(server_->pid()) + "/fd"), Files()),
            256 + 60);
  v1::ForgetCustomerRequest forget;
  forget.set_customer_id("ann");
  EXPECT_EQ(Must(client_->ForgetCustomer(forget)).orders(), 1);
  EXPECT_THAT(Must(client_->Verify()).differences(), IsEmpty());
  EXPECT_EQ(Must(client_->RecordPurchases(BatchOf(Baskets({{"a", "b"}})))).accepted(), 1);
}

TEST_F(HttpLimits, StatusesAndHeadersAreAsHttpHasThem) {
  StartWithin();
  const auto guarded =
      Says("Content-Security-Policy: default-src 'self'", "X-Content-Type-Options: nosniff",
           "Cache-Control: no-store", "Connection: close");
  for (const auto& [line, status] :
       std::map<std::string, std::string>{{"GET /", "200"},
                                          {"GET /%68ealthz?a", "200"},
                                          {"GET /absent", "404"},
                                          {"GET /%zz", "400"},
                                          {"DELETE /", "405"},
                                          {"FETCH /", "400"},
                                          {"", "400"},
                                          {"GET /healthz%00", "404"},
                                          {"GET /api/compare?request=x", "400"}}) {
    EXPECT_THAT(Exchange(line), AllOf(StartsWith("HTTP/1.1 " + status), guarded)) << line;
  }
  EXPECT_THAT(Exchange("HEAD /healthz"),
              AllOf(Says("Content-Length: 3", "Content-Type: text/plain; charset=utf-8"),
                    ::testing::EndsWith("\r\n\r\n")));
  EXPECT_EQ(Get("healthz", {"--range", "1-1", "--compressed"}), Get("healthz"));
  Must(client_->RecordPurchases(BatchOf(Baskets({{"a b+c"}}))));
  Digest();
  EXPECT_THAT(Get("api/search?q=a+b%2Bc"), Says("\"a b+c\""));
}

}  // namespace
}  // namespace rosenets
