// The samples of each kind of export, through the real command and server.
#include "fmt/format.h"

#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

using Importing = LiveServer;

struct Imported {
  std::string file;
  int orders;
  int customers;
  Arguments products;
  std::string revenue;  // Empty if it is not checked.
};

const Arguments kGroceries = {"Baker's Yeast", "Leeks", "Oat Milk", "Plum Jam", "Rye Bread"};
const Arguments kBasketGoods = {"goat cheese", "leeks",       "oat milk",
                                "plum jam",    "red lentils", "rye bread"};
const Arguments kPens = {"00731", "BLOT-1", "INK-1", "PEN-1"};

const Arguments kStationery = {"INK-1", "PAD-1", "PEN-1"};

const std::vector<Imported> kExports = {
    {"square-items.csv", 5, 2, {"JAM-1", "Mint tea", "Rye loaf", "Seed roll"}},
    {"etsy-order-items.csv", 4, 3, {"900000001", "900000002", "900000003", "POUCH-1"}},
    {"french.csv", 5, 3, {"Savon au miel", "Gant de toilette", "Bougie de cire", "Peigne en bois"}},
    {"spanish.csv", 4, 2, {"501", "502", "503", "504"}},
    {"ta-feng.csv", 5, 2, {"0200000000011", "0200000000028", "0200000000035", "0200000000042"}},
    {"list-in-cell.csv", 5, 3, kGroceries},
    {"bars-in-cell.csv", 5, 3, kGroceries},
    {"shopify-tips.csv", 3, 3, {"BRUSH-1", "INK-1", "Lettering guide", "PEN-1"}},
    {"ebay-transactions.csv", 4, 3, {"110000000001", "110000000002", "110000000003", "MUG-1"}},
    {"ebay-orders.csv", 4, 3, {"120000000001", "120000000002", "120000000003", "MUG-1"}},
    {"tiendanube.csv", 3, 2, {"BOMB-1", "Cucharón de pino", "MATE-1", "YERBA-1"}},
    {"woocommerce-analytics.csv",
     4,
     2,
     {"Darning egg", "Linen thread", "Needle set", "Wool socks, grey"}},
    {"french-ids.csv", 3, 2, {"301", "302", "303", "304"}},
    {"german.csv", 4, 3, {"401", "402", "403", "404"}},
    {"recbole.inter", 5, 3, {"71", "72", "73", "74"}},
    {"baskets.csv", 6, 0, kBasketGoods},
    {"baskets-padded.csv", 6, 0, kBasketGoods},
    {"shopify-api.json", 4, 2, {"BLOT-1", "INK-1", "PEN-1", "Sketchbook - A5 / Plain"}},
    {"woocommerce-api.json", 4, 3, {"62", "64", "INK-1", "PEN-1"}},
    {"purchases-array.json", 5, 3, kPens},
    {"workbook.xlsx", 5, 3, kPens},
    {"workbook-inline.xlsx", 5, 3, kPens},
    {"bars-in-names.csv",
     4,
     3,
     {"Fern print | wall art", "Frame, oak", "Moth print | wall art", "[Sale] Frame, pine"}},
    {"email-spellings.csv", 5, 2, {"PEN-1", "INK-1", "BLOT-1"}},
    {"mostly-views.csv", 4, 2, {"PEN-1", "INK-1", "BLOT-1", "PAD-1", "NIB-1"}},
    {"square-fewer-columns.csv", 2, 2, {"Mint tea", "Rye loaf"}, "9.50"},
    {"thirds.csv", 2, 2, {"INK-1", "PEN-1"}, "20.00"},
    {"shopee-portuguese.csv", 3, 2, kStationery, "26.50"},
    {"poshmark-sales.csv", 3, 2, {"BELT-1", "Linen shirt", "Wool scarf"}, "59.00"},
    {"tiendanube-reordered.csv", 2, 2, kStationery, "2650.00"},
    {"tiendanube-damaged.csv", 2, 2, kStationery, "2650.00"}};

