// Which products a list may hold: parents, `stock`, `hide`, categories and prices, through the CLI.

#include "fmt/ranges.h"

#include "client/import/text/close_match.h"
#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

class Availability : public LiveServer {
 protected:
  // Everything runs with the write role. The parent `tee` has no entry of its own.
  void OpenShop() {
    Start({"--tokens-file", scratch_.Write("tokens", "write w\nadmin a\n")});
    FillShop();
  }
  void FillShop() {
    Do({"import", scratch_.Write("orders.csv",
                                 "order_id,customer_id,sku\n1,ann,jeans\n1,ann,tee-S\n2,bob,jeans\n"
                                 "2,bob,tee-M\n3,cy,mug\n4,di,lipstick\n")});
    Load(R"({"product_id": "tee-S", "parent_id": "tee"}
            {"product_id": "tee-M", "parent_id": "tee"})");
  }
  void Load(const std::string& lines) { Do({"catalog", scratch_.Write("catalog.jsonl", lines)}); }

  Finished Do(const Arguments& arguments) {
    Finished finished = Cli(arguments, {"ROSENETS_TOKEN=w"});
    EXPECT_EQ(finished.status, 0) << finished.err;
    return finished;
  }
  // The eligible products, sorted and joined.
  std::string Eligible(const Arguments& flags = {"--mode", "anchored"}) {
    Arguments ids = ProductsIn(ParsedOutput(Do(Arguments{"recommend", "--json"} + flags)));
    std::ranges::sort(ids);
    return fmt::format("{}", fmt::join(ids, " "));
  }
};

