#include "fmt/format.h"

#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

using CommandLine = LiveServer;

TEST_F(CommandLine, EightSpellingsOfTheSameOrdersGiveOneDigest) {
  std::set<std::string> digests;
  for (const char* file :
       {"clean.csv", "orders.jsonl", "shopify.csv", "woocommerce.csv", "magento.csv",
        "personalize.csv", "spreadsheet-windows.csv", "spreadsheet-unicode.txt"}) {
    SCOPED_TRACE(file);
    Start({}, file);
    const Arguments import = {"import", Sample(file), "--encoding", EncodingOfSample(file)};
    Ask(import);
    const json stats = Ask({"stats"});
    EXPECT_EQ(stats["orders"], 7);
    EXPECT_EQ(stats["customers"], 3);
    // Some samples give all products one title, and a personal list would show it once.
    EXPECT_THAT(ProductsIn(Ask({"recommend", "--mode", "paper"})),
                UnorderedElementsAre("TENT-2P", "MAT-R4", "STOVE", "GAS-230", "00731", "CAFÉ-250"));
    EXPECT_EQ(Ask(import)["accepted"], 0);
    digests.insert(stats["digest"]);
  }
  EXPECT_EQ(digests.size(), 1);
}

TEST_F(CommandLine, ThreeBadFilesAreRefusedWithCauseAndRemedyAndNothingIsImported) {
  Start();
  for (const auto& [file, cause, remedy] :
       {std::tuple("ambiguous-dates.csv", "day from month", "--date-order"),
        std::tuple("bad-row.csv", "line 3", "--skip-bad-rows"),
        std::tuple("no-product-column.csv", "\"Grand Total (Base)\"", "--product-column")}) {
    const Finished refused = Cli({"import", Sample("clean.csv"), Sample(file)});
    EXPECT_EQ(refused.status, 1);
    EXPECT_THAT(refused.err, Says(cause, remedy, "Nothing was imported"));
  }
  EXPECT_EQ(Ask({"stats"})["orders"], 0);
  EXPECT_EQ(Ask({"import", Sample("bad-row.csv"), "--skip-bad-rows"})["accepted"], 2);
  EXPECT_EQ(Ask({"import", Sample("ambiguous-dates.csv"), "--date-order", "day-first"})["rows"], 2);
}

TEST_F(CommandLine, ALaterExportCorrectsAnEarlierOne) {
  Start();
  const auto file = [&](const char* rows) {
    return scratch_.Write("orders.csv", std::string("order,customer,sku,status,date\n") + rows);
  };
  Ask({"import", file("1,ann,a,paid,2025-01-01\n2,ann,b,paid,2025-01-02\n")});
  const Finished conflict = Cli({"import", file("1,ann,c,paid,2025-01-01\n")});
  EXPECT_EQ(conflict.status, 1);
  EXPECT_THAT(conflict.err, Says("\"1\"", "--replace"));
  EXPECT_EQ(Ask({"import", scratch_ / "orders.csv", "--replace"})["accepted"], 1);
  EXPECT_EQ(Ask({"customer", "ann"})["history"], json({"c", "b"}));
  Ask({"import", file("1,ann,c,refunded,2025-01-01\n")});
  EXPECT_EQ(Ask({"customer", "ann"})["history"], json({"b"}));
  Ask({"merge", "ann", "ann@example.com"});
  Ask({"import", file("2,ann@example.com,b,paid,2025-01-02\n"), "--replace"});
  EXPECT_EQ(Ask({"stats"})["orders"], 1);
}

TEST_F(CommandLine, ReplaceTakesANewStatusEvenWithoutOrderIds) {
  Start();
  const auto file = [&](const std::string& status) {
    return scratch_.Write(
        "orders.csv",
        "customer,sku,date,status\nann,a,2025-01-01,paid\nann,b,2025-01-01," + status);
  };
  Ask({"import", file("paid")});
  Ask({"import", file("refunded"), "--replace"});
  EXPECT_EQ(Ask({"customer", "ann"})["history"], json({"a"}));
}

