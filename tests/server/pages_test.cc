// A whole page from one batch, and why a product is or is not on it.

#include <set>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "fmt/format.h"
#include "google/protobuf/util/json_util.h"

#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

class WholePage : public LiveServer {
 protected:
  void SetUp() override {
    Start();
    std::string orders = "order,customer,sku,quantity,date\n";
    int order = 0;
    const auto add = [&](int count, const Arguments& basket) {
      for (int i = 0; i < count; ++i, ++order) {
        for (const std::string& sku : basket)
          orders += fmt::format("{0},c{0},{1},1,2025-01-01\n", order, sku);
      }
    };
    add(9, {"TENT", "PEGS", "STOVE", "MAT-S"});
    add(3, {"TENT", "LAMP", "MAT-L", "TARP"});
    add(20, {"MUG", "MUG2"});
    add(2, {"OLD", "POSTAGE"});
    orders += "r,c0,STOVE,-1,2025-01-02\n";
    Ask({"import", scratch_.Write("orders.csv", orders)});
    Ask({"catalog", scratch_.Write("catalog.jsonl", R"json(
{"product_id": "TENT", "title": "Dome tent", "categories": ["Camping > Tents"]}
{"product_id": "TARP", "title": "Tarp tent", "categories": ["Camping > Tents"]}
{"product_id": "RIDGE", "title": "Ridge tent", "categories": ["Camping > Tents"]}
{"product_id": "PEGS", "title": "Pegs", "price": "4.5", "image_url": "https://shop.example/a,b.png", "url": "/pegs"}
{"product_id": "STOVE", "title": "Stove"}
{"product_id": "LAMP", "title": "Lamp", "in_stock": false}
{"product_id": "MAT", "title": "Mat", "categories": ["Camping"]}
{"product_id": "MAT-S", "parent_id": "MAT"}
{"product_id": "MAT-L", "parent_id": "MAT"}
{"product_id": "MUG", "title": "Mug"}
{"product_id": "MUG2", "title": "MUG"}
{"product_id": "VASE", "title": "Vase"}
)json")});
  }

  std::string Reason(const std::string& product, const Arguments& flags) {
    return Ask(Arguments{"explain", product} + flags)["reason"];
  }

  // The reason is `reason`, its sentence names `advice`, and the product is listed after `remedy`.
  void ExpectRemedy(const std::string& product, const std::string& reason,
                    const std::string& advice, const Arguments& remedy) {
    SCOPED_TRACE(product);
    EXPECT_EQ(Reason(product, {}), reason);
    EXPECT_THAT(Cli({"explain", product}).out, Says("is not listed, because", advice));
    Ask(remedy);
    EXPECT_EQ(Reason(product, {}), "listed");
  }
};

TEST_F(WholePage, NoListRepeatsAProductFamilyOrTitleOfAnEarlierOne) {
  v1::BatchRecommendRequest page;
  for (const v1::Kind kind : {v1::KIND_BOUGHT_TOGETHER, v1::KIND_SIMILAR, v1::KIND_FOR_YOU}) {
    v1::RecommendRequest& slot = *page.add_requests();
    slot.set_kind(kind);
    slot.add_history("TENT");
    slot.set_k(4);
  }
  page.mutable_requests(2)->add_pinned("MAT-L");
  *page.add_requests() = page.requests(2);
  page.mutable_requests(3)->add_pinned("MUG2");
  const auto lists = [&] {
    std::vector<std::set<std::string>> slots;
    const v1::BatchRecommendResponse batch = Must(client_->BatchRecommend(page));
    for (const v1::RecommendResponse& list : batch.responses()) {
      slots.emplace_back();
      for (const v1::Item& item : list.items()) slots.back().insert(item.product_id());
    }
    return slots;
  };
  EXPECT_THAT(lists()[1], Contains("TARP"));
  page.set_distinct(true);
  EXPECT_THAT(lists(), ElementsAre(ElementsAre("MAT-S", "PEGS", "STOVE", "TARP"),
                                   ElementsAre("RIDGE"), ElementsAre("MUG", "VASE"), IsEmpty()));
  while (page.requests_size() <= 20) page.add_requests();
  EXPECT_THAT(Outcome(client_->BatchRecommend(page)), Says("INVALID_ARGUMENT", "is 20"));
}

TEST_F(WholePage, TheGuidesBatchesWorkOnTheSampleShopAndRelevanceLeadsASearch) {
  Start({}, "sample");
  Ask({"import",
       scratch_.Write(
           "sample.csv",
           rosenets::Run({"awk", "-f", ROSENETS_SOURCE_DIR "/scripts/demo_shop.awk"}).out)});
  Ask({"catalog", ROSENETS_SOURCE_DIR "/scripts/demo_catalog.jsonl"});
  Digest();
  const std::string guide = rosenets::Run({"cat", ROSENETS_SOURCE_DIR "/docs/integrating.md"}).out;
  std::vector<v1::BatchRecommendResponse> pages;
  for (const absl::string_view block : absl::StrSplit(guide, "```")) {
    if (!absl::StartsWith(block, "json")) continue;
    v1::BatchRecommendRequest batch;
    ASSERT_TRUE(
        google::protobuf::util::JsonStringToMessage(std::string(block.substr(4)), &batch).ok())
        << block;
    pages.push_back(Must(client_->BatchRecommend(batch)));
    for (const v1::RecommendResponse& list : pages.back().responses())
      EXPECT_THAT(list.items(), Not(IsEmpty())) << block;
  }
  ASSERT_EQ(pages.size(), 4);
  EXPECT_EQ(pages[3].responses(0).items(0).product_id(), "tent");
}

TEST_F(WholePage, TheResponseNamesTheKindThatAnswered) {
  const Arguments flags = {"recommend",  "--kind",  "buy-again", "--fallback", "bought-together",
                           "--fallback", "similar", "-k",        "4",          "--history"};
  EXPECT_EQ(Ask(flags + Arguments{"TENT"})["kind"], "KIND_BOUGHT_TOGETHER");
  EXPECT_EQ(Ask(flags + Arguments{"RIDGE"})["kind"], "KIND_SIMILAR");
  EXPECT_THAT(Cli(flags + Arguments{"RIDGE"}).out, Says("falls back to similar"));
  EXPECT_EQ(Ask({"recommend"})["kind"], "KIND_FOR_YOU");
}

TEST_F(WholePage, NewProductsTakeTheLastPlaces) {
  const Arguments flags = {"recommend", "--history", "TENT", "-k", "2", "--visitor", "v"};
  EXPECT_THAT(ProductsIn(Ask(flags)), Not(Contains("RIDGE")));
  EXPECT_THAT(ProductsIn(Ask(flags + Arguments{"--new-products", "1"})),
              ElementsAre("PEGS", "RIDGE"));
  EXPECT_THAT(Cli(flags + Arguments{"--new-products", "3"}).err, Says("from 0 to 2"));
}

TEST_F(WholePage, AReturnedProductIsNotRecommendedUntilItIsBoughtAgain) {
  const Arguments flags = {"--customer", "c0", "--allow-repeats"};
  for (const bool restarted : {false, true}) {
    if (restarted) {
      Stop();
      Start();
    }
    EXPECT_THAT(ProductsIn(Ask(Arguments{"recommend"} + flags)), Not(Contains("STOVE")));
    EXPECT_EQ(Reason("STOVE", flags), "returned");
  }
  Ask({"import", scratch_.Write("again.csv", "order,customer,sku,date\nx,c0,STOVE,2025-02-01\n")});
  EXPECT_EQ(Reason("STOVE", flags), "listed");
}

TEST_F(WholePage, ExplainSaysWhatKeepsAProductFromSaleAndItsAdviceWorks) {
  Ask({"hide", "PEGS"});
  ExpectRemedy("PEGS", "hidden_by_operator", "`rosenets unhide`", {"unhide", "PEGS"});
  ExpectRemedy("LAMP", "sold_out", "`rosenets stock --in`", {"stock", "LAMP", "--in"});
  Ask({"hide", "VASE", "RIDGE", "TARP"});  // Makes room among the ten.
  ExpectRemedy("OLD", "not_in_catalog", "`rosenets unhide`", {"unhide", "OLD"});
  ExpectRemedy("POSTAGE", "fee", "`rosenets unhide`", {"unhide", "POSTAGE"});
  ExpectRemedy("NEW", "unknown", "`rosenets catalog`",
               {"catalog", scratch_.Write("new.csv", "sku,title\nNEW,New\n")});
  EXPECT_EQ(Reason("MAT", {}), "parent");
}

TEST_F(WholePage, ExplainSaysWhatInTheRequestKeepsAProductOutAndItsAdviceWorks) {
  const Arguments together = {"--kind", "bought-together", "--history", "TENT"};
  const json listed = Ask(Arguments{"explain", "TARP"} + together);
  EXPECT_EQ(listed["reason"], "listed");
  EXPECT_EQ(listed["place"], 4);
  EXPECT_THAT(listed["explanation"].get<std::string>(), Says("same order as \"Dome tent\" (TENT)"));
  EXPECT_FALSE(Ask(Arguments{"explain", "VASE"} + together).contains("place"));

  struct Case {
    const char* product;
    Arguments flags;
    const char* reason;
    Arguments remedied;
  };
  for (const auto& [product, flags, reason, remedied] : std::vector<Case>{
           {"TARP", together + Arguments{"-k", "1"}, "outranked",
            together + Arguments{"-k", "1", "--boost", "TARP=100"}},
           {"VASE", together, "no_evidence", together + Arguments{"--pin", "VASE"}},
           {"MAT-L", together, "duplicate", together + Arguments{"--pin", "MAT-L"}},
           {"MUG2", {}, "duplicate", {"--exclude", "MUG"}},
           {"PEGS", {"--customer", "c1"}, "in_history", {"--customer", "c1", "--allow-repeats"}},
           {"PEGS", {"--exclude", "PEGS"}, "filtered", {}},
           {"PEGS", {"--max-price", "4"}, "filtered", {"--max-price", "5"}},
           {"TARP",
            {"--history", "RIDGE", "-k", "2", "--max-per-category", "1"},
            "filtered",
            {"--history", "RIDGE", "-k", "2"}}}) {
    SCOPED_TRACE(::testing::PrintToString(flags));
    EXPECT_EQ(Reason(product, flags), reason);
    EXPECT_EQ(Reason(product, remedied), "listed");
  }
}

TEST_F(WholePage, ExplainNamesTheListAndTheProductThatDecidedAndGivesNoUselessAdvice) {
  EXPECT_THAT(Cli({"explain", "TARP", "--kind", "similar", "--history", "TENT,MUG"}).out,
              Says("no category with \"Mug\""));
  EXPECT_THAT(Cli({"explain", "TARP", "--kind", "similar", "--history", "MUG", "--fallback",
                   "best-sellers", "-k", "1"})
                  .out,
              Says("after the fallback to best-sellers"));
  for (const Arguments& flags :
       {Arguments{"--mode", "paper"}, {"--history", "TARP", "--allow-repeats"}})
    EXPECT_THAT(Cli(Arguments{"explain", "TARP", "-k", "1"} + flags).out,
                AllOf(Says("rank higher"), Not(Says("a pin"))));
}

TEST_F(WholePage, AnEmptyListOrASkippedPinSaysWhy) {
  for (const char* flag : {"--only", "--pin"})
    EXPECT_THAT(Cli({"recommend", flag, "LAMP"}).err, Says("LAMP", "it is sold out"));
}

TEST_F(WholePage, CategoriesCountAFamilyOnceAndIncludeThoseBelow) {
  EXPECT_EQ(Ask({"categories"})["categories"], json::parse(R"([
      {"category": "Camping", "products": 4}, {"category": "Camping > Tents", "products": 3}])"));
}

TEST_F(WholePage, AllCustomersListsCanCarryPricesAndLinks) {
  EXPECT_THAT(
      Cli({"recommend", "--all", "--include-products", "--only", "PEGS"}).out,
      Says("score,price,image_url,url\n", ",4.50,\"https://shop.example/a,b.png\",/pegs\n"));
}

}  // namespace
}  // namespace rosenets
