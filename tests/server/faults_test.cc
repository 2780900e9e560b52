#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include "absl/time/clock.h"
#include "fmt/format.h"

#include "client/connection.h"
#include "rosenets/v1/recommender.grpc.pb.h"
#include "tests/harness/live_server.h"
#include "tests/harness/memory_shop.h"
#include "tests/harness/reserved_port.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

using Batch = v1::StreamPurchasesRequest;

// A command that runs the server within these limits, which ASan's own needs would break.
Arguments Capped([[maybe_unused]] const Arguments& limits) {
#ifdef __SANITIZE_ADDRESS__
  return {};
#else
  return Arguments{"prlimit"} + limits;
#endif
}

class ServerFaults : public LiveServer {
 protected:
  // Streams new orders and erases customers until the server dies.
  void WorkUntilKilled(Random& random, int round) {
    std::jthread killer([this, wait = random.Below(random.OneIn(4) ? 900 : 60),
                         gently = random.OneIn(3), more = random.Below(15'000)] {
      std::this_thread::sleep_for(std::chrono::milliseconds(wait));
      if (gently) {  // That starts a checkpoint.
        server_->Signal(SIGTERM);
        std::this_thread::sleep_for(std::chrono::microseconds(more));
      }
      server_->Signal(SIGKILL);
    });
    PurchaseStream stream(
        client_.get(),
        [&](const Batch& batch, const auto& /*response*/) { acknowledged_.push_back(batch); },
        absl::ZeroDuration());
    for (int step = 0;; ++step) {
      std::vector<Order> orders =
          RandomOrders(random, {.orders = 4, .customers = 30, .products = 100});
      for (Order& order : orders) order.order_id += fmt::format("-{}-{}", round, step);
      if (!stream.Send(BatchOf<Batch>(orders)).ok() || (step % 4 == 3 && !stream.Flush().ok()))
        return;
      if (step % 16 != 7) continue;
      v1::ForgetCustomerRequest forget;
      forget.set_customer_id(fmt::format("gone-{}-{}", round, step));
      if (!client_
               ->RecordPurchases(BatchOf({{.order_id = "1",
                                           .customer_id = forget.customer_id(),
                                           .lines = {{"p1"}, {"p2"}}}}))
               .ok())
        return;
      if (client_->ForgetCustomer(forget).ok()) forgotten_.push_back(forget.customer_id());
    }
  }

  void ExpectNothingLost() {
    ASSERT_THAT(Must(client_->Verify()).differences(), IsEmpty());
    PurchaseStream stream(client_.get(), [](const Batch& batch, const auto& response) {
      EXPECT_EQ(response.duplicates(), batch.purchases_size());
    });
    for (const Batch& batch : acknowledged_) Must(stream.Send(batch));
    Must(stream.Flush());
    for (const std::string& customer : forgotten_) {
      v1::GetCustomerRequest request;
      request.set_customer_id(customer);
      EXPECT_THAT(Must(client_->GetCustomer(request)).orders(), IsEmpty());
    }
  }

  auto OpenStream(grpc::ClientContext& context) {
    return v1::RecommenderService::Stub(client_->connection().channel()).StreamPurchases(&context);
  }

  void ExpectServed() {
    Client other({.servers = {server_->address()}, .patience = absl::Seconds(30)});
    Must(other.RecordPurchases(BatchOf(Baskets({{"a", "b"}}))));
    Must(other.GetStats());
    EXPECT_THAT(Must(other.Recommend({})).items(), Not(IsEmpty()));
  }

  std::vector<Batch> acknowledged_;
  Arguments forgotten_;
};

TEST_F(ServerFaults, SigkillAtAnyMomentLosesNoAcknowledgedOrderAndUndoesNoErasure) {
  Random random(1);
  for (int round = 0; round < Rounds(15, 1'000); ++round) {
    SCOPED_TRACE(round);
    if (round % 5 == 0) {  // A new store keeps the checks quick.
      server_.reset();
      std::filesystem::remove_all(scratch_ / "store");
      acknowledged_.clear();
      forgotten_.clear();
      Start();
    }
    WorkUntilKilled(random, round);
    server_.emplace(scratch_ / "store", random.OneIn(8) ? Arguments{"--rebuild"} : Arguments());
    std::this_thread::sleep_for(
        std::chrono::milliseconds(random.Below(80)));  // Killed again, while it recovers.
    Start();
    ExpectNothingLost();
  }
}

TEST_F(ServerFaults, TheClientResendsWhatACrashLeftUnacknowledged) {
  Random random(2);
  const std::vector<Order> orders = RandomOrders(random, {.orders = 600});
  Start();
  const std::string address = server_->address();
  size_t acknowledged = 0;
  PurchaseStream stream(client_.get(), [&](const Batch& batch, const auto& /*response*/) {
    EXPECT_EQ(batch.purchases(0).order_id(), orders[acknowledged++].order_id);
  });
  for (size_t i = 0; i < orders.size(); ++i) {
    Must(stream.Send(BatchOf<Batch>({orders[i]})));
    if (i % 300 != 299) continue;
    server_.reset();
    server_.emplace(scratch_ / "store", Arguments{"--listen", address});
  }
  Must(stream.Flush());
  EXPECT_EQ(acknowledged, orders.size());
  EXPECT_EQ(Digest(), fmt::format("{:016x}", MemoryShop(orders).graph->digest()));
}

TEST_F(ServerFaults, AClientThatFoundTheServerDownReachesItOnceItIsUp) {
  const ReservedPort port;
  MakeCertificate(scratch_ / "server");
  Client client({.servers = {port.address()},
                 .tls = true,
                 .tls_authority = ReadFile(scratch_ / "server.pem"),
                 .patience = absl::ZeroDuration()});
  EXPECT_THAT(Outcome(client.GetStats()), Says("Cannot reach"));
  Start({"--listen", port.address(), "--tls-cert", scratch_ / "server.pem", "--tls-key",
         scratch_ / "server.key"});
  absl::SleepFor(absl::Milliseconds(1'500));  // gRPC's own backoff.
  int tries = 1;
  while (!client.GetStats().ok() && tries < 100) ++tries;
  EXPECT_LT(tries, 100);
}

TEST_F(ServerFaults, ABatchThatCannotBeParsedEndsItsStreamWithAnErrorAfterTheEarlierResponses) {
  Start();

  grpc::ClientContext context;
  const auto stream = OpenStream(context);
  for (const char* id : {"1", "caf\xe9", "3"})
    stream->Write(BatchOf<Batch>({{.order_id = id, .lines = {{"a"}}}}));
  stream->WritesDone();
  int responses = 0;
  for (v1::StreamPurchasesResponse response; stream->Read(&response);) ++responses;
  EXPECT_EQ(responses, 1);
  const grpc::Status status = stream->Finish();
  EXPECT_EQ(status.error_code(), grpc::INVALID_ARGUMENT);
  EXPECT_THAT(status.error_message(), Says("UTF-8"));
  EXPECT_EQ(Must(client_->GetStats()).orders(), 1);
}

TEST_F(ServerFaults, OnAFullDiskHealthSaysWhyReadsGoOnAndARestartWithRoomRecovers) {
  Start({}, "store", {"prlimit", "--fsize=100000"});
  Random random(3);
  std::vector<Order> stored = RandomOrders(random);
  Must(client_->RecordPurchases(BatchOf(stored)));
  const std::string digest = Digest();
  const auto too_much = BatchOf(Baskets(std::vector<reference::Ids>(5'000, {"a"})));
  EXPECT_THAT(Outcome(client_->RecordPurchases(too_much)), Says("UNAVAILABLE", "File too large"));
  EXPECT_EQ(Must(client_->Recommend({})).items_size(), 10);
  EXPECT_EQ(Cli({"health", "--reads-only"}).status, 0);
  const Finished health = Cli({"health"});
  EXPECT_EQ(health.status, 1);
  EXPECT_THAT(health.err, Says("Writes are refused", "File too large"));
  Stop();
  Start();
  EXPECT_EQ(Digest(), digest);
  EXPECT_EQ(Must(client_->RecordPurchases(too_much)).accepted(), 5'000);
}

TEST_F(ServerFaults, AClientThatNeverReadsIsSlowedToAStopUnderACapAndOthersAreServed) {
  Start({}, "store", Capped({"--data=1500000000"}));
  const Batch all_rejected =
      BatchOf<Batch>(std::vector<Order>(10'000, {.customer_id = std::string(200, 'c')}));
  grpc::ClientContext context;
  const auto stream = OpenStream(context);
  std::atomic<int> written = 0;
  std::thread writer([&] {
    while (written < 1'000 && stream->Write(all_rejected)) ++written;
  });
  for (int before = -1; std::exchange(before, written) != written;)
    std::this_thread::sleep_for(std::chrono::seconds(1));
  EXPECT_LT(written, 200);  // Of two gigabytes on offer.
  ExpectServed();
  context.TryCancel();  // It vanishes in mid-stream.
  writer.join();
  ExpectServed();
  Stop();
}

TEST_F(ServerFaults, AFrozenExportWithAFullSocketDoesNotKeepTheServerFromStopping) {
  constexpr const char* kExportAndFreeze = R"(
    const session = require('http2').connect('http://' + process.argv[1], {settings: {initialWindowSize: 2 ** 30}}, () => {
      session.setLocalWindowSize(2 ** 30);
      session.request({':method': 'POST', ':path': '/rosenets.v1.AdminService/ExportOrders', 'content-type': 'application/grpc', te: 'trailers'})
          .once('data', () => { console.log('frozen'); process.kill(process.pid, 'SIGSTOP'); })
          .end(Buffer.alloc(5));
    });)";
  Start();
  for (int i = 0; i < 40; ++i) {
    Must(client_->RecordPurchases(
        BatchOf({{.order_id = std::to_string(i),
                  .lines = std::vector<Line>(5'000, {std::string(256, 'p')})}})));
  }
  const Process reader({"node", "-e", kExportAndFreeze, server_->address()});
  ASSERT_TRUE(Eventually([&] { return !reader.out().empty(); })) << reader.err();
  ExpectServed();
  server_->Signal(SIGTERM);
  ASSERT_TRUE(Eventually([&] { return !server_->Running(); }));
  EXPECT_EQ(server_->Wait(), 0);
}

TEST_F(ServerFaults, StreamsPastTheLimitAreRefusedUntilOneEnds) {
  Start();
  std::array<grpc::ClientContext, 65> contexts;
  std::vector<std::unique_ptr<grpc::ClientReaderWriter<Batch, v1::StreamPurchasesResponse>>>
      streams;
  for (grpc::ClientContext& context : contexts) {
    v1::StreamPurchasesResponse response;
    streams.emplace_back(OpenStream(context))->Write({});
    EXPECT_EQ(streams.back()->Read(&response), streams.size() <= 64);
  }
  EXPECT_THAT(streams.back()->Finish().error_message(), Says("limit of open streams"));
  ExpectServed();
  contexts[0].TryCancel();
  EXPECT_EQ(Ask({"import", Sample("clean.csv")})["accepted"], 7);
}

TEST_F(ServerFaults, ConnectionsPastTheLimitAreClosedAndTheStoreKeepsItsDescriptors) {
  Start({}, "store", {"prlimit", "--nofile=200"});  // That leaves 50 for connections.
  Digest();
  const std::string& address = server_->address();
  const sockaddr_in peer{
      AF_INET, htons(std::stoi(address.substr(address.find(':') + 1))), {htonl(INADDR_LOOPBACK)}};
  std::vector<int> sockets;
  while (sockets.size() < 300) {
    ASSERT_EQ(connect(sockets.emplace_back(socket(AF_INET, SOCK_STREAM, 0)),
                      reinterpret_cast<const sockaddr*>(&peer), sizeof peer),
              0);
  }
  char byte = 0;
  EXPECT_EQ(read(sockets.back(), &byte, 1), 0);
  Must(client_->RecordPurchases(BatchOf(Baskets({{"a", "b"}}))));
  EXPECT_THAT(Must(client_->Verify()).differences(), IsEmpty());
  std::ranges::for_each(sockets, close);
  ExpectServed();
}

TEST_F(ServerFaults, TheHardestLegalRequestsAndOrdersAreServedUnderACap) {
  Start({}, "store", Capped({"--data=2000000000", "--cpu=100"}));
  Random random(4);
  Must(client_->RecordPurchases(BatchOf(RandomOrders(
      random, {.orders = 2'000, .customers = 1'000, .products = 3'000, .lines = 40}))));
  Order largest{.order_id = "1", .customer_id = "bulk"};
  for (int i = 0; i < 5'000; ++i)
    largest.lines.push_back({"p" + std::to_string(i), i % 7 == 0 ? INT32_MIN : INT32_MAX});
  EXPECT_EQ(Must(client_->RecordPurchases(BatchOf({largest}))).accepted(), 1);
  std::string newest_first = "order,customer,sku,qty,time\n";
  for (int i = 100'000; i > 0; --i)
    newest_first += fmt::format("{},loyal,{},{},{}\n", i, random.ProductId(3'000), INT32_MAX,
                                1'600'000'000 + i);
  EXPECT_EQ(Ask({"import", scratch_.Write("loyal.csv", newest_first)})["accepted"], 100'000);
  EXPECT_THAT(Must(client_->Verify()).differences(), IsEmpty());

  for (const auto& [mode_name, mode] : kModeNames) {
    for (const auto& [name, algorithm] : std::span(kAlgorithmNames).first(4)) {
      v1::RecommendRequest request = cli::ToRequest({100, 50, algorithm, mode});
      for (int i = 0; i < 1'000; ++i) request.add_history("p" + std::to_string(i));
      for (int i = 0; i < 10'000; ++i) request.add_exclude("p" + std::to_string(2 * i));
      EXPECT_EQ(Must(client_->Recommend(request)).items_size(), 100);
    }
  }
}

TEST_F(ServerFaults, OrdinaryReadsOvertakeCostlyOnesAndThoseThatAreGivenUpAreNotComputed) {
  Start({"--http-listen", "127.0.0.1:0"});
  Random random(5);
  Must(client_->RecordPurchases(BatchOf(RandomOrders(
      random, {.orders = 2'000, .customers = 1'000, .products = 3'000, .lines = 40}))));
  Digest();
  const v1::RecommendRequest costly = cli::ToRequest({100, 50, Algorithm::kRefined});
  struct Waiting {
    grpc::ClientContext context;
    v1::RecommendResponse response;
  };
  std::array<Waiting, 200> calls;
  std::atomic<size_t> finished = 0;
  v1::RecommenderService::Stub stub(client_->connection().channel());
  for (Waiting& call : calls) {
    stub.async()->Recommend(&call.context, &costly, &call.response,
                            [&](const grpc::Status&) { ++finished; });
  }
  // On the same connection, so it reaches the server after all of them.
  EXPECT_EQ(Must(client_->Recommend({})).items_size(), 10);
  EXPECT_LT(finished, calls.size() / 2);

  for (Waiting& call : calls) call.context.TryCancel();
  EXPECT_TRUE(Eventually([&] { return finished == calls.size(); }));
  Must(client_->Recommend(costly));
  EXPECT_THAT(Get("metrics"),
              Says(R"(rosenets_calls_total{method="Recommend",status="CANCELLED"})"));
}

TEST(ImportFaults, AnEndlessLineIsRefusedUnderACap) {
  const Finished refused = rosenets::Run(
      {"sh", "-c",
       R"(yes | tr -d '\n' | prlimit --data=200000000 --cpu=10 "$0" import - --dry-run)", kCli});
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, Says("line 1", "limit"));
}

}  // namespace
}  // namespace rosenets
