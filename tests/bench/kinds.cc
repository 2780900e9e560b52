// What each kind of list costs beside the default.

#include <cmath>
#include <csignal>
#include <cstdlib>
#include <optional>

#include "absl/time/clock.h"
#include "fmt/format.h"

#include "client/client.h"
#include "tests/bench/measure.h"
#include "tests/harness/must.h"

namespace rosenets {
namespace {

using Requests = std::vector<v1::RecommendRequest>;

// Compares a kind with the default list for the same requests, in batches and in turns.
KindCost CompareWithDefault(std::string what, Requests requests, v1::Kind kind,
                            ServerProcess& server) {
  requests.resize(std::min(requests.size(), kMaxBatchedLists));
  Client client({.servers = {server.address()}});
  std::array<std::vector<double>, 2> seconds;
  for (int round = 0; round < 14; ++round) {
    v1::BatchRecommendRequest batch;
    for (const v1::RecommendRequest& request : requests)
      (*batch.add_requests() = request).set_kind(round % 2 == 0 ? kind : v1::KIND_FOR_YOU);
    const double before = server.CpuSeconds();
    double lists = 0;
    for (const absl::Time end = absl::Now() + absl::Milliseconds(300); absl::Now() < end;)
      lists += Must(client.BatchRecommend(batch)).responses_size();
    seconds[round % 2].push_back((server.CpuSeconds() - before) / lists);
  }
  return {std::move(what), Median(seconds[0]), Median(seconds[1])};
}

}  // namespace

std::vector<KindCost> MeasureKinds(const std::string& file) {
  const Scratch scratch;
  ServerProcess server(scratch / "store");
  MustRun({"import", file}, server.address());
  MustRun({"tune"}, server.address());
  Requests pages;
  Requests carts;
  Requests customers;
  Must(Client({.servers = {server.address()}})
           .ExportOrders([&](const v1::ExportOrdersResponse& page) {
             for (const v1::Purchase& order : page.orders()) {
               if (order.lines_size() < 2 || order.customer_id().empty()) continue;
               pages.emplace_back().add_history(order.lines(0).product_id());
               v1::RecommendRequest& cart = carts.emplace_back();
               for (int i = 0; i < order.lines_size() / 2; ++i)
                 cart.add_history(order.lines(i).product_id());
               customers.emplace_back().set_customer_id(order.customer_id());
             }
             return absl::OkStatus();
           }));
  for (Requests* requests : {&pages, &carts, &customers}) Random(1).Shuffle(*requests);
  return {CompareWithDefault("bought together, a product", pages, v1::KIND_BOUGHT_TOGETHER, server),
          CompareWithDefault("bought together, a cart", carts, v1::KIND_BOUGHT_TOGETHER, server),
          CompareWithDefault("similar", pages, v1::KIND_SIMILAR, server),
          CompareWithDefault("buy again", customers, v1::KIND_BUY_AGAIN, server),
          CompareWithDefault("best-sellers", customers, v1::KIND_BEST_SELLERS, server)};
}

LargeCatalogFigures MeasureLargeCatalog() {
  constexpr int kProducts = 100'000;
  const Scratch scratch;
  ServerProcess server(scratch / "store");
  Random random(1);
  std::string catalog = "sku,title,category\n";
  Requests pages(kMaxBatchedLists);
  for (int product = 0; product < kProducts; ++product) {
    catalog += fmt::format("p{},", product);
    // As in real titles, a word's frequency is about inverse to its rank.
    for (int word = 0; word < 5; ++word)
      catalog += fmt::format("w{} ", static_cast<int>(std::pow(30'000, random.Fraction())));
    catalog += fmt::format(",c{}\n", random.Below(50));
    if (product < std::ssize(pages)) pages[product].add_history(fmt::format("p{}", product));
  }
  MustRun({"catalog", scratch.Write("catalog.csv", catalog)}, server.address());
  Client client({.servers = {server.address()}});
  Must(client.GetStats());
  LargeCatalogFigures figures{.similar_cpu =
                                  CompareWithDefault("", pages, v1::KIND_SIMILAR, server).cpu};

  std::array<std::vector<double>, 2> writes;
  std::vector<double> indexings;
  for (int round = 0; round < 10; ++round) {
    v1::UpdateProductsRequest update;
    v1::ProductUpdate& product = *update.add_products();
    product.set_product_id("p0");
    product.set_in_stock(round % 4 < 2);
    if (round % 2 == 0) product.set_title(fmt::format("title {}", round));
    writes[round % 2].push_back(SecondsFor([&] {
      Must(client.UpdateProducts(update));
      product.set_in_stock(!product.in_stock());
      Must(client.UpdateProducts(update));
    }));
    const double wait = SecondsFor([&] { Must(client.GetStats()); });
    if (round % 2 == 0) indexings.push_back(wait);
  }
  figures.title_and_next_write = Median(writes[0]);
  figures.two_other_writes = Median(writes[1]);
  figures.indexing_seconds = Median(indexings);
  return figures;
}

}  // namespace rosenets
