// BatchRecommend, and the mailing that is made of it.

#include <future>
#include <map>

#include "absl/strings/str_split.h"
#include "fmt/format.h"

#include "client/output/csv_cell.h"
#include "tests/harness/growth.h"
#include "tests/harness/live_http.h"

namespace rosenets {
namespace {

using Rows = std::vector<std::vector<std::string>>;

class Batches : public LiveHttp {
 protected:
  // Customer c0 and so on, each with three of `products`. Ids are filled up to `id_bytes`.
  void Fill(int customers, int products, size_t id_bytes = 0) {
    std::vector<Order> orders;
    for (int i = 0; i < customers; ++i) {
      orders.push_back({"1", "c" + std::to_string(i), absl::FromUnixSeconds(i + 1)});
      for (const int product : {i, i * 7 + 1, i * 13 + 2})
        orders.back().lines.push_back(
            {fmt::format("{:p>{}}", "p" + std::to_string(product % products), id_bytes)});
      if (orders.size() == 2'000 || i + 1 == customers)
        Must(client_->RecordPurchases(BatchOf(std::exchange(orders, {}))));
    }
    Must(client_->GetStats());
  }

  static v1::BatchRecommendRequest Batch(int size, int k) {
    v1::BatchRecommendRequest batch;
    for (int i = 0; i < size; ++i) {
      batch.add_requests()->set_customer_id("c" + std::to_string(i));
      batch.mutable_requests(i)->set_k(k);
    }
    return batch;
  }

  // For cells that need no quotes.
  Rows Mail(const Arguments& flags = {}) {
    const Finished mailed = Cli(Arguments{"recommend", "--all"} + flags);
    EXPECT_EQ(mailed.status, 0) << mailed.err;
    Rows rows;
    for (const absl::string_view line : absl::StrSplit(mailed.out, '\n', absl::SkipEmpty()))
      rows.push_back(absl::StrSplit(line, ','));
    return rows;
  }
};

TEST_F(Batches, EachListIsTheOneThatRecommendGives) {
  StartApi();
  Fill(60, 30);
  v1::BatchRecommendRequest batch = Batch(62, 5);
  batch.mutable_requests(1)->set_mode(v1::MODE_PAPER);
  batch.mutable_requests(2)->add_only("p9");
  const v1::BatchRecommendResponse answer = Must(client_->BatchRecommend(batch));
  ASSERT_EQ(answer.responses_size(), 62);
  for (int i = 0; i < 62; ++i)
    EXPECT_EQ(answer.responses(i).SerializeAsString(),
              Must(client_->Recommend(batch.requests(i))).SerializeAsString());
  EXPECT_EQ(Must(client_->BatchRecommend({})).responses_size(), 0);
  EXPECT_EQ(
      Answer("BatchRecommend", R"({"requests": [{}, {"customerId": "c3"}]})").at("responses").at(1),
      Answer("Recommend", R"({"customerId": "c3"})"));
}

TEST_F(Batches, ItsRequestAndItsAnswerAreBounded) {
  Start();
  Fill(200, 200, 256);
  const auto refusal = [&](const v1::BatchRecommendRequest& batch) {
    return Outcome(client_->BatchRecommend(batch));
  };
  EXPECT_EQ(refusal(Batch(1'000, 1)), "OK");
  EXPECT_THAT(refusal(Batch(1'001, 1)),
              Says("INVALID_ARGUMENT", "requests has 1001 entries; the limit is 1000"));
  v1::BatchRecommendRequest batch = Batch(1'000, 1);
  batch.mutable_requests(7)->set_k(101);
  EXPECT_THAT(refusal(batch), Says("INVALID_ARGUMENT", "requests[7].k is 101"));

  const MemoryGrowth growth(*server_);
  batch = Batch(200, 1);
  for (v1::RecommendRequest& request : *batch.mutable_requests()) {
    while (request.exclude_size() < 10'000) request.add_exclude("");
  }
  EXPECT_THAT(refusal(batch), Says("INVALID_ARGUMENT", "2000000 ids", "the limit is 200000"));
  growth.ExpectUnder(32);

  batch = Batch(1'000, 100);
  for (v1::RecommendRequest& request : *batch.mutable_requests()) {
    request.set_tau(100);
    request.set_algorithm(v1::ALGORITHM_FREQUENCY);
  }
  EXPECT_THAT(refusal(batch), Says("RESOURCE_EXHAUSTED", "at requests[", "fewer lists"));
}

TEST_F(Batches, ALongOneHoldsUpNoOtherReadAndEndsWithItsCallersPatience) {
  StartApi();
  Fill(2'000, 400);
  const json slow = {
      {"customerId", "c1"}, {"k", 100}, {"tau", 10}, {"algorithm", "ALGORITHM_REFINED"}};
  const std::string batch = json({{"requests", std::vector<json>(1'000, slow)}}).dump();
  EXPECT_THAT(Try("BatchRecommend", batch, {"Connect-Timeout-Ms: 100"}).error(),
              Says("504 deadline_exceeded"));
  const auto ended = [&] {
    return Get("metrics").find("{method=\"BatchRecommend\",status=\"CANCELLED\"} 1") !=
           std::string::npos;
  };
  EXPECT_TRUE(Eventually(ended));

  const double idle = server_->CpuSeconds();
  auto running =
      std::async(std::launch::async, [&] { return Try("BatchRecommend", batch).status; });
  ASSERT_TRUE(Eventually([&] { return server_->CpuSeconds() > idle + 0.1; }));
  EXPECT_EQ(Answer("Recommend", R"({"k": 3})").at("items").size(), 3);
  EXPECT_EQ(Answer("Recommend", R"({"k": 40})").at("items").size(),
            40);  // On the costly reads' threads.
  EXPECT_THAT(Get("metrics"), Not(Says("{method=\"BatchRecommend\",status=\"OK\"}")));
  server_->Signal(SIGKILL);
}

TEST_F(Batches, AMailingHasEachNamedCustomerOnceWithTheirOwnList) {
  Start();
  EXPECT_EQ(Mail(), Rows({{"customer_id", "rank", "product_id", "title", "score"}}));
  Fill(2'500, 50);
  const absl::Time late = absl::FromUnixSeconds(9'000);
  Must(client_->RecordPurchases(BatchOf({{"guest", "", late, {{"p1"}}},
                                         {"1", "cancelled", late, {}, 0, true},
                                         {"2", "c5", late, {{"p2"}}},
                                         {"2", "new-email", late, {{"p3"}}}})));
  Ask({"merge", "c7", "new-email"});
  Ask({"merge", "c8", "has-no-order"});
  Ask({"forget", "c9"});
  Must(client_->GetStats());

  const Arguments flags = {"-k", "2", "--exclude", "p4"};
  const Rows rows = Mail(flags);
  std::map<std::string, Arguments> lists;
  for (size_t i = 1; i < rows.size(); ++i) {
    lists[rows[i][0]].push_back(rows[i][2]);
    ASSERT_EQ(rows[i][1], std::to_string(lists[rows[i][0]].size()));
  }
  EXPECT_EQ(rows.size(), 1 + 2 * 2'499);
  EXPECT_EQ(lists.size(), 2'499);
  for (const char* absent : {"", "cancelled", "c7", "has-no-order", "c9"})
    EXPECT_EQ(lists.count(absent), 0) << absent;
  for (const char* customer : {"c0", "c5", "c8", "c2499", "new-email"})
    EXPECT_EQ(lists[customer],
              ProductsIn(Ask(Arguments{"recommend", "--customer", customer} + flags)));
}

TEST_F(Batches, AMailingNeedsAnAdminAndSaysWhatIsWrongBeforeItWrites) {
  Start({"--tokens-file", scratch_.Write("tokens", "write w\nadmin a\n")});
  Cli({"import", Sample("clean.csv")}, {"ROSENETS_TOKEN=w"});
  const auto fault = [&](const Arguments& flags, const std::string& token) {
    const Finished mailed =
        Cli(Arguments{"recommend", "--all"} + flags, {"ROSENETS_TOKEN=" + token});
    EXPECT_EQ(mailed.out, "");
    return std::to_string(mailed.status) + " " + mailed.err;
  };
  EXPECT_THAT(fault({}, "w"), Says("1 rosenets: ", "role admin"));
  EXPECT_THAT(fault({"-k", "101"}, "a"), Says("1 rosenets: k is 101"));
  EXPECT_THAT(fault({"--customer", "c"}, "a"), Says("2 rosenets: ", "--customer"));
  EXPECT_THAT(Cli({"recommend", "--all", "--only", "none"}, {"ROSENETS_TOKEN=a"}).err,
              Says("Left out 3 customers"));
  const Finished full =
      rosenets::Run({"sh", "-c", R"("$0" recommend --all >/dev/full)", kCli},
                    {"ROSENETS_TOKEN=a", "ROSENETS_SERVER=" + server_->address()});
  EXPECT_THAT(full.err, Says("Cannot write"));
}

TEST_F(Batches, NoCellOfAMailingIsAFormula) {
  Start();
  Must(client_->RecordPurchases(BatchOf({{"1", "=cmd()", absl::FromUnixSeconds(1), {{"a"}}}})));
  Ask({"catalog", scratch_.Write("c.csv", "sku,title\n@sku,\"+1,\"\"x\"\"\"\n")});
  EXPECT_THAT(Cli({"recommend", "--all"}).out, Says("\n'=cmd(),1,'@sku,\"'+1,\"\"x\"\"\",0"));

  EXPECT_EQ(cli::CsvCell("a-b@c é"), "a-b@c é");
  EXPECT_EQ(cli::CsvCell("-1"), "'-1");
  EXPECT_EQ(cli::CsvCell("  =1"), "'  =1");
  EXPECT_EQ(cli::CsvCell("＝1"), "'＝1");
  EXPECT_EQ(cli::CsvCell("\tx"), "\"'\tx\"");
  EXPECT_EQ(cli::CsvCell("a;=1\n\"@b"), "\"a;'=1\n'\"\"@b\"");
}

}  // namespace
}  // namespace rosenets
