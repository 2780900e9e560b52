// Nobody sees another's purchases, and an erased customer stays erased.
#include "absl/strings/ascii.h"

#include "tests/harness/damage.h"
#include "tests/harness/live_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

class Privacy : public LiveShop {
 protected:
  void OpenStore(const std::string& store = "store", const Arguments& flags = {}) {
    Open(flags + Arguments{"--backup-dir", scratch_ / "backups"}, store);
  }

  // `rows` are number,user id,email,sku.
  Finished ImportWooCommerce(const std::vector<std::string>& rows) {
    std::string table = "Order Number,Customer User ID,Email (Billing),SKU,Order Date\n";
    for (const std::string& row : rows) table += row + ",2025-01-01 10:00\n";
    return Cli({"import", scratch_.Write("woo.csv", table)});
  }

  int Record(const std::vector<Order>& orders) {
    return Must(client_->RecordPurchases(BatchOf(orders))).accepted();
  }

  uint32_t Forget(const std::string& id) {
    v1::ForgetCustomerRequest request;
    request.set_customer_id(id);
    return Must(client_->ForgetCustomer(request)).orders();
  }

  void MergeIds(const std::string& one, const std::string& other) {
    v1::MergeCustomersRequest request;
    request.set_customer_id(one);
    request.set_other_customer_id(other);
    Must(client_->MergeCustomers(request));
  }

  Skus BuyAgain(const std::string& id) {
    Must(client_->GetStats());
    v1::RecommendRequest request;
    request.set_customer_id(id);
    request.set_kind(v1::KIND_BUY_AGAIN);
    request.set_k(100);
    request.set_tau(0);
    const v1::RecommendResponse list = Must(client_->Recommend(request));
    Skus skus;
    for (const v1::Item& item : list.items()) skus.insert(item.product_id());
    return skus;
  }

