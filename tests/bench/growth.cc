#include "tests/bench/growth.h"

#include <numeric>

#include "absl/time/clock.h"
#include "fmt/format.h"

#include "client/client.h"
#include "proto/translate/records.h"
#include "tests/bench/measure.h"
#include "tests/harness/must.h"

namespace rosenets {
namespace {

struct Served {
  explicit Served(int size) : size(size) {}

  int size;
  Scratch scratch;
  ServerProcess server{scratch / "store"};
  Client client{{.servers = {server.address()}}};
};

// Returns the medians of work(case, round).
template <typename Case, typename Work>
Growth InTurns(std::string what, Case& hard, std::string easy_case, Case& easy, int rounds,
               Work work) {
  std::array<std::vector<double>, 2> seconds;
  for (int round = 0; round < rounds; ++round) {
    for (Case* one : {&hard, &easy}) {
      absl::SleepFor(absl::Milliseconds(30));  // Until the graph has rested.
      seconds[one == &hard ? 0 : 1].push_back(SecondsFor([&] { work(*one, round); }));
    }
  }
  return {std::move(what), Median(seconds[0]), std::move(easy_case), Median(seconds[1])};
}

// Sends make(0) to make(count - 1) in batches of 1,000.
template <typename Make>
void SendProducts(Client& client, int count, Make make) {
  v1::UpdateProductsRequest batch;
  for (int i = 0; i < count; ++i) {
    *batch.add_products() = ToMessage(ProductUpdate(make(i)));
    if (batch.products_size() == 1'000 || i == count - 1)
      Must(client.UpdateProducts(std::exchange(batch, {})));
  }
}

void SendProduct(Client& client, const ProductUpdate& update) {
  SendProducts(client, 1, [&](int /*first*/) { return update; });
}

template <typename Make>
void SendOrders(Client& client, int count, Make make) {
  v1::RecordPurchasesRequest batch;
  for (int i = 0; i < count; ++i) {
    *batch.add_purchases() = ToPurchase(make(i));
    if (batch.purchases_size() == 1'000 || i == count - 1)
      Must(client.RecordPurchases(std::exchange(batch, {})));
  }
}

std::vector<std::string> CategoryOf(int number) {
  return {fmt::format("d{} > c{}", number % 50, number)};
}

// Four variants to a parent and ten to a category, in random order. Returns the seconds for each.
double LoadCatalog(Served& shop) {
  std::vector<int> numbers(shop.size);
  std::iota(numbers.begin(), numbers.end(), 0);
  Random random(1);
  random.Shuffle(numbers);
  const auto make = [&](int i) {
    std::string title;
    for (int word = 0; word < 5; ++word)
      title += fmt::format("w{} ", static_cast<int>(std::pow(30'000, random.Fraction())));
    return ProductUpdate{.product_id = std::to_string(numbers[i]),
                         .title = title,
                         .categories = CategoryOf(numbers[i] / 10),
                         .parent_id = fmt::format("f{}", numbers[i] / 4)};
  };
  return SecondsFor([&] {
           SendProducts(shop.client, shop.size, make);
           Must(shop.client.GetStats());
         }) /
         shop.size;
}

// Imports the same Shopify export of 7,000 rows again and again.
Growth ImportAgain(std::string what, const char* row) {
  Served hard(1);
  Served easy(0);
  const auto import = [&](Served& shop, int round) {
    std::string file = "Handle,Title,Option1 Value,Variant SKU,Variant Price,Status\n";
    for (int i = 0; i < 7'000; ++i)
      file += fmt::format(fmt::runtime(&shop == &hard ? row : "h{0},T{0},V,S{0},{1},active\n"), i,
                          round + 1);
    MustRun({"catalog", shop.scratch.Write("products.csv", file)}, shop.server.address());
  };
  for (Served* shop : {&hard, &easy}) import(*shop, 9);
  return InTurns(std::move(what), hard, "distinct products", easy, 5, import);
}

Growth SendVariants() {
  Served large(10'000);
  Served small(1'000);
  Growth growth = InTurns(
      "a webhook's 10,000 variants, each", large, "1,000", small, 9, [](Served& shop, int round) {
        ShopProduct product{.platform = "shopify",
                            .handle = "h",
                            .own = {.id = "own", .version = round + 1U},
                            .complete = true};
        for (int i = 0; i < shop.size; ++i)
          product.variants.push_back(
              {.id = std::to_string(i),
               .details = {.product_id = fmt::format("S{}", i), .in_stock = round % 2 == 0},
               .tracked = round % 2 == 1,
               .inventory_item_id = fmt::format("i{}", i)});
        v1::UpdateProductsRequest request;
        *request.add_shop_products() = ToMessage(product);
        Must(shop.client.UpdateProducts(request));
      });
  growth.hard /= large.size;
  growth.easy /= small.size;
  return growth;
}

Growth ListBelowEveryPrice() {
  Served pooled(200);
  Served plain(1);
  for (Served* shop : {&pooled, &plain}) {
    SendProducts(shop->client, 20'000, [&](int i) {
      return ProductUpdate{.product_id = std::to_string(i),
                           .parent_id = shop->size > 1 ? fmt::format("f{}", i / shop->size) : "",
                           .price = Price{10 * kMoneyUnit}};
    });
    Must(shop->client.GetStats());
  }
  v1::RecommendRequest request;
  request.set_max_price("1");
  return InTurns("a list with max_price, 200 variants to a parent", pooled, "no parents", plain, 31,
                 [&](Served& shop, int /*round*/) { Must(shop.client.Recommend(request)); });
}

Order OrderAt(int second, std::string customer) {
  return {std::to_string(second),
          std::move(customer),
          absl::FromUnixSeconds(second),
          {{std::to_string(second % 500)}}};
}

void MergeIds(Client& client, const std::string& one, const std::string& other) {
  v1::MergeCustomersRequest request;
  request.set_customer_id(one);
  request.set_other_customer_id(other);
  Must(client.MergeCustomers(request));
}

Growth NextOrder() {
  constexpr int kOrders = 20'000;
  Served merged(kOrders);
  Served plain(kOrders);
  for (Served* shop : {&merged, &plain})
    SendOrders(shop->client, kOrders,
               [](int i) { return OrderAt(i, i == 0 ? "other" : "regular"); });
  MergeIds(merged.client, "regular", "other");
  return InTurns("a merged customer's 20,001st order", merged, "unmerged", plain, 101,
                 [](Served& shop, int round) {
                   SendOrders(shop.client, 1,
                              [&](int /*first*/) { return OrderAt(kOrders + round, "regular"); });
                 });
}

}  // namespace

std::vector<Growth> MeasureCatalogWrites() {
  Served large(1'000'000);
  Served small(100'000);
  std::vector<Growth> rows = {
      {"1,000,000 products: loading each", LoadCatalog(large), "100,000", LoadCatalog(small)}};
  WriteSequences(SyntheticShop(1), large.scratch / "orders.txt");
  for (Served* shop : {&large, &small})
    MustRun({"import", large.scratch / "orders.txt"}, shop->server.address());
  const auto compare = [&](const char* what, int rounds, auto work) {
    for (Served* shop : {&large, &small}) Must(shop->client.GetStats());
    rows.push_back(InTurns(what, large, "100,000", small, rounds, work));
  };
  const auto any = [](const Served& shop, int round) {
    return std::to_string(Mix(round) % shop.size);
  };
  compare("a stock change", 101, [&](Served& shop, int round) {
    SendProduct(shop.client, {.product_id = any(shop, round), .in_stock = false});
  });
  compare("a category change", 101, [&](Served& shop, int round) {
    SendProduct(shop.client, {.product_id = any(shop, round), .categories = CategoryOf(round)});
  });
  compare("a new variant, until lists have it", 101, [](Served& shop, int round) {
    const std::string id = fmt::format("new{}", round);
    SendProduct(shop.client, {.product_id = id, .parent_id = fmt::format("f{}", round)});
    v1::ListProductsRequest request;  // It waits for the graph.
    request.add_product_ids(id);
    Must(shop.client.ListProducts([](const auto& /*entry*/) {}, request));
  });
  compare("`rosenets stock`", 11, [&](Served& shop, int round) {
    MustRun({"stock", "--in", any(shop, round)}, shop.server.address());
  });
  return rows;
}

std::vector<Growth> MeasureFamilies() {
  return {
      ImportAgain("importing 7,000 products with one SKU again", "h{0},T{0},V,S,{1},active\n"),
      ImportAgain("importing 7,000 variants of one product again", "h,T,V{0},S{0},{1},active\n"),
      SendVariants(), ListBelowEveryPrice()};
}

std::vector<Growth> MeasureCustomers() {
  Served large(200'000);
  Served small(20'000);
  for (Served* shop : {&large, &small}) {
    SendOrders(shop->client, shop->size, [](int i) { return OrderAt(i, fmt::format("c{}", i)); });
    for (int i = 0; i < shop->size / 10; ++i)
      MergeIds(shop->client, fmt::format("c{}", i), fmt::format("v{}", i));
  }
  const Growth merge = InTurns(
      "200,000 customers: a merge", large, "20,000", small, 101, [](Served& shop, int round) {
        MergeIds(shop.client, fmt::format("c{}", shop.size - round - 1), fmt::format("w{}", round));
      });
  Growth report =
      InTurns("a report, for each order", large, "20,000", small, 7,
              [](Served& shop, int /*round*/) { Must(shop.client.GetSalesReport({})); });
  report.hard /= large.size;
  report.easy /= small.size;
  return {NextOrder(), merge, report};
}

}  // namespace rosenets
