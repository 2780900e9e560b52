#include "grpcpp/generic/generic_stub.h"

#include "client/connection.h"
#include "rosenets/v1/recommender.grpc.pb.h"
#include "tests/harness/live_server.h"
#include "tests/harness/memory_shop.h"
#include "tests/harness/raw_call.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

class Api : public LiveServer {
 protected:
  void SetUp() override { Start(); }

  std::string Asked(const std::function<void(v1::RecommendRequest&)>& fill) {
    v1::RecommendRequest request;
    fill(request);
    return Outcome(client_->Recommend(request));
  }

  auto OpenStream(grpc::ClientContext& context) {
    return v1::RecommenderService::Stub(client_->connection().channel()).StreamPurchases(&context);
  }
};

TEST_F(Api, EachLimitIsAllowedAndPastItTheFieldAndTheLimitAreNamed) {
  const auto ids = [](int count) { return Arguments(count, "a"); };
  const Arguments history = ids(1'001);
  const Arguments exclude = ids(10'001);
  EXPECT_EQ(Asked([&](auto& r) {
              r.set_k(100);
              r.set_tau(100);
              r.set_customer_id(std::string(256, 'c'));
              r.mutable_history()->Assign(history.begin() + 1, history.end());
              r.mutable_exclude()->Assign(exclude.begin() + 1, exclude.end());
            }),
            "OK");
  EXPECT_THAT(Asked([](auto& r) { r.set_k(101); }), Says("INVALID_ARGUMENT", "k is 101", "100"));
  EXPECT_THAT(Asked([](auto& r) { r.set_k(-1); }), Says("INVALID_ARGUMENT", "k is -1"));
  EXPECT_THAT(Asked([](auto& r) { r.set_tau(11); }), Says("INVALID_ARGUMENT", "tau is 11", "10"));
  EXPECT_THAT(Asked([&](auto& r) { r.mutable_history()->Assign(history.begin(), history.end()); }),
              Says("INVALID_ARGUMENT", "history", "1000"));
  EXPECT_THAT(Asked([&](auto& r) { r.mutable_exclude()->Assign(exclude.begin(), exclude.end()); }),
              Says("INVALID_ARGUMENT", "exclude", "10000"));
  EXPECT_THAT(Asked([](auto& r) { r.add_history(std::string(257, 'p')); }),
              Says("INVALID_ARGUMENT", "history", "256"));
  EXPECT_THAT(Asked([](auto& r) { r.set_customer_id(std::string(257, 'c')); }),
              Says("INVALID_ARGUMENT", "customer_id", "256"));
  EXPECT_THAT(Asked([](auto& r) { r.set_algorithm(static_cast<v1::Algorithm>(99)); }),
              Says("INVALID_ARGUMENT", "algorithm"));
  EXPECT_THAT(Asked([](auto& r) { r.set_mode(static_cast<v1::Mode>(99)); }),
              Says("INVALID_ARGUMENT", "mode"));

  EXPECT_THAT(Outcome(client_->RecordPurchases(BatchOf(std::vector<Order>(10'001)))),
              Says("INVALID_ARGUMENT", "purchases", "10000"));
  EXPECT_THAT(Outcome(client_->RecordPurchases(BatchOf({{.order_id = std::string(4 << 20, 'o')}}))),
              Says("RESOURCE_EXHAUSTED"));
  EXPECT_EQ(Must(client_->RecordPurchases(BatchOf(std::vector<Order>(10'000)))).rejections_size(),
            10'000);
}

TEST_F(Api, ACompressedRequestIsRefused) {
  grpc::ClientContext context;
  context.set_compression_algorithm(GRPC_COMPRESS_GZIP);
  v1::RecordPurchasesResponse response;
  const auto request = BatchOf(Baskets({reference::Ids(1'000, "a")}));
  const grpc::Status status = v1::RecommenderService::Stub(client_->connection().channel())
                                  .RecordPurchases(&context, request, &response);
  EXPECT_EQ(status.error_code(), grpc::UNIMPLEMENTED) << status.error_message();
}

TEST_F(Api, ABadProductUpdateChangesNothing) {
  v1::UpdateProductsRequest request;
  request.add_products()->set_product_id("a");
  request.add_products();
  EXPECT_THAT(Outcome(client_->UpdateProducts(request)),
              Says("INVALID_ARGUMENT", "products[1].product_id"));
  EXPECT_EQ(Must(client_->GetStats()).catalog_products(), 0);
}

TEST_F(Api, TheDefaultsAreTenProductsAndAFifthOfThem) {
  Random random(1);
  Must(client_->RecordPurchases(BatchOf(RandomOrders(random))));
  Digest();
  v1::RecommendRequest request;
  EXPECT_EQ(Must(client_->Recommend(request)).items_size(), 10);
  request.set_k(14);
  EXPECT_EQ(Must(client_->Recommend(request)).worst_case_removed_size(), 2);
  request.set_tau(0);
  EXPECT_EQ(Must(client_->Recommend(request)).worst_case_removed_size(), 0);
}

TEST_F(Api, TheServerAnswersAsTheCoreDoesInEveryModelAndMode) {
  Random random(2);
  const std::vector<Order> orders = RandomOrders(random);
  for (const auto& [model_name, model] : kModelNames) {
    Start({"--model", std::string(model_name)}, std::string(model_name));
    Must(client_->RecordPurchases(BatchOf(orders)));
    Digest();
    MemoryShop shop(orders, model);
    for (const auto& [mode_name, mode] : kModeNames) {
      for (const auto& [name, algorithm] : std::span(kAlgorithmNames).first(4)) {
        Query query = shop.QueryFor({6, 2, algorithm, mode}, {"p9"});
        query.stored = shop.histories["c1"];
        EXPECT_EQ(ProductsIn(Ask({"recommend", "--customer", "c1", "--history", "p9", "-k", "6",
                                  "--tau", "2", "--mode", std::string(mode_name), "--algorithm",
                                  std::string(name)})),
                  shop.Listed(query));
      }
    }
  }
}

TEST_F(Api, AnAcknowledgedPurchaseIsInTheVeryNextAnswer) {
  Random random(3);
  Must(client_->RecordPurchases(BatchOf(RandomOrders(random, {.orders = 300, .products = 90}))));
  Digest();
  v1::RecommendRequest request;
  request.set_customer_id("ann");
  Arguments bought;
  for (int i = 0; i < 50; ++i) {
    const std::string first = Must(client_->Recommend(request)).items(0).product_id();
    ASSERT_THAT(bought, Not(Contains(first)));
    bought.push_back(first);
    Must(client_->RecordPurchases(
        BatchOf({{.order_id = std::to_string(99 - i), .customer_id = "ann", .lines = {{first}}}})));
  }
  EXPECT_EQ(Ask({"customer", "ann"})["history"], json(bought));  // No time means now.
}

TEST_F(Api, AStreamAnswersEachRequestInOrderUpToOneThatIsInvalid) {
  grpc::ClientContext context;
  const auto stream = OpenStream(context);
  std::vector<Order> orders;
  for (int i = 0; i < 30; ++i) {
    ASSERT_TRUE(stream->Write(BatchOf<v1::StreamPurchasesRequest>(orders)));
    orders.push_back({.order_id = std::to_string(i), .lines = {{"a"}}});
  }
  stream->Write(BatchOf<v1::StreamPurchasesRequest>(std::vector<Order>(10'001)));
  v1::StreamPurchasesResponse response;
  for (int i = 0; i < 30; ++i) {
    ASSERT_TRUE(stream->Read(&response));
    EXPECT_EQ(response.accepted(), std::min(i, 1));
    EXPECT_EQ(response.duplicates(), std::max(i - 1, 0));
  }
  EXPECT_FALSE(stream->Read(&response));
  EXPECT_EQ(stream->Finish().error_code(), grpc::INVALID_ARGUMENT);
}

TEST_F(Api, SigtermEndsAnOpenStreamAndLeavesNothingToReplay) {
  grpc::ClientContext context;
  const auto stream = OpenStream(context);
  v1::StreamPurchasesResponse response;
  ASSERT_TRUE(stream->Write(BatchOf<v1::StreamPurchasesRequest>(Baskets({{"a", "b"}}))) &&
              stream->Read(&response));
  const std::string digest = Digest();
  server_->Signal(SIGTERM);
  EXPECT_FALSE(stream->Read(&response));
  EXPECT_THAT(stream->Finish().error_message(), Says("stopping"));
  EXPECT_EQ(server_->Wait(), 0);
  Start();
  EXPECT_THAT(server_->err(), Says("replaying 0 commits"));
  EXPECT_EQ(Digest(), digest);
}

TEST_F(Api, BothVersionsOfReflectionListTheServices) {
  for (const std::string version : {"v1", "v1alpha"}) {
    const std::string service = "grpc.reflection." + version + ".ServerReflection";
    RawCall call(client_->connection().channel(), "/" + service + "/ServerReflectionInfo");
    const std::string list_services = "\x3a\x01*";  // Field 7.
    EXPECT_THAT(call.Send(list_services).Read(),
                Says("rosenets.v1.RecommenderService", "rosenets.v1.AdminService",
                     "grpc.health.v1.Health", service));
  }
}

}  // namespace
}  // namespace rosenets