TEST_F(CommandLine, PeopleGetAnAlignedTableWithTitlesAndTheWorstCaseInASentence) {
  Start();
  EXPECT_THAT(Cli({"recommend"}).out, Says("empty", "rosenets import"));
  EXPECT_EQ(Ask({"recommend"})["items"], json::array());
  const Finished imported = Cli(
      {"import",
       scratch_.Write(
           "o.csv", "customer,sku,product name\nann,a,Tent\nann,é,茶碗\nann,\"c\x1b[2J\",Mug\n")});
  EXPECT_THAT(imported.err, Says("product = \"sku\"", "title = \"product name\""));
  // By hand: p = 1 - 0.9 (1 - w), with w = 1 / 37.2 for the next product and 0.707 / 37.2 after it.
  // Every customer bought them, so "a" is no reason.
  EXPECT_EQ(Cli({"recommend", "--history", "a", "--tau", "1"}).out,
            "#  product   title   score  because\n"
            "1  é         茶碗   0.1242  (best-seller)\n"
            "2  c\\x1b[2J  Mug    0.1171  (best-seller)\n\n"
            "The list is worth 0.2484, and keeps at least 0.1171 (47%) whichever one product falls "
            "away; the worst is to lose é.\n");
  EXPECT_DOUBLE_EQ(Ask({"edges", "a", "--limit", "1"})["edges"][0]["weight"], 1 / 37.2);
}

TEST_F(CommandLine, StockAndCatalogAreInForceAtOnceAndAfterACrash) {
  Start();
  Ask({"import", Sample("clean.csv")});
  Ask({"catalog", scratch_.Write("c.csv",
                                 "sku,title,category,stock\nSTOVE,Stove,cook,4\nPAN,Pan,cook|new,"
                                 "yes\nGAS-230,,cook,0\n")});
  EXPECT_THAT(ProductsIn(Ask({"recommend", "--category", "cook"})), ElementsAre("STOVE", "PAN"));
  Ask({"stock", "STOVE", "PAN", "--out"});
  Ask({"stock", "GAS-230", "PAN", "--in"});
  Start();
  EXPECT_THAT(ProductsIn(Ask({"recommend", "--category", "cook"})), ElementsAre("GAS-230", "PAN"));
  EXPECT_THAT(ProductsIn(Ask({"recommend", "--customer", "a@example.com", "--exclude", "x,PAN"})),
              IsEmpty());
  EXPECT_EQ(Ask({"recommend", "--customer", "a@example.com", "--allow-repeats"})["items"].size(),
            6);
}

TEST_F(CommandLine, AnExportCarriesOrdersAndErasuresToAnotherStore) {
  Start();
  Ask({"import", Sample("shopify.csv")});
  EXPECT_EQ(Ask({"forget", "b@example.com"})["orders"], 2);
  EXPECT_EQ(Ask({"customer", "b@example.com"})["orders"], json::array());
  const std::string digest = Digest();
  EXPECT_EQ(Ask({"export", scratch_ / "all.jsonl"})["orders"], 6);
  EXPECT_THAT(ReadFile(scratch_ / "all.jsonl"), Not(HasSubstr("b@example.com")));

  Start({}, "other");
  Ask({"import", scratch_ / "all.jsonl"});
  EXPECT_EQ(Ask({"import", Sample("shopify.csv")})["accepted"], 0);
  EXPECT_EQ(Digest(), digest);
}

TEST_F(CommandLine, RetentionDropsOldOrdersAtTheStartAndRefusesThemFromThenOn) {
  const std::string recent =
      fmt::format("order,customer,sku,time\n1,ann,old,1600000000\n2,ann,new,{}\n", time(nullptr));
  Start();
  Ask({"import", scratch_.Write("o.csv", recent)});
  Start({"--retention", "30"});
  EXPECT_EQ(Ask({"customer", "ann"})["history"], json({"new"}));
  Start();
  EXPECT_EQ(Ask({"import", scratch_ / "o.csv"})["rejected"], 1);
  EXPECT_THAT(Cli({"import", Sample("clean.csv")}).err, Says("cut-off"));
  const Finished untimed = Cli({"import", scratch_.Write("s.txt", "ann a b\n")});
  EXPECT_EQ(untimed.status, 1);
  EXPECT_THAT(untimed.err, Says("no times", "retention"));
}

