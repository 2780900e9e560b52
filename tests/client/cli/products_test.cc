// Variants, hidden products, rules and merges, through the CLI.

#include "fmt/format.h"

#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

class Products : public LiveServer {
 protected:
  // Every product that a list may hold.
  Arguments Eligible() { return ProductsIn(Ask({"recommend", "-k", "100", "--mode", "anchored"})); }
  Arguments Listed(const Arguments& flags) {
    return ProductsIn(Ask(Arguments{"recommend"} + flags));
  }

  void OpenShop(const Arguments& flags = {}) {
    Start(flags);
    Ask({"import",
         scratch_.Write("orders.csv",
                        "order_id,customer_id,sku\n1,ann,TEE-S\n1,ann,CAP\n1,ann,POST\n2,bob,TEE-"
                        "L\n2,bob,CAP\n3,cy,TEE-L\n3,cy,MUG\n4,di,OLD\n4,di,CAP\n")});
  }
  std::string Catalog() {
    return scratch_.Write("catalog.csv",
                          "sku,title,category,item_group_id\nTEE-S,Tee S,wear,TEE\nTEE-L,Tee "
                          "L,wear,TEE\nCAP,Cap,wear,\nMUG,Mug,home,\n");
  }
};

TEST_F(Products, EachPlatformsCatalogLeavesJustItsLiveProducts) {
  const std::map<std::string, Arguments> expected = {
      {"magento-products", {"APRON-L", "APRON-S", "KETTLE"}},
      {"woocommerce-products", {"APRON-S", "KETTLE", "LADLE"}},
      {"shopify-unpublished", {"APRON-L", "APRON-S", "KETTLE"}},
      {"shopify-no-skus", {"Apron - L / Blue", "Kettle", "Mitt - S"}}};
  for (const auto& [name, eligible] : expected) {
    SCOPED_TRACE(name);
    Start({}, name);
    if (name == "shopify-no-skus") Ask({"import", Sample("catalogs/shopify-no-skus-orders.csv")});
    Ask({"catalog", Sample("catalogs/" + name + ".csv")});
    EXPECT_THAT(Eligible(), ::testing::UnorderedElementsAreArray(eligible));
    EXPECT_EQ(std::ranges::count_if(Listed({}),
                                    [](const std::string& id) {
                                      return id.starts_with("APRON") || id.starts_with("Apron");
                                    }),
              1);
  }
}

TEST_F(Products, ASkuUnderALiveProductAndADraftIsTheLiveOnes) {
  Start();
  const std::string header = "Handle,Title,Variant SKU,Status\n";
  const std::string live = scratch_.Write("live.csv", header + "tee,Tee,T,active\n");
  const std::string copy = scratch_.Write("copy.csv", header + "copy-of-tee,Copy,T,draft\n");
  for (const Arguments& files : {Arguments{live, copy}, {copy, live}}) {
    Ask(Arguments{"catalog"} + files);
    EXPECT_EQ(Ask({"recommend"})["items"].at(0)["parent_id"], "tee");
  }
}

TEST_F(Products, ACompleteCatalogHidesTheRestUntilAFileHasItLive) {
  OpenShop();
  const json before = Ask({"stats"});
  EXPECT_EQ(Ask({"catalog", Catalog(), "--complete", "--dry-run"})["hidden"], 2);
  const std::string other_ids = scratch_.Write("other.csv", "sku,title\n1001,Tee\nMUG,Mug\n");
  const Finished refused = Cli({"catalog", other_ids, "--complete"});
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, Says("89%", "CAP", "--force"));
  EXPECT_EQ(Ask({"stats"}), before);

  EXPECT_THAT(Cli({"catalog", Catalog(), "--complete"}).out, Says("Hid 2 products", "OLD", "POST"));
  Ask({"catalog", scratch_.Write("feed.csv", "sku,qty,status\nOLD,5,in stock\nPOST,9,\n")});
  EXPECT_THAT(Eligible(), UnorderedElementsAre("TEE-S", "TEE-L", "CAP", "MUG"));
  Ask({"catalog", scratch_.Write("back.csv", "sku,status\nOLD,active\n")});
  EXPECT_THAT(Eligible(), Contains("OLD"));
  EXPECT_EQ(Ask({"catalog", other_ids, "--complete", "--force", "--as-of", "now"})["hidden"], 4);
  EXPECT_THAT(Eligible(), UnorderedElementsAre("1001", "MUG"));
  Ask({"unhide", "CAP", "OLD"});
  Ask({"hide", "MUG", "OLD"});
  EXPECT_THAT(Eligible(), UnorderedElementsAre("1001", "CAP"));
}

