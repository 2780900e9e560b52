// The memory and disk figures behind the sizing formulas of docs/performance.md.
#include <malloc.h>

#include <csignal>
#include <optional>
#include <set>

#include "absl/container/flat_hash_set.h"

#include "client/client.h"
#include "tests/bench/measure.h"
#include "tests/harness/must.h"

namespace rosenets {
namespace {

double AllocatedBytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

// Adds the counts that the server's statistics lack.
void CountOrders(Client& client, Footprint& footprint) {
  ProductIds ids;
  absl::flat_hash_set<std::pair<Product, Product>> pairs;
  Must(client.ExportOrders([&](const v1::ExportOrdersResponse& page) {
    for (const v1::Purchase& order : page.orders()) {
      footprint.customers += order.customer_id().empty() ? 1 : 0;
      footprint.lines += order.lines_size();
      std::set<Product> basket;
      for (const v1::OrderLine& line : order.lines()) {
        if (!line.has_quantity() || line.quantity() > 0) basket.insert(ids.Add(line.product_id()));
      }
      if (basket.size() > Constants::kLargestBasket) continue;
      for (auto one = basket.begin(); one != basket.end(); ++one) {
        for (auto other = basket.begin(); other != one; ++other) pairs.emplace(*one, *other);
      }
    }
    return absl::OkStatus();
  }));
  footprint.basket_pairs = 2 * pairs.size();
}

}  // namespace

Footprint MeasureFootprint(const std::string& file) {
  const Scratch scratch;
  std::optional<ServerProcess> server;
  MustRun({"import", file}, server.emplace(scratch / "store").address());
  server->Signal(SIGTERM);
  server->Wait();
  Client client({.servers = {server.emplace(scratch / "store").address()}});
  const v1::GetStatsResponse stats = Must(client.GetStats());
  Footprint footprint{.products = stats.products(),
                      .customers = stats.customers(),
                      .orders = stats.orders(),
                      .edges = stats.edges(),
                      .bytes = server->Memory("VmRSS")};
  for (const auto& [path, content] : FilesUnder(scratch / "store"))
    footprint.disk_bytes += static_cast<double>(content.size());
  Must(client.Tune());
  footprint.tuning_bytes = server->Memory("VmHWM") - footprint.bytes;
  CountOrders(client, footprint);
  return footprint;
}

BasketMemory MeasureBasketCounts(const Sequences& shop) {
  ProductIds ids;
  GraphChange change(Model::kShop);
  for (const Order& order : Baskets(shop)) change.AddBaskets(std::array{&order}, ids);
  GraphBuilder builder(Model::kShop, &ids);
  builder.Apply(GraphChange(Model::kShop));  // This makes room for the products.
  const double before = AllocatedBytes();
  builder.Apply(change);
  const double bytes = AllocatedBytes() - before;
  return {static_cast<double>(builder.Draft().baskets().cells()), bytes};
}

}  // namespace rosenets
