// A node applies its group's log in commits of any size, so their size must not matter.
#include "core/shop/order_source.h"
#include "tests/harness/test_store.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

// Few ids and times, so that versions of one order meet under every identity.
Order CollidingOrder(Random& random) {
  const auto any = [&](std::vector<std::string> ids) { return ids[random.Below(std::ssize(ids))]; };
  Order order{
      .order_id = any({"1", "2"}),
      .customer_id = any({"ann@x", "Ann@x", "bo@x", "7", ""}),
      .time = absl::FromUnixSeconds(100 + random.Below(2)),
      .lines = {{any({"a", "b"})}, {"c", 1, random.OneIn(2) ? std::optional(5) : std::nullopt}},
      .revision = static_cast<uint64_t>(random.Below(6)),
      .cancelled = random.OneIn(10),
      .supersede = random.OneIn(8),
      .visitor_id = any({"", "", "v", "7"})};
  if (random.OneIn(3)) return order;
  order.source = {.platform = any({"woocommerce", "woocommerce", "shopify", kUnknownPlatform}),
                  .shop = any({"", "a", "a", "b"}),
                  .id = any({"", "11", "12"}),
                  .anonymized = random.OneIn(25),
                  .restored = random.OneIn(10),
                  .only_if_stored = random.OneIn(10)};
  if (random.OneIn(4)) order.source->other_customer_ids = {"7"};
  if (order.source->id.empty() || !random.OneIn(15)) return order;
  order.source->deleted_revision = 1 + random.Below(4);
  return DeletionOf(*order.source);
}

Command CollidingCommand(Random& random, absl::Time now) {
  const std::string product = random.OneIn(2) ? "a" : "b";
  const uint64_t version = random.Below(5);
  const ShopItem variant{.id = "v" + product,
                         .details = {.product_id = product, .in_stock = random.OneIn(2)},
                         .version = version};
  switch (random.Below(40)) {
    case 10:
    case 11:
    case 12:
      return RecordEvents{
          std::vector<Event>(random.Below(70), {random.OneIn(2) ? "v" : "ann@x", product}),
          now - absl::Seconds(random.Below(3))};
    case 0:
      return MergeCustomers{{{KeyOfCustomer("7"), KeyOfCustomer("ann@x")}}, now};
    case 1:
      return ForgetCustomer{{KeyOfCustomer(random.OneIn(3) ? "bo@x" : "v")},
                            absl::FromUnixSeconds(101)};
    case 2:
    case 3:
      return UpdateProducts{.shop_products = {{.platform = "shopify",
                                               .handle = "h",
                                               .own = {.id = "1", .version = version},
                                               .variants = {variant}}}};
    case 4:
    case 5:
    case 6:
      return UpdateProducts{.shop_products = {{.platform = "shopify",
                                               .variants = {{.details = {.product_id = product},
                                                             .version = version,
                                                             .tracked = random.OneIn(2)}}}}};
    case 7:
    case 8:
    case 9:
      return UpdateProducts{{{.product_id = product,
                              .in_stock = random.OneIn(2),
                              .parent_id = random.OneIn(2) ? "p" : ""}},
                            now};
    default:
      return RecordOrders{{CollidingOrder(random)}, now, /*imported=*/random.OneIn(4)};
  }
}

// Applies the log, and returns all that the store then holds and every command's outcome.
// `ends_commit` says whether a commit ends where it could go on.
std::vector<std::string> AfterApplying(std::vector<Command> log,
                                       const std::function<bool()>& ends_commit) {
  TestStore store;
  std::vector<std::string> held;
  std::vector<Command*> commit;
  for (size_t i = 0; i < log.size(); ++i) {
    commit.push_back(&log[i]);
    if (i + 1 < log.size() && SharesCommit(log[i]) && SharesCommit(log[i + 1]) && !ends_commit())
      continue;
    for (const Receipt& receipt : Must(store->Apply(std::exchange(commit, {})))) {
      held.push_back(fmt::format("{} {} {} {}", receipt.accepted, receipt.duplicates,
                                 receipt.rejections.size(), receipt.removed));
    }
  }
  Must(store->database().Scan(ColumnFamily::kRecords, "",
                              [&](std::string_view key, std::string_view value) {
                                if (key != kStateKey && key != kPurgeKey)
                                  held.push_back(std::string(key).append(value));
                                return absl::OkStatus();
                              }));
  held.push_back(IdText(store->GetStats().store_digest));
  EXPECT_THAT(Must(Verify(*store)).differences, IsEmpty());
  return held;
}

TEST(CommitFaults, AnApiOrderInThePlaceThatAPlatformsOrderLeftIsNotTakenForIt) {
  const auto version = [](const std::string& email, uint64_t revision) {
    Order order = OrderOf(email, "1", 100, {{"a"}});
    order.revision = revision;
    if (revision > 0) order.source = {.platform = "woocommerce", .shop = "a", .id = "11"};
    return RecordOrders{{order}, absl::FromUnixSeconds(1'000)};
  };
  const std::vector<Command> log = {version("ann@x", 1), version("bo@x", 2), version("ann@x", 0),
                                    version("bo@x", 3)};
  EXPECT_TRUE(AfterApplying(log, [] { return false; }) == AfterApplying(log, [] { return true; }));
}

TEST(CommitFaults, ALogGivesTheSameStoreHoweverItIsDividedIntoCommits) {
  for (int seed = 0; seed < Rounds(25, 2'000); ++seed) {
    Random random(seed);
    std::vector<Command> log;
    for (int i = 0; i < 50; ++i)
      log.push_back(CollidingCommand(random, absl::FromUnixSeconds(1'000 + i)));
    const std::vector<std::string> singly = AfterApplying(log, [] { return true; });
    ASSERT_TRUE(AfterApplying(log, [] { return false; }) == singly) << "seed " << seed;
    ASSERT_TRUE(AfterApplying(log, [&] { return random.OneIn(4); }) == singly) << "seed " << seed;
  }
}

}  // namespace
}  // namespace rosenets
