// The client library against a server that is alive, but cancels or never answers.
#include "absl/time/clock.h"
#include "grpcpp/grpcpp.h"

#include "rosenets/v1/admin.grpc.pb.h"
#include "rosenets/v1/recommender.grpc.pb.h"
#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

// It acknowledges `answers` batches, a few each second, and then no more, as one whose disk hangs.
// It cancels the first unary write, and has format 3.
class FailingServer {
 public:
  explicit FailingServer(int answers) {
    shop_.answers = answers;
    grpc::EnableDefaultHealthCheckService(true);
    server_ = grpc::ServerBuilder()
                  .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port_)
                  .RegisterService(&shop_)
                  .RegisterService(&admin_)
                  .BuildAndStart();
    server_->GetHealthCheckService()->SetServingStatus("writes", false);
  }

  std::string address() const { return "127.0.0.1:" + std::to_string(port_); }

 private:
  static grpc::Status Hang(const grpc::ServerContext& context) {
    Eventually([&] { return context.IsCancelled(); });
    return {grpc::INTERNAL, "The client never gave up."};
  }

  struct Shop : v1::RecommenderService::Service {
    grpc::Status StreamPurchases(
        grpc::ServerContext* context,
        grpc::ServerReaderWriter<v1::StreamPurchasesResponse, v1::StreamPurchasesRequest>* stream)
        override {
      for (v1::StreamPurchasesRequest batch; stream->Read(&batch); stream->Write({})) {
        if (answers-- <= 0) return Hang(*context);
        absl::SleepFor(absl::Milliseconds(300));
      }
      return grpc::Status::OK;
    }

    grpc::Status RecordPurchases(grpc::ServerContext* /*context*/,
                                 const v1::RecordPurchasesRequest* /*request*/,
                                 v1::RecordPurchasesResponse* /*response*/) override {
      return writes++ == 0 ? grpc::Status::CANCELLED : grpc::Status::OK;
    }

    std::atomic<int> answers;
    std::atomic<int> writes = 0;
  };

  struct Admin : v1::AdminService::Service {
    grpc::Status GetStats(grpc::ServerContext* /*context*/, const v1::GetStatsRequest* /*request*/,
                          v1::GetStatsResponse* response) override {
      response->set_store_format(3);
      return grpc::Status::OK;
    }

    grpc::Status ImportErasures(grpc::ServerContext* context,
                                const v1::ImportErasuresRequest* /*request*/,
                                v1::ImportErasuresResponse* /*response*/) override {
      return Hang(*context);
    }
  };

  Shop shop_;
  Admin admin_;
  int port_ = 0;
  std::unique_ptr<grpc::Server> server_;
};

using Patience = LiveServer;

TEST_F(Patience, AStreamLastsWhileItIsAcknowledgedAndGivesUpOnSilence) {
  const FailingServer failing(12);
  Client client({.servers = {failing.address()}});
  int acknowledged = 0;
  PurchaseStream stream(
      &client, [&](const auto&, const auto&) { ++acknowledged; }, absl::Seconds(2));
  for (int i = 0; i < 13; ++i) Must(stream.Send({}));
  EXPECT_THAT(Outcome(stream.Flush()), Says("DEADLINE_EXCEEDED", "No answer in time"));
  EXPECT_EQ(acknowledged, 12);
}

TEST_F(Patience, AStreamLeavesASilentServerForTheNext) {
  const FailingServer failing(0);
  Start();
  Client client({.servers = {failing.address(), server_->address()}});
  PurchaseStream stream(
      &client, [](const auto&, const auto&) {}, absl::Seconds(6));
  Must(stream.Send(BatchOf<v1::StreamPurchasesRequest>({{.order_id = "1", .lines = {{"a"}}}})));
  Must(stream.Flush());
  EXPECT_EQ(Must(client_->GetStats()).orders(), 1);
}

TEST_F(Patience, ImportingErasuresEndsOnceHealthSaysThatWritesAreNotServed) {
  const FailingServer failing(0);
  Client client({.servers = {failing.address()},
                 .timeout = absl::Seconds(1),
                 .patience = absl::ZeroDuration()});
  EXPECT_THAT(Outcome(client.ImportErasures({})), Says("DEADLINE_EXCEEDED"));
}

TEST(Releases, TheToolRefusesAServerOfAnotherFormat) {
  const FailingServer older(0);
  const Finished refused = rosenets::Run({kCli, "forget", "ann", "--server", older.address()});
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, Says("older release", "upgrade the server"));
}

TEST_F(Patience, ACancelledWriteIsSentAgain) {
  const FailingServer failing(0);
  EXPECT_EQ(Outcome(Client({.servers = {failing.address()}, .patience = absl::Seconds(30)})
                        .RecordPurchases({})),
            "OK");
}

}  // namespace
}  // namespace rosenets
