// Experiments and the sales report, through a real server and the CLI. In the experiment "home",
// the visitor v1 is in the control group and v4 is not.

#include <regex>

#include "core/report/experiment.h"
#include "core/shop/money.h"
#include "tests/harness/live_http.h"
#include "tests/harness/webhooks.h"

namespace rosenets {
namespace {

class Measuring : public LiveHttp {
 protected:
  void SetUp() override { StartApi({"--shopify-secret-file", secret_}); }

  // Pegs go with a tent, and socks sell best.
  void FillShop() {
    std::vector<Order> orders;
    for (int number = 0; number < 10; ++number) {
      const std::string id = std::to_string(number);
      orders.push_back(
          {id, "c" + id, absl::FromUnixSeconds(1'700'000'000),
           number < 3 ? std::vector<Line>{{"tent"}, {"pegs"}} : std::vector<Line>{{"socks"}}});
    }
    Must(client_->RecordPurchases(BatchOf(orders)));
    Must(client_->GetStats());
  }

  // Adds an order of one line, at noon on a day of March 2025.
  void Sell(int day, const std::string& placement, const char* price,
            const std::string& visitor = "", const std::string& currency = "EUR") {
    Order& order = unsent_.emplace_back(
        Order{.order_id = std::to_string(++orders_),
              .time = absl::FromCivil(absl::CivilHour(2025, 3, day, 12), absl::UTCTimeZone()),
              .lines = {{.product_id = "p", .price = ParseMoney(price), .placement = placement}}});
    order.currency = currency;
    order.visitor_id = visitor;
  }

  void SellToGroup(bool control, int buyers) {
    for (int number = orders_ * 100; buyers > 0; ++number) {
      if (InControlGroup("home", std::to_string(number)) != control) continue;
      Sell(4, "cart", "10", std::to_string(number));
      --buyers;
    }
  }

  Finished Report(const Arguments& flags = {}) {
    EXPECT_THAT(Must(client_->RecordPurchases(BatchOf(unsent_))).rejections(), IsEmpty());
    unsent_.clear();
    return Cli(Arguments{"report"} + flags);
  }
  json ReportJson(const Arguments& flags = {}) {
    return ParsedOutput(Report(flags + Arguments{"--json"}));
  }

  std::string secret_ = scratch_.Write("secret", "a secret");
  std::vector<Order> unsent_;
  int orders_ = 0;
};

TEST_F(Measuring, TheControlGroupGetsBestSellersUnderTheSameFiltersWhateverItAsksFor) {
  FillShop();
  const json same = {{"history", {"tent"}}, {"customerId", "v4"}, {"exclude", {"pegs"}}};
  json best_sellers = Answer("Recommend", Changed(same, {{"kind", "KIND_BEST_SELLERS"}}).dump());
  ASSERT_EQ(best_sellers.at("items").size(), 1);
  best_sellers["control"] = true;
  for (const json& how : std::vector<json>{json::object(),
                                           {{"kind", "KIND_BOUGHT_TOGETHER"}},
                                           {{"kind", "KIND_SIMILAR"}},
                                           {{"kind", "KIND_BUY_AGAIN"}},
                                           {{"mode", "MODE_PAPER"}},
                                           {{"algorithm", "ALGORITHM_FREQUENCY"}}}) {
    const json plain = Changed(same, how);
    const json by_customer = Changed(plain, {{"experiment", "home"}});
    const json by_visitor = Changed(by_customer, {{"visitorId", "v1"}});
    const json lists =
        Answer("BatchRecommend", json({{"requests", {plain, by_customer, by_visitor}}}).dump())
            .at("responses");
    EXPECT_EQ(lists.at(1), lists.at(0)) << how;
    EXPECT_EQ(lists.at(2), best_sellers) << how;
  }
  const Arguments ask = {"recommend", "--history", "tent", "-k", "1", "--experiment", "home"};
  EXPECT_THAT(Cli(ask + Arguments{"--visitor", "v1"}).out, Says("control group", "socks"));
  EXPECT_THAT(ProductsIn(Ask(ask + Arguments{"--visitor", "v4"})), ElementsAre("pegs"));
  EXPECT_THAT(ProductsIn(Ask(ask + Arguments{"--customer", "v1", "--pin", "pegs"})),
              ElementsAre("pegs"));
  EXPECT_THAT(Get("metrics"), Says("rosenets_experiment_lists_total{group=\"treatment\"} 7\n",
                                   "rosenets_experiment_lists_total{group=\"control\"} 8\n",
                                   "rosenets_default_answers_total 1\n"));
}

TEST_F(Measuring, AWrongRequestFailsInBothGroups) {
  const auto error = [&](const json& members) {
    return Try("Recommend", Changed({{"experiment", "home"}}, members).dump()).error();
  };
  EXPECT_THAT(error(json::object()), Says("400", "needs visitor_id or customer_id"));
  EXPECT_THAT(error({{"visitorId", std::string(257, 'v')}}), Says("visitor_id has 257"));
  EXPECT_THAT(error({{"visitorId", "v1"}, {"experiment", std::string(257, 'x')}}),
              Says("experiment has 257"));
  for (const char* visitor : {"v1", "v4"}) {
    EXPECT_THAT(error({{"visitorId", visitor}, {"kind", "KIND_SIMILAR"}}),
                Says("history is empty"));
    EXPECT_THAT(error({{"visitorId", visitor}, {"mode", "MODE_PAPER"}, {"allowRepeats", true}}),
                Says("needs mode personal"));
  }
}

TEST_F(Measuring, TheReportKeepsToItsDaysAndItsCurrency) {
  EXPECT_THAT(Report().out, Says("all time", "No order line in this report has a placement"));
  Sell(3, "cart", "1000.50");
  Sell(4, "", "3001.50");
  Sell(5, "home", "5", "", "USD");
  Sell(6, "home", "7", "", "");
  EXPECT_THAT(Report().out, Says("2025-03-03 to 2025-03-06", "4,002.00 EUR", "25.0%",
                                 "not extra sales", "1 order in USD", "--currency none"));
  EXPECT_EQ(ReportJson().at("placements"), json::parse(R"([{"placement": "cart", "orders": 1,
      "units": 1, "revenue": "1000.50", "share": 0.25}])"));
  EXPECT_EQ(ReportJson({"--currency", "none"}).at("revenue"), "7.00");
  EXPECT_EQ(ReportJson({"--currency", "usd"}).at("revenue"), "5.00");
  EXPECT_THAT(Report({"--since", "2025-03-04", "--until", "2025-03-04"}).out,
              Says("2025-03-04 to 2025-03-04", "3,001.50 EUR"));
  EXPECT_EQ(ReportJson({"--until", "2025-03-04T13:00:00+01:00"}).at("revenue"), "1000.50");

