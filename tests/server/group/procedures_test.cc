// Every way to copy or recover a store, on one store that has every kind of record.
#include "core/shop/order_source.h"
#include "tests/harness/damage.h"
#include "tests/harness/live_group.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

// Fails unless each field of the message is set. A field that is added to the API must then be
// added to the store below, and is checked through every procedure.
void ExpectEveryFieldSet(const google::protobuf::Message& message,
                         const std::set<std::string>& except = {}) {
  std::vector<const google::protobuf::FieldDescriptor*> set;
  message.GetReflection()->ListFields(message, &set);
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const google::protobuf::FieldDescriptor* field = message.GetDescriptor()->field(i);
    EXPECT_TRUE(std::ranges::count(set, field) > 0 || except.contains(std::string(field->name())))
        << field->full_name();
  }
}

class Procedures : public LiveGroup {
 protected:
  Procedures() : LiveGroup(1) { nats_.StartAll(); }

  static v1::ExportOrdersResponse Everything(Client& client) {
    v1::ExportOrdersRequest request;
    request.set_all(true);
    v1::ExportOrdersResponse all;
    Must(client.ExportOrders(request, [&](const v1::ExportOrdersResponse& page) {
      all.MergeFrom(page);
      return absl::OkStatus();
    }));
    return all;
  }

  static std::vector<Order> OrdersOfEveryKind() {
    std::vector<Order> orders = OrdersOfPassingFashions();
    orders.push_back(
        {.order_id = "cancelled", .customer_id = "c5", .cancelled = true, .unpaid = true});
    orders.push_back({.order_id = "edited",
                      .customer_id = "c5",
                      .time = orders[0].time,
                      .lines = {{"p1", 2, 12'500'000, "cart", 20'000'000}},
                      .revision = 3,
                      .currency = "EUR",
                      .visitor_id = "v",
                      .source = OrderSource{"shopify", "a.example", "7"}});
    orders.push_back(
        {.order_id = "seen", .time = orders[0].time, .lines = {{"p1"}}, .visitor_id = "c7"});
    orders.push_back(
        {.order_id = "guest", .time = orders[0].time, .lines = {{"p1"}}, .visitor_id = "w"});
    orders.push_back(DeletionOf({.platform = "shopify", .id = "8", .deleted_revision = 9}));
    return orders;
  }

  static void SendEvents(Client& client) {
    Must(client.RecordEvents(
        BatchOfEvents({{"v", "p9"},
                       {"v", "p3", EventType::kAddToCart},
                       {"v", "p2", EventType::kDismiss},
                       {"v", "not sold", EventType::kView, absl::Now() - absl::Hours(5)},
                       {"c8", "erased"}})));
  }

  void FillNode() {
    Serve(0, backups_ + Arguments{"--retention", "36500"});
    Client client = On(0);
    const std::vector<Order> orders = OrdersOfEveryKind();
    Must(client.RecordPurchases(BatchOf(orders)));
    SendEvents(client);
    v1::UpdateProductsRequest update;
    *update.add_products() = ToMessage(ProductUpdate::To(
        "p130",
        {.in_stock = false,
         .title = "Mug",
         .categories = {"kitchen"},
         .parent_id = "mugs",
         .hidden = true,
         .price = Price{2, Price::Sale{1, absl::FromUnixSeconds(5), absl::FromUnixSeconds(9)}},
         .image_url = "/mug.jpg",
         .url = "/mug",
         .operator_hides = OperatorHides::kFamily,
         .parent_only = true,
         .former_id = true,
         .not_a_fee = true,
         .placeholder = true,
         .from_orders = true,
         .catalog_time = orders[0].time}));
    *update.add_shop_products() = ToMessage(ShopProduct{
        .platform = "shopify",
        .handle = "cups",
        .own = {.id = "1", .version = 5},
        .variants = {
            {.id = "v2", .details = {.product_id = "cup", .in_stock = false}, .tracked = false}}});
    ExpectEveryFieldSet(update.products(0), {"as_of"});  // It is no part of the entry.

    Must(client.UpdateProducts(update));
    AskOn(0, {"recommend", "--experiment", "home", "--customer", "c5"});
    ASSERT_TRUE(Eventually([&] { return Everything(client).settings().experiments_size() == 1; }));
    for (const Arguments& command : std::vector<Arguments>{{"merge", "c5", "c6"},
                                                           {"merge", "c7", "c8"},
                                                           {"forget", "c7"},
                                                           {"tune"},
                                                           {"backup", "all"},
                                                           {"export", scratch_ / "all.jsonl"}})
      AskOn(0, command);

    records_ = Everything(client);
    ExpectEveryFieldSet(records_);
    ExpectEveryFieldSet(records_.settings());
    ASSERT_EQ(records_.events_size(), 4);
    ExpectEveryFieldSet(records_.events(0));
    experiment_ = records_.settings().experiments(0).SerializeAsString();
    records_.clear_settings();
    v1::Purchase order;
    v1::OrderLine line;
    for (const v1::Purchase& each : records_.orders()) order.MergeFrom(each);
    for (const v1::OrderLine& each : order.lines()) line.MergeFrom(each);
    ExpectEveryFieldSet(order, {"supersede", "as_of"});
    ExpectEveryFieldSet(line);
    list_ = AskOn(0, {"recommend", "--customer", "c6"});
    ASSERT_EQ(list_["tuned"], true);
  }

