// What a caller can make the gRPC port spend.
#include <deque>

#include "absl/time/clock.h"
#include "grpcpp/create_channel.h"

#include "client/connection.h"
#include "rosenets/v1/admin.grpc.pb.h"
#include "rosenets/v1/recommender.grpc.pb.h"
#include "tests/harness/growth.h"
#include "tests/harness/live_server.h"
#include "tests/harness/memory_shop.h"
#include "tests/harness/raw_call.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

constexpr const char* kReflection =
    "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo";

std::string Repeated(const std::string& unit, size_t count) {
  std::string all;
  while (count-- > 0) all += unit;
  return all;
}

class RpcLimits : public LiveServer {
 protected:
  std::shared_ptr<grpc::Channel> channel() { return client_->connection().channel(); }

  // Of its own, and it takes hardly more of an answer than its caller reads.
  std::shared_ptr<grpc::Channel> NewConnection() {
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    return connections_.emplace_back(grpc::CreateCustomChannel(
        server_->address(), grpc::InsecureChannelCredentials(), arguments));
  }

  // A product whose entry is as large as any can be, 27 KB, `count` times.
  v1::GetProductsRequest LargeProducts(int count) {
    v1::UpdateProductsRequest update;
    v1::ProductUpdate& product = *update.add_products();
    product.set_product_id("large");
    product.set_title(std::string(1'024, 't'));
    for (int i = 100; i < 200; ++i)
      product.add_categories(std::to_string(i) + std::string(253, 'c'));
    Must(client_->UpdateProducts(update));
    v1::GetProductsRequest request;
    while (count-- > 0) request.add_product_ids("large");
    return request;
  }

  // They keep the costly reads' workers busy for seconds.
  void QueueCostlyReads() {
    Random random(5);
    Must(client_->RecordPurchases(BatchOf(RandomOrders(
        random, {.orders = 2'000, .customers = 1'000, .products = 3'000, .lines = 40}))));
    Digest();
    const std::shared_ptr<grpc::Channel> own = NewConnection();
    const std::string costly = cli::ToRequest({100, 50, Algorithm::kRefined}).SerializeAsString();
    for (int i = 0; i < 150; ++i) calls_.emplace_back(own, "Recommend").Send(costly);
  }

  std::vector<std::shared_ptr<grpc::Channel>> connections_;
  std::deque<RawCall> calls_;
};

TEST_F(RpcLimits, ACallWithoutATokenIsNotParsed) {
  Start({"--tokens-file", scratch_.Write("tokens", "read r\n")});
  const MemoryGrowth growth(*server_);
  const std::string empty_purchases = Repeated({"\x0a\x00", 2}, 2'000'000);
  for (int i = 0; i < 3; ++i)
    calls_.emplace_back(NewConnection(), "RecordPurchases").Send(empty_purchases);
  Must(Client({.servers = {server_->address()}, .token = "r"}).Recommend({}));
  for (RawCall& call : calls_) EXPECT_THAT(call.End(), Says("UNAUTHENTICATED"));
  growth.ExpectUnder(60);
}

TEST_F(RpcLimits, ElementsAreCountedBeforeTheyAreParsed) {
  Start();
  const MemoryGrowth growth(*server_);
  const auto outcome = [&](const std::string& method, char tag, const std::string& before = "") {
    return RawCall(channel(), method).Send(before + Repeated({tag, '\0'}, 2'000'000)).End();
  };
  const std::string one_of_4_mb = "\x0a\x80\x92\xf4\x01";
  for (const char* method : {"RecordPurchases", "StreamPurchases"})
    EXPECT_EQ(outcome(method, '\x0a'),
              "INVALID_ARGUMENT: purchases has 2000000 entries; the limit is 10000.");
  EXPECT_EQ(outcome("Recommend", '\x12'),
            "INVALID_ARGUMENT: history has 2000000 ids; the limit is 1000.");
  EXPECT_EQ(outcome("GetProducts", '\x0a'),
            "INVALID_ARGUMENT: product_ids has 2000000 ids; the limit is 1000.");
  EXPECT_EQ(outcome("UpdateProducts", '\x1a', one_of_4_mb),
            "INVALID_ARGUMENT: products[0].categories has 2000000 entries; the limit is 100. "
            "Nothing was changed.");
  EXPECT_EQ(outcome("Recommend", '\x7a'), "OK");  // Fields that it does not know.
  EXPECT_EQ(outcome("RecordPurchases", '\x7a', one_of_4_mb), "OK");
  growth.ExpectUnder(60);
}

TEST_F(RpcLimits, AnOrderWithTooManyLinesIsRejectedAloneAndUnparsed) {
  Start();
  const MemoryGrowth growth(*server_);
  // An order "x" with 2 million empty lines, between two sound ones.
  const std::string huge = "\x0a\x83\x92\xf4\x01\x0a\x01x" + Repeated({"\x22\x00", 2}, 2'000'000);
  for (const std::string method : {"RecordPurchases", "StreamPurchases"}) {
    const auto sound = [&](const char* id) {
      return BatchOf({{.order_id = method + id, .lines = {{"a"}}}}).SerializeAsString();
    };
    v1::RecordPurchasesResponse response;
    ASSERT_TRUE(response.ParseFromString(
        RawCall(channel(), method).Send(sound("1") + huge + sound("2")).Read()));
    EXPECT_EQ(response.accepted(), 2);
    ASSERT_EQ(response.rejections_size(), 1);
    EXPECT_EQ(response.rejections(0).index(), 1);
    EXPECT_EQ(response.rejections(0).code(), v1::REJECTION_CODE_TOO_LARGE);
    EXPECT_EQ(response.rejections(0).reason(),
              "lines has 2000000 entries; the limit is 5000. Split the order.");
  }
  growth.ExpectUnder(60);
}

TEST_F(RpcLimits, AnswersThatAreNeverReadAreBoundedAndOthersAreServed) {
  Start();
  const v1::GetProductsRequest request = LargeProducts(130);
  const MemoryGrowth growth(*server_);
  for (int i = 0; i < 2; ++i) {
    const std::shared_ptr<grpc::Channel> own = NewConnection();
    for (int j = 0; j < 80; ++j)
      calls_.emplace_back(own, "GetProducts").Send(request.SerializeAsString());
    // gRPC may serve them in any order, so this asks until a further one is refused.
    std::string outcome;
    Eventually([&] {
      return (outcome = RawCall(own, "GetProducts").Send(request.SerializeAsString()).End()) !=
             "OK";
    });
    EXPECT_THAT(outcome, Says("UNAVAILABLE", "have not read"));
  }
  EXPECT_EQ(Must(client_->GetProducts(request)).products_size(), 130);
  growth.ExpectUnder(400);

  calls_.clear();  // That frees their room, which the largest answer of all needs.
  const v1::GetProductsRequest largest = LargeProducts(1'000);
  EXPECT_TRUE(Eventually([&] { return client_->GetProducts(largest).ok(); }));
}

TEST_F(RpcLimits, AnAnswerThatIsNotReadIsCancelledInTheEnd) {
  Start({}, "store", kFastClock);
  const v1::GetProductsRequest request = LargeProducts(1'000);
  // An unread call may be refused while the client's own answer holds the room, so send until it is
  // full.
  ASSERT_TRUE(Eventually([&] {
    calls_.emplace_back(NewConnection(), "GetProducts").Send(request.SerializeAsString());
    return absl::IsUnavailable(client_->GetProducts(request).status());
  }));
  EXPECT_TRUE(Eventually([&] { return client_->GetProducts(request).ok(); }));
}

TEST_F(RpcLimits, InvalidReadsDoNotWaitBehindCostlyOnes) {
  Start();
  QueueCostlyReads();
  const MemoryGrowth growth(*server_);
  v1::RecommendRequest long_id = cli::ToRequest({100, 50});
  long_id.add_history(std::string(4'000'000, 'p'));
  const std::shared_ptr<grpc::Channel> own = NewConnection();
  for (const std::string& invalid :
       {Repeated({"\x12\x00", 2}, 1'000'000), long_id.SerializeAsString()}) {
    std::deque<RawCall> calls;
    while (calls.size() < 20) calls.emplace_back(own, "Recommend").Send(invalid);
    for (RawCall& call : calls) EXPECT_THAT(call.End(), Says("INVALID_ARGUMENT", "history has"));
  }
  growth.ExpectUnder(400);
}

TEST_F(RpcLimits, LargeValidReadsFillTheQueueByTheirBytes) {
  Start();
  QueueCostlyReads();
  v1::RecommendRequest large;
  for (int i = 0; i < 10'000; ++i) large.add_exclude(std::string(256, 'p'));
  const std::shared_ptr<grpc::Channel> own = NewConnection();
  for (int i = 0; i < 30; ++i)
    calls_.emplace_back(own, "Recommend").Send(large.SerializeAsString());
  EXPECT_THAT(calls_.back().End(), Says("UNAVAILABLE", "waiting calls"));
}

TEST_F(RpcLimits, IdleReflectionAndHealthStreamsTakeNoThreadsAndKeepNoToolOut) {
  Start();
  for (int i = 0; i < 1'400; ++i) {
    if (i % 200 == 0) NewConnection();
    const bool watch = i >= 1'200;
    RawCall& call = calls_.emplace_back(connections_.back(),
                                        watch ? "/grpc.health.v1.Health/Watch" : kReflection);
    ASSERT_NE(call.Send(watch ? "" : "\x3a\x01*", watch).Read(), "");
  }
  using Files = std::filesystem::directory_iterator;
  ASSERT_LT(std::distance(Files("/proc/" + std::to_string(server_->pid()) + "/task"), Files()),
            100);
  EXPECT_THAT(calls_.front().End(), Says("CANCELLED"));

  const auto buf = [&](const std::string& path, const Arguments& flags) {
    const Finished finished =
        rosenets::Run(Arguments{"buf", "curl", "--protocol", "grpc", "--http2-prior-knowledge",
                                "http://" + server_->address() + path} +
                      flags);
    return finished.out + finished.err;
  };
  for (const char* version : {"grpc-v1", "grpc-v1alpha"}) {
    EXPECT_THAT(buf("", {"--list-methods", "--reflect-protocol", version}),
                Says("rosenets.v1.AdminService/Verify", "grpc.health.v1.Health/Check"));
  }
  EXPECT_THAT(
      buf("/rosenets.v1.RecommenderService/RecordPurchases",
          {"--data",
           R"({"purchases": [{"orderId": "1", "purchaseTime": "2020-01-01T00:00:00Z", "lines": [{"productId": "a"}]}]})"}),
      Says(R"("accepted": 1)"));
  Stop();
}

TEST_F(RpcLimits, ReflectionAnswersAnUnknownNameAndRefusesALargeQuestion) {
  Start();
  RawCall call(channel(), kReflection);
  EXPECT_THAT(call.Send("\x22\x01x", false).Read(), Says("no such definition"));
  EXPECT_THAT(call.Send("\x1a\x17rosenets/v1/admin.proto", false).Read(),
              Says("GetStatsRequest", "RecommendRequest", "nanos"));
  EXPECT_THAT(call.Send(Repeated("\x3a\x01*", 2'000)).End(), Says("INVALID_ARGUMENT", "4096"));
}

TEST_F(RpcLimits, ReadersWhoFillTheirQueueStarveNeitherAnExportNorAnOperator) {
  Start();
  Order order{.lines = std::vector<Line>(2'000, {std::string(256, 'p')})};
  for (int i = 0; i < 30; ++i) {
    order.order_id = std::to_string(i);
    Must(client_->RecordPurchases(BatchOf({order})));
  }
  std::vector<reference::Ids> baskets;
  for (int i = 0; i < 10'000; ++i) baskets.push_back({"hub", "p" + std::to_string(i)});
  Must(client_->RecordPurchases(BatchOf(Baskets(baskets))));
  RawCall exporting(NewConnection(), "/rosenets.v1.AdminService/ExportOrders");
  ASSERT_NE(exporting.Send("").Read(), "");

  // Each of 600 callers asks again as soon as it has heard.
  v1::ListEdgesRequest request;
  request.set_product_id("hub");
  std::atomic<bool> stop = false;
  std::atomic<int> callers = 600;
  std::atomic<int> refused = 0;
  std::vector<std::unique_ptr<v1::AdminService::Stub>> stubs;
  while (stubs.size() < 3) {
    NewConnection();
    stubs.push_back(v1::AdminService::NewStub(connections_.back()));
  }
  const std::function<void(int)> ask = [&](int caller) {
    const auto call = std::make_shared<std::pair<grpc::ClientContext, v1::ListEdgesResponse>>();
    stubs[caller % 3]->async()->ListEdges(&call->first, &request, &call->second,
                                          [&, call, caller](const grpc::Status& status) {
                                            refused += status.ok() ? 0 : 1;
                                            if (!stop) return ask(caller);
                                            --callers;
                                          });
  };
  for (int caller = 0; caller < 600; ++caller) ask(caller);
  EXPECT_TRUE(Eventually([&] { return refused > 0; }));
  EXPECT_EQ(exporting.End(), "OK");
  for (int i = 0; i < 10; ++i) EXPECT_THAT(Outcome(client_->ListBackups()), Says("--backup-dir"));
  stop = true;
  ASSERT_TRUE(Eventually([&] { return callers == 0; }));
}

}  // namespace
}  // namespace rosenets