TEST_F(Products, TheRulesOfARequestAreFlagsAndBadOnesNameTheirField) {
  OpenShop();
  Ask({"catalog", Catalog(), "--complete"});
  EXPECT_THAT(Listed({"--history", "TEE"}), UnorderedElementsAre("CAP", "MUG"));
  EXPECT_THAT(Listed({"--exclude", "TEE-S,CAP"}), ElementsAre("MUG"));
  EXPECT_THAT(Listed({"--only", "TEE-S,POST,unknown"}), ElementsAre("TEE-S"));
  EXPECT_THAT(Listed({"--all-categories", "wear", "--all-categories", "home"}), IsEmpty());
  EXPECT_THAT(Listed({"--exclude-category", "wear"}), ElementsAre("MUG"));
  EXPECT_THAT(Listed({"-k", "2", "--max-per-category", "1"}), Contains("MUG"));
  EXPECT_THAT(Listed({"-k", "1", "--boost", "MUG=9"}), ElementsAre("MUG"));
  EXPECT_THAT(Listed({"-k", "1", "--boost", "category:wear=0.1"}), ElementsAre("MUG"));

  const auto refusal = [&](const Arguments& flags) {
    return Cli(Arguments{"recommend"} + flags).err;
  };
  EXPECT_THAT(refusal({"--boost", "MUG"}), Says("PRODUCT=2"));
  for (const char* factor : {"nan", "inf", "0", "-1", "101"})
    EXPECT_THAT(refusal({"--boost", "CAP=2", "--boost", std::string("MUG=") + factor}),
                Says("boosts[1].factor", "0.01 to 100"));
  EXPECT_THAT(refusal({"--boost", "category:=2"}), Says("boosts[0].product_id", "Set one"));
  v1::RecommendRequest negative;
  negative.set_max_per_category(-1);
  EXPECT_THAT(Outcome(client_->Recommend(negative)), Says("max_per_category", "0 for no cap"));
  EXPECT_THAT(refusal({"--max-per-category", "1", "--mode", "paper"}), Says("mode personal"));
  EXPECT_THAT(Cli({"merge", "ann", ""}).err, Says("other_customer_id"));
  std::string orders =
      "order_id,customer_id,product_id\n";  // An id without orders would make room.
  for (int i = 1; i <= 100; ++i) orders += fmt::format("o{0},{0},MUG\n", i);
  Ask({"import", scratch_.Write("till.csv", orders)});
  v1::MergeCustomersRequest merge;
  merge.set_customer_id("till");
  for (int i = 1; i <= 100; ++i) {
    merge.set_other_customer_id(std::to_string(i));
    EXPECT_THAT(Outcome(client_->MergeCustomers(merge)),
                HasSubstr(i < 100 ? "OK" : "INVALID_ARGUMENT: customer_id and other_customer_id"));
  }
}

TEST_F(Products, ARenamedSkuAndALoginSurviveARestartABackupAndAnExport) {
  OpenShop({"--backup-dir", scratch_ / "backups"});
  Ask({"catalog", Catalog()});
  Ask({"catalog",
       scratch_.Write("rename.jsonl", R"({"product_id": "OLD", "parent_id": "NEW", "hidden": true})"
                                      "\n"
                                      R"({"product_id": "NEW"})")});
  Ask({"merge", "visitor", "ann"});
  Ask({"merge", "cy", "cy2"});
  Ask({"forget", "cy2"});
  const json list = Ask({"recommend", "--customer", "visitor"});
  EXPECT_THAT(ProductsIn(list), UnorderedElementsAre("NEW", "MUG"));
  EXPECT_GT(list["items"][0]["score"], list["items"][1]["score"]);
  EXPECT_EQ(Ask({"customer", "visitor"})["orders"].size(), 1);
  const json digest = Ask({"stats"})["store_digest"];
  Ask({"backup", "b"});
  Ask({"export", scratch_ / "all.jsonl", "--all"});

  for (const std::string way : {"store", "restored", "imported"}) {
    SCOPED_TRACE(way);
    Start(way == "restored" ? Arguments{"--backup-dir", scratch_ / "backups", "--restore", "b"}
                            : Arguments(),
          way);
    if (way == "imported") Ask({"import", scratch_ / "all.jsonl"});
    EXPECT_EQ(Ask({"stats"})["store_digest"], digest);
    EXPECT_EQ(Ask({"recommend", "--customer", "visitor"}), list);
    EXPECT_EQ(Must(client_->RecordPurchases(BatchOf({{"3", "cy2", absl::UnixEpoch(), {{"MUG"}}}})))
                  .duplicates(),
              1);
  }
}

TEST_F(Products, EvalCountsAHitByFamily) {
  std::string orders = "customer_id,sku\n";
  std::string catalog = "sku,parent_id\n";
  for (int i = 0; i < 40; ++i) {
    orders += fmt::format(
        "c{0},hat{1}\nc{0},tee{1}-{0}\nd{0},tee{1}-x\nd{0},tee{1}-y\ne{0},tee{1}-x\nf{0},tee{1}-"
        "y\n",
        i, i % 4);
    catalog += fmt::format("tee{1}-{0},tee{1}\ntee{1}-x,tee{1}\ntee{1}-y,tee{1}\n", i, i % 4);
  }
  const Arguments eval = {kCli,         "eval",          scratch_.Write("orders.csv", orders),
                          "--protocol", "leave-one-out", "-k",
                          "4",          "--json"};
  const auto hit_rate = [&](const Arguments& flags) {
    return ParsedOutput(rosenets::Run(eval + flags))["results"][0]["hit_rate"].get<double>();
  };
  const Arguments with = {"--catalog", scratch_.Write("catalog.csv", catalog)};
  EXPECT_EQ(hit_rate({}), 0);
  EXPECT_EQ(hit_rate(with), 1);
  EXPECT_LT(hit_rate(with + Arguments{"--ignore-parents"}), 1);
}

}  // namespace
}  // namespace rosenets