  void ExpectEverything(const std::string& procedure, ServerProcess& server) {
    SCOPED_TRACE(procedure);
    Client client({.servers = {server.address()}});
    EXPECT_TRUE(Eventually([&] { return Must(client.GetStats()).retention_days() == 36'500; }));
    EXPECT_TRUE(Must(client.GetStats()).has_retention_cutoff());
    v1::ExportOrdersResponse records = Everything(client);
    ASSERT_EQ(records.settings().experiments_size(), 1);
    EXPECT_EQ(records.settings().experiments(0).SerializeAsString(), experiment_);
    records.clear_settings();  // The cut-off moves, and a copy has ids of its own.
    EXPECT_TRUE(records.SerializeAsString() == records_.SerializeAsString());
    EXPECT_THAT(Must(client.Verify()).differences(), IsEmpty());
    EXPECT_THAT(ProductsIn(ParsedOutput(
                    rosenets::Run({kCli, "recommend", "--visitor", "v", "--kind", "recently-viewed",
                                   "--json", "--server", server.address()}))),
                ElementsAre("p3", "p9"));
    EXPECT_EQ(ParsedOutput(rosenets::Run(
                  {kCli, "recommend", "--customer", "c6", "--json", "--server", server.address()})),
              list_);
  }

  const Arguments backups_ = {"--backup-dir", scratch_ / "backups"};
  v1::ExportOrdersResponse records_;
  std::string experiment_;
  json list_;
};

TEST_F(Procedures, EachCarriesOrdersEventsErasuresMergesCatalogScorerAndRetention) {
  FillNode();
  ExpectEverything("a new node from the log", Launch(1));
  ExpectEverything("a restart after a kill", Launch(0));
  ExpectEverything("a rebuild", Launch(0, {"--rebuild"}));
  Refound({0, 1});
  ExpectEverything("a refound", *nodes_[2]);
  ExpectEverything("a new node from a snapshot", *nodes_[3]);

  const auto alone = [&](const std::string& procedure, const Arguments& flags,
                         const std::string& folder) {
    Start(flags, folder);
    ExpectEverything(procedure, *server_);
    Stop();
  };
  alone("a restore", backups_ + Arguments{"--restore", "all", "--leave-group"}, "restored");
  alone("leaving the group", {"--leave-group"}, "0");
  alone("a later start", {}, "0");
  EXPECT_THAT(server_->err(), Says("kept for 36500 days", "--retention changes that"));
  alone("a salvage", {"--salvage", FolderOf(0)}, "salvaged");
  WriteFile(FolderOf(1) + "/db/999999.sst", "not a table");
  std::filesystem::remove(FolderOf(1) + "/acknowledged");
  alone("a salvage that cannot vouch for its result", {"--salvage", FolderOf(1)}, "unsure");
  EXPECT_THAT(server_->err(), Says("in no group"));

  Start({}, "imported");
  Ask({"import", scratch_ / "all.jsonl"});
  ExpectEverything("an export", *server_);

  for (const Arguments& flags : {Arguments{"--retention", "0"}, Arguments()}) {
    Start(flags, "0");
    EXPECT_EQ(Ask({"stats"})["retention_days"], 0);
  }
}

}  // namespace
}  // namespace rosenets
