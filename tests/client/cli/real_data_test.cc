// The expected figures are the data sets' own, or those of a separate prototype.
#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

class RealData : public LiveServer {
 protected:
  void SetUp() override {
    for (const char* name : {"online-retail.csv.gz", "amazon-beauty.txt", "amazon-games-2018.txt",
                             "wikispeedia-paths.txt"}) {
      if (!std::filesystem::exists(DataSet(name)))
        GTEST_SKIP() << DataSet(name) << " is absent; set ROSENETS_DATA to its folder.";
    }
  }

  static json Eval(const std::string& name, const Arguments& flags) {
    return ParsedOutput(rosenets::Run(Arguments{kCli, "eval", DataSet(name), "--json"} + flags));
  }

  static double Figure(const json& result, const char* mode, const char* algorithm,
                       const char* measure) {
    for (const json& row : result["results"]) {
      if (row["mode"] == mode && row["algorithm"] == algorithm) return row.at(measure);
    }
    throw std::runtime_error("no such row");
  }
};

// Each of these takes many seconds of CPU.
class Accuracy : public RealData {
  void SetUp() override {
    if (Rounds(0, 1) == 0) GTEST_SKIP() << "./dev soak runs this.";
    RealData::SetUp();
  }
};

TEST_F(RealData, OnlineRetailGivesTheSameAnswerAfterAKill) {
  const Arguments question = {"recommend", "--history", "22423,22699", "-k", "10", "--tau", "2"};
  Start();
  const json read = Ask({"import", DataSet("online-retail.csv.gz")});
  EXPECT_EQ(json({read["rows"], read["accepted"], read["customers"], read["products"]}),
            json({541'909, 25'900, 4'372, 4'070}));
  EXPECT_FALSE(Ask({"customer", "17850"})["orders"].empty());
  const json stats = Ask({"stats"});
  const json answer = Ask(question);
  EXPECT_THAT((std::array{ProductsIn(answer)[0], ProductsIn(answer)[1]}),
              UnorderedElementsAre("22697", "22698"));
  Start();
  EXPECT_EQ(Ask({"stats"}), stats);
  EXPECT_EQ(Ask(question), answer);
  EXPECT_EQ(Ask({"import", DataSet("online-retail.csv.gz")})["duplicates"], 25'900);
}

TEST_F(Accuracy, BeautyIsPredictedAsByThePrototype) {
  const json result = Eval("amazon-beauty.txt", {"--protocol", "leave-one-out", "--no-tune"});
  EXPECT_NEAR(Figure(result, "personal", "rosenets", "hit_rate"), 0.0909, 1e-4);
  EXPECT_NEAR(Figure(result, "personal", "rosenets", "ndcg"), 0.0582, 1e-4);
  EXPECT_NEAR(Figure(result, "personal", "rosenets", "worst_case_utility"), 0.2947, 1e-4);
  EXPECT_NEAR(Figure(result, "personal", "sequence", "worst_case_utility"), 0.2870, 1e-4);
  EXPECT_EQ(Figure(result, "personal", "rosenets", "worst_case_below_sequence"), 0);
  EXPECT_GT(Figure(result, "personal", "refined", "worst_case_utility"), 1.03 * 0.2947);
}

TEST_F(RealData, ThePapersExperimentsHaveTheirSizes) {
  const json games = Eval("amazon-games-2018.txt", {"--protocol", "paper"});
  EXPECT_EQ(json({games["products"], games["customers"]}), json({2'043, 267}));
  EXPECT_NEAR(Figure(games, "paper", "frequency", "accuracy"), 0.86, 0.01);
  EXPECT_GT(Figure(games, "personal", "rosenets", "accuracy"), 2.2 * 0.86);
  const json paths = Eval("wikispeedia-paths.txt", {"--protocol", "paper"});
  EXPECT_EQ(json({paths["products"], paths["edges"], paths["customers"]}),
            json({4'170, 55'146, 271}));
}

TEST_F(Accuracy, RepeatsBeatEachCustomersOwnMostBought) {
  const json result = Eval("online-retail.csv.gz", {"--protocol", "time-split", "--split",
                                                    "2011-11-01", "--allow-repeats", "--no-tune"});
  EXPECT_GT(Figure(result, "personal", "rosenets", "hits"),
            std::max(2.82, Figure(result, "personal", "most-bought", "hits")));
}

TEST_F(Accuracy, TuningFindsFarMoreOfOnlineRetailAndForecastsIt) {
  const json result = Eval("online-retail.csv.gz", {"--protocol", "replay"});
  const std::map<std::string, double> least = {
      {"next", 0.49}, {"again", 2.18}, {"cart", 0.59}, {"product", 1.48}, {"stranger", 0.91}};
  std::map<std::string, double> hits;
  double forecast = 0;
  for (const json& row : result["results"]) {
    hits[row["algorithm"]] += row["hits"].get<double>();
    if (row["algorithm"] != "rosenets") continue;
    EXPECT_GT(row["hits"], least.at(row["page"]));
    forecast += row["forecast"].get<double>();
  }
  EXPECT_GT(hits["rosenets"], 0.98 * hits["top-k"]);
  EXPECT_NEAR(forecast / hits["rosenets"], 1, 0.35);
}

}  // namespace
}  // namespace rosenets