  const absl::Time past_ = absl::FromUnixSeconds(1'700'000'000);
};

TEST_F(Privacy, AUserWhoOrdersUnderAnothersEmailDoesNotBecomeThem) {
  OpenStore();
  ImportWooCommerce({"1,7,bo@x,his", "2,7,ann@x,gift", "3,0,ann@x,hers", "4,8,cy@x,own"});
  EXPECT_THAT(BuyAgain("7"), IsEmpty());
  EXPECT_THAT(BuyAgain("bo@x"), ElementsAre("his"));
  EXPECT_THAT(BuyAgain("8"), ElementsAre("own"));

  // In a later file, which alone would look one to one.
  EXPECT_THAT(ImportWooCommerce({"5,8,ann@x,gift2", "6,9,cy@x,gift3"}).err,
              Says("Left out 2 merges", "rosenets merge"));
  EXPECT_THAT(BuyAgain("8"), ElementsAre("gift3", "own"));
  EXPECT_THAT(BuyAgain("9"), IsEmpty());
  EXPECT_EQ(Forget("8"), 2);
  EXPECT_THAT(BuyAgain("ann@x"), ElementsAre("gift", "gift2", "hers"));
}

TEST_F(Privacy, AnEmailIsOneCustomerInAnyCaseAndOtherIdsAreNot) {
  OpenStore();
  EXPECT_EQ(Record({{"1", "Dána@Example.org", past_, {{"a"}}},
                    {"1", "DÁNA@example.org", past_, {{"a"}}},
                    {"2", "dána@example.org", past_, {{"b"}}},
                    {"3", "Ed", past_, {{"c"}}},
                    {.order_id = "4", .lines = {{"d"}}, .visitor_id = "DÁNA@EXAMPLE.ORG"}}),
            4);
  MergeIds("DÁNA@Example.ORG", "app");
  for (const char* id : {"dÁna@example.org", "app"})
    EXPECT_THAT(BuyAgain(id), ElementsAre("a", "b"));
  EXPECT_THAT(BuyAgain("ed"), IsEmpty());
  EXPECT_EQ(Ask({"customer", "Dána@EXAMPLE.org"})["orders"].size(), 2);
  const json erased = Ask({"forget", "DÁNa@example.org"});
  EXPECT_EQ(json({erased["orders"], erased["visitor_orders"]}), json({2, 1}));
  EXPECT_EQ(Record({{"2", "Dána@Example.org", past_, {{"b"}}}}), 0);
}

TEST_F(Privacy, ARedactionErasesTheOrdersThatItNames) {
  OpenStore();
  Deliver("orders/paid", ShopifyOrder(1, "earlier@x", 1, {"a"}));
  Deliver("orders/paid", ShopifyOrder(2, "", 2, {"b"}));
  Deliver("orders/paid", ShopifyOrder(3, "ann@x", 3, {"c"}));
  Deliver("orders/paid", ShopifyOrder(4, "earlier@x", 4, {"another's"}));
  Deliver("orders/paid", Changed(ShopifyOrder(1, "bo@x", 1, {"d"}), {{"name", "#B"}}), "b.example");
  Deliver("customers/redact", {{"customer", {{"id", 77}, {"email", "Ann@x"}}},
                               {"orders_to_redact", {900'001, 900'002, 900'005}}});
  Deliver("orders/updated", ShopifyOrder(1, "earlier@x", 9, {"a"}));
  Deliver("orders/paid", ShopifyOrder(5, "", 5, {"late"}));
  EXPECT_THAT(Held(), ElementsAre("#4 earlier@x another's", "#B bo@x d"));
}

TEST_F(Privacy, TheShopsPastDoesNotComeInAfterAnErasureButNewOrdersDo) {
  OpenStore();
  Forget("ann@x");
  Forget("9");
  Ask({"import", scratch_.Write("past.csv",
                                "order,customer_id,sku,time,visitor_id\n1,ANN@x,a,1700000000,\n"
                                "2,bo@x,b,1700000000,ann@x\n")});
  ImportWooCommerce({"3,0,ann@x,c", "4,9,work@x,d"});
  Deliver("orders/updated", ShopifyOrder(5, "ann@x", 5, {"e"}));
  EXPECT_THAT(Held(), ElementsAre("2 bo@x b"));
  EXPECT_EQ(OrdersThatCount().at(0).visitor_id, "");

  const std::string now = absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::Now(), absl::UTCTimeZone());
  Deliver("orders/paid", Changed(ShopifyOrder(6, "ann@x", 6, {"new"}), {{"created_at", now}}));
  Record({{"7", "ann@x", past_, {{"sent by the backend"}}}});
  Ask({"export", scratch_ / "all.jsonl"});
  OpenStore("copy");
  Ask({"import", scratch_ / "all.jsonl"});
  EXPECT_THAT(BuyAgain("ann@x"), ElementsAre("new", "sent by the backend"));
}

TEST_F(Privacy, AMissingEmailChangesNoCustomer) {
  OpenStore();
  const auto without_email = [](int id, int updated) {
    json order = Changed(ShopifyOrder(id, "", updated, {"a", "b"}), {{"customer", {{"id", 77}}}});
    order.erase("email");
    return order;
  };
  for (const int id : {1, 2}) Deliver("orders/paid", ShopifyOrder(id, "ann@x", 5, {"a"}));
  Deliver("orders/updated", without_email(1, 6));
  Ask({"import", scratch_.Write("orders.json", json({{"orders", {without_email(2, 6)}}}).dump())});
  EXPECT_THAT(Held(), ElementsAre("#1 ann@x a b", "#2 ann@x a b"));
}

TEST_F(Privacy, AnErasedOrderCountsOnceHoweverManyIdsItsCustomerHad) {
  OpenStore();
  for (int id = 1; id < 10; ++id) MergeIds("ann", std::to_string(id));
  for (int order = 0; order < 5; ++order) Record({{std::to_string(order), "ann", past_, {{"a"}}}});
  Forget("3");
  EXPECT_EQ(Ask({"stats"})["erased_orders"], 5);
  EXPECT_EQ(Record({{"1", "9", past_, {{"a"}}}}), 0);
}

TEST_F(Privacy, AnErasureReachesOnlyItsOwnStoresBackups) {
  for (const char* shop : {"other", "store"}) {
    OpenStore(shop);
    Record({{"1", "17", past_, {{"a"}}}});
    Ask({"backup", shop});
  }
  Forget("17");
  OpenStore("other restored", {"--restore", "other"});
  EXPECT_THAT(BuyAgain("17"), ElementsAre("a"));
  OpenStore("restored", {"--restore", "store"});
  EXPECT_THAT(BuyAgain("17"), IsEmpty());
}

TEST_F(Privacy, AnErasureOnATrialRestoreDoesNotReachTheStoreInUse) {
  OpenStore();
  Record({{"1", "17", past_, {{"a"}}}});
  Ask({"backup", "trial"});
  OpenStore("trial", {"--restore", "trial"});
  Forget("17");
  OpenStore();
  EXPECT_THAT(BuyAgain("17"), ElementsAre("a"));
}

TEST_F(Privacy, LaterErasuresReachAnEarlierExportAndABackupThatIsSalvagedOrCopiedByHand) {
  OpenStore();
  Record({{"1", "17", past_, {{"a"}}}, {"2", "18", past_, {{"b"}}}});
  Ask({"backup", "before"});
  Ask({"export", scratch_ / "export"});
  Forget("17");
  const auto expect_erased = [&] {
    EXPECT_THAT(BuyAgain("17"), IsEmpty());
    EXPECT_THAT(BuyAgain("18"), ElementsAre("b"));
  };
  OpenStore("imported");
  Ask({"import", scratch_ / "export"});
  expect_erased();
  std::filesystem::copy(scratch_ / "backups/before", scratch_ / "copy",
                        std::filesystem::copy_options::recursive);
  OpenStore("copy");
  expect_erased();
  scratch_.Write("backups/before/id", "");
  OpenStore("salvaged", {"--salvage", scratch_ / "backups/before"});
  expect_erased();
}

TEST_F(Privacy, AnIdThatPassesToAnotherPersonAfterAnErasureNeitherShowsNorErasesTheirOrders) {
  OpenStore();
  Record({{"1", "ann@x", past_, {{"hers"}}}});
  MergeIds("ann@x", "tablet");
  Ask({"export", scratch_ / "earlier"});
  Forget("ann@x");
  const auto bo_orders = [&] {
    Record({{"2", "bo@x", past_, {{"his"}}}});
    MergeIds("bo@x", "tablet");
  };
  bo_orders();
  Ask({"import", scratch_ / "earlier"});
  EXPECT_THAT(BuyAgain("ann@x"), IsEmpty());

  Ask({"export", scratch_ / "later"});
  OpenStore("other");
  bo_orders();
  Ask({"import", scratch_ / "later"});
  EXPECT_THAT(BuyAgain("bo@x"), ElementsAre("his"));
}

TEST_F(Privacy, ARestoreDoesNotUndoWooCommercesRemovalOfPersonalData) {
  OpenStore();
  ImportWooCommerce({"1,0,ann@x,hers", "2,0,bo@x,his"});
  Ask({"backup", "before"});
  ImportWooCommerce({"1,0,deleted@site.invalid,hers"});
  Stop();
  OpenStore("restored", {"--restore", "before"});
  EXPECT_THAT(BuyAgain("ann@x"), IsEmpty());
  EXPECT_THAT(BuyAgain("bo@x"), ElementsAre("his"));
}

TEST_F(Privacy, AStoreThatKeepsItsOwnRetentionTakesNoExportsCutOff) {
  OpenStore("store", {"--retention", "30"});
  Ask({"export", scratch_ / "export"});
  OpenStore("other", {"--retention", "0"});
  Ask({"import", scratch_ / "export"});
  EXPECT_EQ(Record({{"1", "ann", past_, {{"a"}}}}), 1);
}

TEST_F(Privacy, AnErasureThatCannotBeRecordedSaysSoAndIsRecordedLater) {
  OpenStore();
  Record({{"1", "ann", past_, {{"a"}}}});
  Ask({"backup", "before"});
  const std::string obstacle = scratch_.Write("backups/_erasures", "");
  EXPECT_THAT(Cli({"forget", "ann"}).err, Says("is done", "a restore would undo it"));
  EXPECT_THAT(BuyAgain("ann"), IsEmpty());
  EXPECT_TRUE(
      Eventually([&] { return server_->err().find("cannot be recorded") != std::string::npos; }));
  std::filesystem::remove(obstacle);
  EXPECT_TRUE(Eventually([&] { return server_->err().find("now recorded") != std::string::npos; }));
  OpenStore("restored", {"--restore", "before"});
  EXPECT_THAT(BuyAgain("ann"), IsEmpty());
}

TEST_F(Privacy, ARestoreRefusesADamagedRecordOfErasuresAndItsAdviceWorks) {
  OpenStore();
  Record({{"1", "ann", past_, {{"a"}}}});
  Ask({"backup", "before"});
  Forget("ann");
  const std::string record = FilesUnder(scratch_ / "backups/_erasures").begin()->first;
  FlipBit(record, 5);
  EXPECT_THROW(OpenStore("restored", {"--restore", "before"}), std::runtime_error);
  EXPECT_THAT(server_->err(), Says(record, "Delete that record", "rosenets forget"));
  std::filesystem::remove(record);
  OpenStore("restored");
  EXPECT_EQ(Forget("ann"), 1);
}

// Every order has a product of its own, whose id says who bought it.
class PrivacyFaults : public Privacy {
 protected:
  static constexpr int kPeople = 4;

  static std::string Email(int person) { return fmt::format("person{}@example.org", person); }
  static std::string UserId(int person) { return std::to_string(100 + person); }
  static std::string AppId(int person) { return fmt::format("app-{}", person); }
  static std::string VisitorId(int person) { return fmt::format("visitor-{}", person); }
  static bool IsOf(int person, const std::string& product) {
    return product.starts_with(fmt::format("of-{}-", person));
  }

  std::string AnySpelling(int person) {
    std::string email = Email(person);
    for (char& letter : email) letter = random_.OneIn(4) ? absl::ascii_toupper(letter) : letter;
    return email;
  }
  std::string AnyId(int person) { return random_.OneIn(3) ? AppId(person) : AnySpelling(person); }

  // Returns what sends the order, so that a file or a webhook can come late, or twice.
  std::function<void()> NewOrder(int person) {
    const int number = ++orders_;
    const std::string product = fmt::format("of-{}-{}", person, number);
    placed_.insert(product);
    const std::string email = AnySpelling(person);
    switch (random_.Below(3)) {
      case 0:
        return
            [=, this] { Deliver("orders/paid", ShopifyOrder(number, email, number, {product})); };
      case 1: {
        // A gift is ordered under its receiver's email, and belongs to that customer.
        const int other = (person + 1) % kPeople;
        Arguments rows = {fmt::format("{},{},{},{}", number, UserId(person), email, product)};
        if (random_.OneIn(2)) {
          const std::string gift = fmt::format("of-{}-{}", other, ++orders_);
          placed_.insert(gift);
          rows.push_back(fmt::format("{},{},{},{}", orders_, UserId(person), Email(other), gift));
        }
        return [=, this] { EXPECT_EQ(ImportWooCommerce(rows).status, 0); };
      }
      default:
        return [=, this,
                row = fmt::format("{},{},{},1700000000,{}\n", number, AnyId(person), product,
                                  VisitorId(person))] {
          Ask({"import",
               scratch_.Write("own.csv", "order,customer_id,sku,time,visitor_id\n" + row)});
        };
    }
  }

  void OrderByApi(int person) {
    const std::string product = fmt::format("of-{}-{}", person, ++orders_);
    Order order{std::to_string(orders_), AnyId(person), past_, {{product}}};
    if (random_.OneIn(2)) order.time.reset();
    order.visitor_id = VisitorId(person);
    // A guest's order is nobody's, but for its visitor id.
    const Order guest{
        .order_id = "guest-" + product, .lines = {{"nobody's"}}, .visitor_id = order.visitor_id};
    EXPECT_EQ(Record({order, guest}), 2);
    placed_.insert(product);
    must_stay_.insert(product);
  }

  void Browse(int person) {
    const std::string product = fmt::format("of-{}-viewed-{}", person, ++orders_);
    const Event event{random_.OneIn(2) ? VisitorId(person) : AnyId(person), product,
                      EventType::kView, absl::Now() - absl::Minutes(1)};
    placed_.insert(product);
    senders_.emplace_back([=, this] { Must(client_->RecordEvents(BatchOfEvents({event}))); });
    if (!random_.OneIn(3)) senders_.back()();
  }

  void Link(int person) {
    MergeIds(AnySpelling(person), AppId(person));
    MergeIds(VisitorId(person), AnyId(person));
  }

  void Erase(int person) {
    Link(person);
    Forget(AnyId(person));
    for (const std::string& product : placed_) {
      if (IsOf(person, product)) erased_.insert(product);
    }
    std::erase_if(must_stay_, [&](const std::string& product) { return IsOf(person, product); });
  }

  std::string NewName(const char* kind) { return fmt::format("{}-{}", kind, ++names_); }

  std::string Export() {
    const std::string file = scratch_ / NewName("export");
    Ask({"export", file});
    return exports_.emplace_back(file);
  }

  void Step() {
    const int person = random_.Below(kPeople);
    const auto any = [&](const auto& items) { return items[random_.Below(std::ssize(items))]; };
    const int kind = random_.Below(20);
    if (random_.OneIn(4)) Browse(person);
    if (kind < 4) {
      OrderByApi(person);
    } else if (kind < 9) {
      senders_.push_back(NewOrder(person));
      if (!random_.OneIn(3)) senders_.back()();
    } else if (kind < 11 && !senders_.empty()) {
      any(senders_)();
    } else if (kind < 12) {
      Link(person);
    } else if (kind < 14) {
      Erase(person);
    } else if (kind < 15 || backups_.empty()) {
      Ask({"backup", backups_.emplace_back(NewName("backup"))});
    } else if (kind < 17) {
      OpenStore(NewName("store"), {"--restore", any(backups_)});
      must_stay_.clear();
    } else if (kind < 18 || exports_.empty()) {
      Export();
    } else if (kind < 19) {
      Ask({"import", any(exports_)});
    } else {
      const std::string file = Export();
      OpenStore(NewName("store"));
      Ask({"import", file});
    }
  }

  void ExpectPrivacy() {
    Skus stored;
    for (const Order& order : OrdersThatCount()) {
      stored.insert(order.lines.at(0).product_id);
      const bool of_erased_guest =
          order.customer_id.empty() && erased_.contains(order.order_id.substr(strlen("guest-")));
      EXPECT_FALSE(of_erased_guest && !order.visitor_id.empty()) << order.order_id;
    }
    for (const std::string& product : must_stay_) EXPECT_THAT(stored, Contains(product));
    stored.merge(Listable());
    for (int person = 0; person < kPeople; ++person) {
      for (const std::string& id :
           {AnySpelling(person), UserId(person), AppId(person), VisitorId(person)}) {
        v1::GetCustomerRequest request;
        request.set_customer_id(id);
        const v1::GetCustomerResponse customer = Must(client_->GetCustomer(request));
        Skus seen = BuyAgain(id);
        seen.insert(customer.history().begin(), customer.history().end());
        for (const v1::Event& event : customer.events()) seen.insert(event.product_id());
        for (const std::string& product : seen)
          EXPECT_TRUE(IsOf(person, product)) << id << " " << product;
        stored.merge(seen);
      }
    }
    for (const std::string& product : erased_) EXPECT_THAT(stored, Not(Contains(product)));
  }

  void Play(int seed) {
    random_ = Random(seed);
    for (Skus* products : {&placed_, &erased_, &must_stay_}) products->clear();
    senders_.clear();
    backups_.clear();
    exports_.clear();
    OpenStore(NewName("store"));
    for (int step = 0; step < 80 && !HasFailure(); ++step) {
      SCOPED_TRACE(fmt::format("seed {}, step {}", seed, step));
      Step();
      ExpectPrivacy();
    }
  }

  Random random_{0};
  int orders_ = 0;
  int names_ = 0;
  Skus placed_;
  Skus erased_;
  Skus must_stay_;  // Acknowledged over the API since the last restore, and not erased.
  std::vector<std::function<void()>> senders_;
  Arguments backups_;
  Arguments exports_;
};

TEST_F(PrivacyFaults, NothingErasedCanBeReadAndNobodySeesAnothersPurchases) {
  for (int seed = 0; seed < Rounds(1, 60) && !HasFailure(); ++seed) Play(seed);
}

}  // namespace
}  // namespace rosenets