  EXPECT_THAT(Report({"--since", "2025"}).err, Says("--since", "is not a date"));
  EXPECT_THAT(Report({"--until", "2025-02-30"}).err, Says("--until", "is not a date"));
  EXPECT_THAT(Report({"--since", "2025-03-05", "--until", "2025-03-04"}).err, Says("is empty"));
  EXPECT_THAT(Report({"--currency", "euro"}).err, Says("three letters"));
  EXPECT_THAT(Report({"--experiment", "home", "--html", scratch_ / "page"}).err, Says("--since"));
  EXPECT_FALSE(std::filesystem::exists(scratch_ / "page"));
  EXPECT_THAT(
      Report({"--experiment", "home", "--since", "2025-03-01", "--until", "2025-03-06"}).out,
      Says("by customer: 2025-03-01 to 2025-03-06", "4 orders without a customer id"));
}

TEST_F(Measuring, TheVerdictIsOnePlainSentence) {
  const Arguments home = {"--experiment", "home", "--since", "2025-03-01", "--until", "2025-03-31"};
  SellToGroup(/*control=*/false, 50);
  EXPECT_THAT(Report(home).out, Says("too early to tell: with fewer than 30 buyers"));
  EXPECT_EQ(ReportJson(home).at("experiment").at("measures").at(0), json::parse(R"({
      "measure": "buyers", "treatment": 50, "control": 0,
      "lift": null, "low": null, "high": null, "margin": null})"));
  SellToGroup(/*control=*/true, 50);  // exp(1.96 * sqrt(1/50 + 1/50)) = 1.48.
  EXPECT_THAT(Report(home).out,
              Says("too early to tell", "less than about 48%", "-32.4% to +48.0%"));
  SellToGroup(/*control=*/false, 50);
  EXPECT_THAT(Report(home).out,
              Says("did better than the control, with an estimated 100.0% more revenue"));
  SellToGroup(/*control=*/true, 150);
  EXPECT_THAT(Report(home + Arguments{"--html", "-"}).out,
              Says("did worse than the control, with an estimated 50.0% less revenue",
                   "range worse", "Sales by week", "Sales by placement"));
}

TEST_F(Measuring, AVisitorsPlacementsStayTextAndOnlyAThousandAreListed) {
  const std::string markup = "<script>alert(\"x\")</script>&\u202e";
  Sell(3, markup, "9");
  for (int number = 0; number < 1'004; ++number) Sell(3, std::to_string(number), "0.25");
  const json report = ReportJson({"--html", scratch_ / "page"});
  EXPECT_EQ(report.at("placements").size(), 1'000);
  EXPECT_EQ(report.at("placements").at(0).at("placement"), markup);
  EXPECT_EQ(report.at("other_placements").at("revenue"), "1.25");
  EXPECT_THAT(Report().out, AllOf(Says("5 smaller placements, with 1.25 EUR", "</script>&\\x"),
                                  Not(HasSubstr("\u202e"))));
  EXPECT_THAT(ReadFile(scratch_ / "page"),
              AllOf(Says("&lt;script&gt;alert(&quot;x&quot;)&lt;/script&gt;&amp;\\x"),
                    Not(HasSubstr("<script"))));
}

// The test plays the shop's cart and Shopify's checkout.
TEST_F(Measuring, ASaleFromThePhpExampleComesBackByWebhookAndIsReported) {
  FillShop();
  for (const std::string visitor : {"v1", "v4"}) {
    const std::string page =
        rosenets::Run(
            {"php", ROSENETS_SOURCE_DIR "/client/examples/php/storefront.php", "", "tent"},
            {"ROSENETS_URL=" + server_->url(), "ROSENETS_EXPERIMENT=home",
             "ROSENETS_VISITOR=" + visitor})
            .out;
    const auto field = [&](const std::string& name) {  // Of the first product's form.
      std::smatch match;
      std::regex_search(page, match, std::regex("name=\"" + name + "\" value=\"([^\"]*)\""));
      return match.str(1);
    };
    EXPECT_EQ(field("product"), visitor == "v1" ? "socks" : "pegs");
    const auto attribute = [&](const std::string& name) {
      return json::array({{{"name", name}, {"value", field(name)}}});
    };
    json order = Changed(WebhookSample("shopify-order"),
                         {{"id", ++orders_},
                          {"name", visitor},
                          {"currency", "GBP"},
                          {"created_at", absl::FormatTime(absl::Now())},
                          {"note_attributes", attribute("_rosenets_visitor")}});
    order["line_items"][0]["price"] = "100.00";
    order["line_items"][1].update({{"sku", field("product")},
                                   {"price", visitor == "v1" ? "4.00" : "6.25"},
                                   {"properties", attribute("_rosenets_placement")}});
    EXPECT_EQ(rosenets::Run(WebhookCommand(server_->url(), "orders/paid", secret_,
                                           scratch_.Write("body", order.dump())))
                  .out,
              kStored);
  }
  const json report = ReportJson({"--experiment", "home"});
  EXPECT_EQ(json({report.at("currency"), report.at("orders"), report.at("revenue")}),
            json({"GBP", 2, "220.50"}));
  const json& placement = report.at("placements").at(0);
  EXPECT_EQ(json({placement.at("placement"), placement.at("units"), placement.at("revenue")}),
            json({"for-you", 4, "20.50"}));
  const json& revenue = report.at("experiment").at("measures").at(2);
  EXPECT_EQ(revenue.at("treatment"), "112.50");
  EXPECT_EQ(revenue.at("control"), "108.00");
}

}  // namespace
}  // namespace rosenets