TEST_F(Importing, EachKindOfExportIsReadWithNoFlags) {
  for (const Imported& expected : kExports) {
    SCOPED_TRACE(expected.file);
    Start({}, expected.file);
    const Finished imported = Cli({"import", Sample("exports/" + expected.file), "--encoding",
                                   EncodingOfSample(expected.file)});
    EXPECT_EQ(imported.status, 0) << imported.err;
    EXPECT_THAT(imported.out,
                Says(fmt::format(": {} orders, {} named customers and {} products", expected.orders,
                                 expected.customers, expected.products.size())));
    const v1::GetStatsResponse stats = Must(client_->GetStats());
    EXPECT_EQ(stats.orders(), expected.orders);
    EXPECT_EQ(stats.customers(), expected.customers);
    EXPECT_THAT(ProductsIn(Ask({"recommend"})),
                ::testing::UnorderedElementsAreArray(expected.products));
    if (!expected.revenue.empty()) {
      EXPECT_EQ(Ask({"report"})["revenue"], expected.revenue);
    }
  }
}

TEST_F(Importing, ARefusedExportGetsAdviceThatGivesNoWrongData) {
  Start();
  const auto refusal = [&](const std::string& file, const Arguments& flags = {}) {
    const Finished refused = Cli(Arguments{"import", Sample("exports/" + file)} + flags);
    EXPECT_EQ(refused.status, 1);
    return refused.err;
  };
  const auto no_skipping = Not(Says("--skip-bad-rows"));
  EXPECT_THAT(refusal("till-roll-with-dates.csv"), Says("has no header"));
  EXPECT_THAT(refusal("meesho-orders.csv"),
              AllOf(Says("A sub-order is one line"), Not(Says("--order-column"))));
  EXPECT_THAT(refusal("mercado-livre-sales.csv"), Says("--time-column 2"));
  EXPECT_THAT(refusal("mercado-livre-sales.csv", {"--time-column", "2"}),
              AllOf(Says("is not a date"), no_skipping));
  EXPECT_THAT(refusal("mercado-livre-sales.csv", {"--time-column", "none"}),
              AllOf(Says("the rows below it"), no_skipping));
  EXPECT_THAT(refusal("tiktok-orders.csv"), Says("line 2", "--skip-bad-rows"));
  EXPECT_EQ(Ask({"import", Sample("exports/tiktok-orders.csv"), "--skip-bad-rows"})["accepted"], 2);
  EXPECT_EQ(Ask({"report"})["revenue"], "26.50");
}

TEST_F(Importing, JsonKeepsItsCountsOfAllThatWasRead) {
  const json read = ParsedOutput(
      rosenets::Run({kCli, "import", Sample("exports/mostly-views.csv"), "--dry-run", "--json"}));
  EXPECT_EQ(json({read["customers"], read["products"]}), json({6, 11}));
}

TEST_F(Importing, AnOrderThatComesAsCsvAndAsJsonCountsOnceInItsLatestVersion) {
  Start();
  const std::string csv = scratch_.Write(
      "o.csv", "Name,Email,Created at,Lineitem sku\n#3001,a@example.org,2025-06-14 14:00,OLD\n");
  Ask({"import", csv});
  Ask({"import", Sample("exports/shopify-api.json")});
  EXPECT_EQ(Ask({"import", csv})["duplicates"], 1);
  EXPECT_EQ(Ask({"stats"})["orders"], 4);
  EXPECT_THAT(ProductsIn(Ask({"recommend"})), Not(Contains("OLD")));
}

TEST_F(Importing, ACorrectedReadingConflictsUntilItReplacesTheStoredOne) {
  Start();
  const std::string file = Sample("exports/list-in-cell.csv");
  Ask({"import", file, "--product-list", "none"});
  const Finished conflict = Cli({"import", file});
  EXPECT_EQ(conflict.status, 1);
  EXPECT_THAT(conflict.err, Says("another way", "--replace"));
  Ask({"import", file, "--replace"});
  EXPECT_THAT(ProductsIn(Ask({"recommend"})), ::testing::UnorderedElementsAreArray(kGroceries));
}

TEST_F(Importing, AReadingThatWouldCountStoredOrdersTwiceIsRefused) {
  for (const auto& [name, flag] :
       {std::pair("french.csv", "--order-column"), std::pair("ta-feng.csv", "--time-column")}) {
    Start({}, name);
    const std::string file = Sample("exports/") + name;
    Ask({"import", file, flag, "none"});
    const Finished twice = Cli({"import", file});
    EXPECT_EQ(twice.status, 1);
    EXPECT_THAT(twice.err, Says("count twice", "new store", fmt::format("{} none", flag),
                                "Nothing was imported"));
    EXPECT_EQ(Ask({"import", file, flag, "none"})["accepted"], 0);
  }
}