TEST_F(Availability, ACommandNamesMoreIdsThanOneRequestHolds) {
  OpenShop();
  const Arguments ids = Arguments{"tee"} + Arguments(10'000, "jeans") + Arguments{"tee-S"};
  EXPECT_EQ(Do(Arguments{"stock", "--out"} + ids).out,
            "Marked 3 products and 1 variant as sold out.\n");
  EXPECT_EQ(Eligible(), "lipstick mug");
}

TEST_F(Availability, AParentStandsForItsVariantsAndIsNotListedInTheirPlace) {
  OpenShop();
  EXPECT_EQ(Do({"stock", "tee", "--out"}).out, "Marked 1 product and 2 variants as sold out.\n");
  EXPECT_EQ(Eligible(), "jeans lipstick mug");
  Do({"stock", "tee", "--in"});
  Do({"stock", "tee-S", "tee-M", "--out"});
  Load(R"({"product_id": "tee", "title": "Tee"})");
  EXPECT_EQ(Eligible({"--history", "jeans"}), "lipstick mug");
  EXPECT_EQ(Do({"stock", "tee", "--in"}).err, "");
  EXPECT_EQ(Eligible(), "jeans lipstick mug tee-M tee-S");

  Do({"hide", "tee-M"});
  EXPECT_EQ(Do({"hide", "tee"}).out, "Hid 1 product and 2 variants.\n");
  EXPECT_EQ(Eligible(), "jeans lipstick mug");
  const Finished variant = Do({"unhide", "tee-S"});
  EXPECT_EQ(variant.out, "Brought back 0 products.\n");
  EXPECT_THAT(variant.err, Says("Still hidden with a parent: \"tee-S\"", "on the parent"));
  const Finished parent = Do({"unhide", "tee"});
  EXPECT_EQ(parent.out, "Brought back 1 product and 1 variant.\n");
  EXPECT_THAT(parent.err, Says("Still hidden separately: \"tee-M\"."));
  EXPECT_EQ(Eligible(), "jeans lipstick mug tee-S");

  EXPECT_THAT(Do({"stock", "tee-M", "--in"}).err, Says("Still hidden: \"tee-M\"", "unhide"));
  Do({"stock", "tee-M", "--out"});
  const Finished sold_out = Do({"unhide", "tee-M", "--json"});
  EXPECT_THAT(sold_out.err, Says("Still sold out: \"tee-M\"", "stock --in"));
  EXPECT_EQ(ParsedOutput(sold_out).at("still_unavailable"), json({"tee-M"}));
  Do({"stock", "tee-M", "--in"});
  EXPECT_EQ(Eligible(), "jeans lipstick mug tee-M tee-S");
}

TEST_F(Availability, AnUnknownIdIsNamedAndBecomesAProductOnlyWithCreate) {
  OpenShop();
  for (const Arguments& misspelt : {Arguments{"hide", "MUG", "jeans"},
                                    {"stock", "mugg", "jeans", "--out"},
                                    {"unhide", "mgu"}}) {
    const Finished refused = Cli(misspelt, {"ROSENETS_TOKEN=a"});
    EXPECT_EQ(refused.status, 1);
    EXPECT_THAT(refused.err, Says("Did you mean \"mug\"?", "--create", "Nothing was changed"));
  }
  const Finished hide = Do({"hide", "sample", "--json"});
  EXPECT_EQ(ParsedOutput(hide).at("unknown"), json({"sample"}));
  EXPECT_THAT(hide.err, Says("\"sample\"", "--create"));
  Do({"import", scratch_.Write("sample.csv", "order_id,customer_id,sku\n5,ed,sample\n")});
  EXPECT_EQ(Eligible(), "jeans lipstick mug tee-M tee-S");

  EXPECT_THAT(Do({"stock", "mugg", "--in", "--create"}).err, Says("Added the product \"mugg\""));
  EXPECT_EQ(ParsedOutput(Do({"unhide", "sample", "mugg", "--json"})).at("unknown"), json::array());
  EXPECT_EQ(Eligible(), "jeans lipstick mug mugg sample tee-M tee-S");
}

TEST_F(Availability, FiltersTakeSubcategoriesAndAnInclusivePriceRange) {
  OpenShop();
  Load(R"({"product_id": "tee", "categories": ["Clothing > Tshirts"], "price": "15"}
          {"product_id": "tee-M", "price": "15.01"}
          {"product_id": "tee-S"}
          {"product_id": "lipstick"}
          {"product_id": "jeans", "categories": ["Clothing"], "price": "60"}
          {"product_id": "mug", "categories": ["Clothing care"], "price": "9.99"})");
  const Arguments every_variant = {"--mode", "anchored"};
  EXPECT_EQ(Eligible(every_variant + Arguments{"--category", "Clothing"}), "jeans tee-M tee-S");
  EXPECT_EQ(Eligible({"--exclude-category", "Clothing"}), "lipstick mug");
  EXPECT_EQ(Eligible({"-k", "1", "--boost", "category:Clothing=0.01", "--exclude", "mug"}),
            "lipstick");

  EXPECT_EQ(Eligible({"--max-price", "15"}), "mug tee-S");
  EXPECT_EQ(Eligible({"--min-price", "15.01", "--max-price", "60.00"}), "jeans tee-M");
  EXPECT_THAT(Do({"recommend", "--min-price", "61"}).out, Says("price range"));
  const Arguments admin = {"ROSENETS_TOKEN=a"};
  EXPECT_THAT(Cli({"recommend", "--all", "--min-price", "60"}, admin).out,
              AllOf(Says("cy,1,jeans", "di,1,jeans"), Not(Says("ann")), Not(Says(",2,"))));
  const Finished refused = Cli({"recommend", "--all", "--max-price", "$5"}, admin);
  EXPECT_EQ(refused.out, "");
  EXPECT_THAT(refused.err, Says("max_price", "12.50"));
}

TEST(CloseMatch, IsTheNearestIdWithinOneEditForEveryThreeBytes) {
  const std::vector<std::string_view> ids = {"b", "mug", "lipsticks", "lipstick", "TEE-S"};
  for (const auto& [typed, match] : std::map<std::string, std::string>{{"B", "b"},
                                                                       {"a", ""},
                                                                       {"mgu", "mug"},
                                                                       {"rug", "mug"},
                                                                       {"rag", ""},
                                                                       {"lipstic", "lipstick"},
                                                                       {"ilpstik", "lipstick"},
                                                                       {"lapstuk", ""},
                                                                       {"tee-sx", "TEE-S"}})
    EXPECT_EQ(CloseMatch(typed, ids).value_or(""), match) << typed;
}

}  // namespace
}  // namespace rosenets