TEST_F(CommandLine, BenchReportsLatenciesAndWritesOnlyWhenTold) {
  Start();
  Ask({"import", Sample("clean.csv")});
  const json result = Ask(
      {"bench", "--rate", "200", "--duration", "0.25", "--customers-from", Sample("clean.csv")});
  EXPECT_EQ(result["requests"], 50);
  EXPECT_GE(result["p999_ms"], result["p50_ms"]);
  EXPECT_EQ(Ask({"stats"})["orders"], 7);
  const int written = Ask({"bench", "--duration", "0.25", "--write-rate", "1000"})["purchases"];
  EXPECT_GT(written, 0);
  EXPECT_EQ(Ask({"stats"})["orders"], 7 + written);
}

TEST_F(CommandLine, AServerThatIsDownGivesOneLineAndWrongUsageExitsWithTwo) {
  Start();
  EXPECT_EQ(Cli({"health"}).status, 0);
  Stop();
  for (const Arguments& command :
       std::vector<Arguments>{{"health"}, {"recommend"}, {"import", Sample("clean.csv")}}) {
    const Finished down = Cli(command);
    EXPECT_EQ(down.status, 1);
    EXPECT_THAT(down.err, Says(server_->address(), "rosenets-server is running"));
    EXPECT_EQ(std::ranges::count(down.err, '\n'), 1);
  }
  for (const Arguments& command :
       std::vector<Arguments>{{},
                              {"nope"},
                              {"import"},
                              {"recommend", "--algorithm", "omega"},
                              {"stock", "a"},
                              {"eval", "f", "--protocol", "paper", "--split", "2020-01-01"}}) {
    EXPECT_EQ(Cli(command).status, 2);
  }
}

TEST(Offline, ADryRunReadsStandardInputWithoutAServer) {
  const json read = ParsedOutput(rosenets::Run(
      {"sh", "-c",
       fmt::format("gzip <'{}' | '{}' import - --dry-run --json", Sample("shopify.csv"), kCli)}));
  EXPECT_EQ(
      json({read["rows"], read["orders"], read["customers"], read["products"], read["accepted"]}),
      json({14, 8, 3, 8, 0}));
}

TEST(Offline, ProgressIsShownOnlyOnATerminal) {
  const Arguments command = {kCli, "import", "--dry-run", Sample("clean.csv")};
  EXPECT_THAT(rosenets::Run(command).err, Not(HasSubstr("%")));
  const Finished on_terminal = rosenets::Run(
      Arguments{"/usr/bin/python3", "-c", "import pty, sys; pty.spawn(sys.argv[1:])"} + command);
  EXPECT_THAT(on_terminal.out, Says("]   0%", "\r\x1b[K", "A dry run"));
}

TEST(Offline, SolveGivesThePapersFigure2) {
  const std::string file = ROSENETS_SOURCE_DIR "/docs/figure2.csv";
  const json list = ParsedOutput(
      rosenets::Run({kCli, "solve", file, "-k", "5", "--tau", "2", "--utility", "sum", "--json"}));
  EXPECT_THAT(ProductsIn(list), ElementsAre("A", "B", "C", "D", "G"));
  EXPECT_EQ(list["worst_case_utility"], 0.5);
}

TEST(Offline, EvalWritesAReportThatLoadsNothingAndKeepsNamesAsText) {
  const Scratch scratch;
  const std::string file = scratch.Write("<script>.csv", ReadFile(Sample("clean.csv")));
  const json result = ParsedOutput(rosenets::Run({kCli, "eval", file, "--protocol", "leave-one-out",
                                                  "--report", scratch / "r.html", "--json"}));
  EXPECT_EQ(result["results"].size(), 5);
  EXPECT_EQ(result["results"][0]["algorithm"], "rosenets");
  const std::string page = ReadFile(scratch / "r.html");
  EXPECT_THAT(page, Says("<polyline", "<table", "&lt;script&gt;.csv"));
  for (const char* foreign : {"<script", "src=", "href=", "nan"})
    EXPECT_THAT(page, Not(HasSubstr(foreign)));
}

}  // namespace
}  // namespace rosenets