TEST_F(Importing, ShopifysVariantsWithoutSkusGetTheNamesThatOrdersUse) {
  Start();
  Ask({"import", Sample("catalogs/shopify-no-skus-orders.csv")});
  Ask({"catalog", Sample("catalogs/shopify-no-skus.csv")});
  EXPECT_THAT(ProductsIn(Ask({"recommend"})),
              UnorderedElementsAre("Apron - L / Blue", "Kettle", "Mitt - S"));
}

TEST_F(Importing, JoinedFilesWhoseLinesAreStoredAreSentToANewStore) {
  Start();
  const Arguments lines = {"import", Sample("platforms/two-files-lines.csv")};
  const Arguments both = lines + Arguments{Sample("platforms/two-files-orders.csv")};
  Ask(lines);
  EXPECT_THAT(Cli(both).err,
              AllOf(Says("count twice", "new store"), Not(HasSubstr("keep the earlier reading"))));
  Start({}, "new");
  Ask(both);
  EXPECT_EQ(Ask({"stats"})["customers"], 2);
}

TEST_F(Importing, AReadingThatWouldStoreOrdersAgainUnderAnotherCustomerIsRefused) {
  Start();
  const std::string file = Sample("exports/french-ids.csv");
  Ask({"import", file, "--customer-column", "none"});
  const Finished twice = Cli({"import", file});
  EXPECT_EQ(twice.status, 1);
  EXPECT_THAT(twice.err, Says("count twice", "--customer-column none", "Nothing was imported"));
  EXPECT_EQ(Ask({"import", file, "--customer-column", "none"})["duplicates"], 3);
  // Another shop's orders may have the same numbers.
  EXPECT_EQ(
      Ask({"import",
           scratch_.Write("other.csv",
                          "order,customer,sku\n601,ann,a\n602,bob,a\n603,bob,b\n")})["accepted"],
      3);
}

TEST_F(Importing, FeesAreLeftOutUntilTheyAreUnhidden) {
  Start();
  const Finished imported = Cli(
      {"import",
       scratch_.Write(
           "o.csv",
           "order,sku,title\n1,POST,Postage\n1,-it's $HOME,Card fee\n1,CLOCK,Carriage clock\n")});
  EXPECT_THAT(imported.out, Says("3 products"));
  EXPECT_THAT(imported.err, Says("Lists leave out fees", "\"POST\"", "`rosenets unhide`"));
  EXPECT_THAT(ProductsIn(Ask({"recommend"})), ElementsAre("CLOCK"));
  Ask({"unhide", "POST"});
  EXPECT_THAT(ProductsIn(Ask({"recommend"})), UnorderedElementsAre("CLOCK", "POST"));
}

// Release 0.1 imported this file, and then forgot Bob@example.org and Cy@example.org.
TEST_F(Importing, EmailsOfAnOlderStoreAreOneCustomerAndNothingIsDoubledOrRevived) {
  std::filesystem::copy(ROSENETS_SOURCE_DIR "/tests/fixtures/emails-format-1", scratch_ / "store",
                        std::filesystem::copy_options::recursive);
  Start();
  const Arguments import = {"import", Sample("emails-in-two-spellings.csv")};
  EXPECT_EQ(Ask(import)["duplicates"], 7);
  const json stats = Ask({"stats"});
  EXPECT_EQ(json({stats["orders"], stats["customers"]}), json({4, 2}));
  EXPECT_THAT(ProductsIn(Ask({"recommend"})), UnorderedElementsAre("PEN-1", "INK-1", "BLOT-1"));
  for (const char* spelling : {"ann@example.org", "Ann@Example.org", "ANN@example.org"})
    EXPECT_EQ(Ask({"customer", spelling})["orders"].size(), 3) << spelling;

  Ask({"forget", "ANN@example.org"});
  EXPECT_EQ(Ask(import)["accepted"], 0);
  EXPECT_EQ(Ask({"stats"})["orders"], 1);
}

}  // namespace
}  // namespace rosenets
