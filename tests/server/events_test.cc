// Events on a real server: what is stored, what lists do with it, and how it goes again.
#include <future>
#include <string>

#include "fmt/format.h"

#include "server/node/pipeline.h"
#include "tests/harness/damage.h"
#include "tests/harness/live_shop.h"

namespace rosenets {
namespace {

using enum EventType;

class Events : public LiveShop {
 protected:
  void SetUp() override {
    Open({"--backup-dir", scratch_ / "backups"});
    Ask({"catalog",
         scratch_.Write("c.csv", "sku,title\nDOME,Dome\nTUNNEL,Tunnel\nMUG,Mug\nTEA,Tea\n")});
  }

  v1::RecordEventsResponse Send(const std::vector<Event>& events) {
    return Must(client_->RecordEvents(BatchOfEvents(events)));
  }
  Arguments Viewed(const std::string& visitor) {
    return ProductsIn(Ask({"recommend", "--visitor", visitor, "--kind", "recently-viewed"}));
  }
  bool FilesHold(const std::string& text) {
    return !FilesHolding(scratch_ / "store", ".sst", text).empty() ||
           !FilesHolding(scratch_ / "store", ".log", text).empty();
  }

  const absl::Time now_ = absl::Now();
};

TEST_F(Events, ABadEventIsRejectedAloneWithItsCause) {
  const v1::RecordEventsResponse response =
      Send({{"", "MUG"},
            {"v", ""},
            {"v", "MUG"},
            {"v", std::string(257, 'x')},
            {"v", "TEA", std::nullopt},
            {"v", "TEA", kView, now_ + absl::Hours(25)},
            {"v", "TEA", kView, now_ - absl::Hours(24 * 31)}});
  EXPECT_EQ(response.accepted(), 1);
  Arguments rejections;
  for (const v1::Rejection& one : response.rejections())
    rejections.push_back(
        fmt::format("{} {} {}", one.index(), v1::RejectionCode_Name(one.code()), one.reason()));
  EXPECT_THAT(rejections,
              ElementsAre(Says("0 ", "INVALID", "visitor_id"), Says("1 ", "INVALID", "product_id"),
                          Says("3 ", "TOO_LARGE", "256"), Says("4 ", "INVALID", "type"),
                          Says("5 ", "FUTURE_TIME"), Says("6 ", "EXPIRED", "--event-days")));
  EXPECT_THAT(Viewed("v"), ElementsAre("MUG"));
  EXPECT_THAT(
      Outcome(client_->RecordEvents(BatchOfEvents(std::vector<Event>(10'001, {"v", "MUG"})))),
      Says("INVALID_ARGUMENT", "10000"));
}

TEST_F(Events, TheyCountInTheNextListSurviveAKillAndChangeNoDigest) {
  const json before = Ask({"stats"});
  const std::vector<Event> timed = {
      {"a", "DOME", kView, now_}, {"a", "TUNNEL", kAddToCart, now_}, {"a", "UNKNOWN", kView, now_}};
  EXPECT_EQ(Send(timed).accepted(), 3);
  EXPECT_EQ(Send(timed).duplicates(), 3);
  EXPECT_EQ(
      Send({{"b", "TUNNEL"}, {"b", "DOME"}, {"b", "DOME"}, {"c", "DOME"}, {"c", "MUG", kDismiss}})
          .accepted(),
      5);
  for (const bool killed : {false, true}) {
    if (killed) Open();
    EXPECT_THAT(Viewed("a"), ElementsAre("TUNNEL", "DOME"));
    EXPECT_TRUE(Eventually([&] {
      return ProductsIn(Ask({"recommend", "--kind", "also-viewed", "--history", "DOME"})) ==
             Arguments{"TUNNEL"};
    }));
    EXPECT_THAT(ProductsIn(Ask({"recommend", "--visitor", "c"})),
                ElementsAre("DOME", "TUNNEL", "TEA"));
    EXPECT_THAT(Cli({"recommend", "--visitor", "c"}).out, Says("viewed DOME"));
    EXPECT_THAT(Cli({"explain", "TUNNEL", "--visitor", "c"}).out,
                Says("this visitor viewed \"Dome\"", "also viewed it"));
    EXPECT_EQ(Ask({"explain", "MUG", "--visitor", "c"})["reason"], "dismissed");
    EXPECT_EQ(Ask({"explain", "UNKNOWN", "--visitor", "a"})["reason"], "unknown");
    const json after = Ask({"stats"});
    EXPECT_EQ(after["events"], 8);
    EXPECT_EQ(after["store_digest"], before["store_digest"]);
  }
  EXPECT_THAT(Cli({"recommend", "--kind", "recently-viewed"}).err, Says("visitor_id is empty"));
  EXPECT_THAT(Get("metrics"), Says("rosenets_stored_events 8"));
}

TEST_F(Events, AVisitorKeepsTheLatestHundredButBrowsingDoesNotUndoADismissal) {
  std::vector<Event> events = {{"v", "MUG", kDismiss}, {"v", "TEA"}};
  events.resize(150, {"v", "DOME"});
  EXPECT_EQ(Send(events).accepted(), 150);
  Open();
  EXPECT_EQ(Ask({"customer", "v"})["events"].size(), 100);
  EXPECT_THAT(Viewed("v"), ElementsAre("DOME"));
  EXPECT_EQ(Ask({"explain", "MUG", "--visitor", "v"})["reason"], "dismissed");
}

TEST_F(Events, OldOnesLeaveTheListsAndTheFiles) {
  Send({{"v", "seen-long-ago", kView, now_ - absl::Hours(72)},
        {"v", "MUG", kDismiss, now_ - absl::Hours(72)},
        {"v", "TEA"}});
  ASSERT_TRUE(FilesHold("seen-long-ago"));
  Open({"--event-days", "2"});
  EXPECT_EQ(Ask({"stats"})["events"], 1);
  EXPECT_EQ(Ask({"explain", "MUG", "--visitor", "v"})["reason"], "listed");
  EXPECT_TRUE(Eventually([&] { return !FilesHold("seen-long-ago"); }));
}

TEST_F(Events, ForgetErasesThoseOfTheCustomersDevicesForGoodAndNobodyElsesOrders) {
  const std::vector<Event> events = {{"7", "seen-on-her-phone", kView, now_},
                                     {"Ann@x", "MUG", kView, now_},
                                     {"other", "TEA", kView, now_}};
  Send(events);
  Ask({"backup", "before-the-order"});
  Ask({"export", scratch_ / "before.jsonl"});
  // Her phone's id happens to be another customer's.
  Must(client_->RecordPurchases(
      BatchOf({{.order_id = "1", .customer_id = "ann@x", .lines = {{"MUG"}}, .visitor_id = "7"},
               {"2", "7", now_ - absl::Hours(1), {{"TEA"}}}})));
  Ask({"backup", "with-the-orders"});
  EXPECT_THAT(Cli({"customer", "ann@x"}).out, Says("seen-on-her-phone", "view"));
  EXPECT_EQ(Ask({"forget", "ann@x"})["events"], 2);
  EXPECT_TRUE(Eventually([&] { return !FilesHold("seen-on-her-phone"); }));
  EXPECT_EQ(Send(events).accepted(), 0);
  EXPECT_EQ(Ask({"import", scratch_ / "before.jsonl"})["events"], 0);
  for (const char* backup : {"before-the-order", "with-the-orders"}) {
    Open({"--backup-dir", scratch_ / "backups", "--restore", backup}, backup);
    EXPECT_EQ(Ask({"stats"})["events"], 1) << backup;
  }
  EXPECT_EQ(Ask({"customer", "7"})["orders"].size(), 1);
  EXPECT_EQ(Send({{"7", "DOME"}}).accepted(), 1);
}

TEST_F(Events, ImportStoresALogsViewsAndCartsAndCountsTheOldOnes) {
  const auto ago = [&](int hours) { return absl::ToUnixSeconds(now_ - absl::Hours(hours)); };
  const std::string log = scratch_.Write(
      "log.csv",
      fmt::format("time;visitor_id;event;product_id\n{0};v;View;MUG\n{1};v;view_item;DOME\n{1};v;"
                  "Add to cart;TUNNEL\n{1};;view;TEA\n{1};v;wishlist;TEA\n{1};w;purchase;TEA\n",
                  ago(24 * 40), ago(1)));
  const Finished first = Cli({"import", log});
  EXPECT_THAT(first.out, Says("Stored 1 order", "Stored 2 events", "1 older than"));
  EXPECT_THAT(first.err, Says("1 row: an event without a visitor; --visitor-column", "wishlist"));
  EXPECT_EQ(Ask({"import", log})["duplicate_events"], 2);
  EXPECT_THAT(Viewed("v"), ElementsAre("TUNNEL", "DOME"));
  EXPECT_EQ(Ask({"customer", "v"})["events"][1]["type"], "EVENT_TYPE_ADD_TO_CART");
}

TEST_F(Events, ALogWithoutPurchasesIsNeverReadAsOrders) {
  int visitor = 0;
  for (const char* header :
       {"visitor_id,product_id,type,time,note", "anonymous_id,product_id,event,time,user_id"}) {
    for (const char* rows :
         {"{0},MUG,view,{1},\n{0},TEA,add_to_cart,{1},\n{0},TEA,remove_from_cart,{1},\n",
          "{0},MUG,EVENT_TYPE_VIEW,{1},\n{0},TEA,EVENT_TYPE_DISMISS,{1},\n"}) {
      const std::string log =
          fmt::format(fmt::runtime(rows), fmt::format("v{}", ++visitor), absl::ToUnixSeconds(now_));
      const json read =
          Ask({"import", scratch_.Write("log.csv", fmt::format("{}\n{}", header, log))});
      EXPECT_EQ(json({read["accepted"], read["events"]}), json({0, 2})) << header << log;
    }
  }
}

TEST_F(Events, ViewsThatAreImportedAfterAnErasureStayOutThoughTheStoreHadNone) {
  Must(client_->RecordPurchases(BatchOf(
      {{.order_id = "1", .customer_id = "ann", .lines = {{"MUG"}}, .visitor_id = "phone"}})));
  Ask({"forget", "ann"});
  EXPECT_EQ(Send({{"phone", "MUG", kView, now_}}).accepted(), 0);
}

TEST(EventQueue, ALargeBatchGetsItsTurnInAStreamOfOtherWrites) {
  for (const Command& other : {Command(RecordOrders()), Command(ForgetCustomer())}) {
    Pipeline pipeline([](auto commands) { return std::vector<Receipt>(commands.size()); });
    std::promise<int> others_before;
    int others = 0;
    bool stored = false;
    // Each write's end submits the next, so that one is always waiting.
    std::function<void(absl::StatusOr<Receipt>)> next = [&](const auto& /*receipt*/) {
      if (others == 0)
        pipeline.Submit({RecordEvents{std::vector<Event>(10'000)}, [&](auto) { stored = true; }});
      if (stored || ++others == 100) return others_before.set_value(others);
      pipeline.Submit({other, next});
    };
    pipeline.Submit({other, next});
    EXPECT_LT(others_before.get_future().get(), 12);
    Must(pipeline.Await(RecordEvents()));
  }
}

TEST(EventQueue, AFloodIsRefusedFirstAndAnOrderOvertakesIt) {
  std::promise<void> began;
  std::promise<void> go;
  std::vector<size_t> applied;  // The index of each command's type.
  Pipeline pipeline([&](std::span<Command* const> commands) {
    if (applied.empty()) {
      began.set_value();
      go.get_future().wait();
    }
    for (const Command* command : commands) applied.push_back(command->index());
    return std::vector<Receipt>(commands.size());
  });
  const auto ignore = [](const absl::StatusOr<Receipt>& /*receipt*/) {};
  const RecordEvents flood{std::vector<Event>(10'000)};
  pipeline.Submit({flood, ignore});
  began.get_future().wait();
  while (!pipeline.full_for_events()) pipeline.Submit({flood, ignore});
  EXPECT_FALSE(pipeline.full());
  pipeline.Submit({RecordOrders(), ignore});
  go.set_value();
  Must(pipeline.Await(flood));
  ASSERT_GT(applied.size(), 4);
  EXPECT_EQ(applied[1], Command(RecordOrders()).index());
}

}  // namespace

}  // namespace rosenets
