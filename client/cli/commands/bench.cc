// The `bench` command.
#include <algorithm>
#include <future>
#include <random>

#include "absl/time/clock.h"
#include "fmt/format.h"

#include "client/cli/commands/commands.h"
#include "client/cli/commands/input_files.h"
#include "client/cli/commands/requests.h"
#include "client/cli/commands/session.h"
#include "client/cli/load/load_generator.h"
#include "client/output/json.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"
#include "proto/translate/records.h"

namespace rosenets::cli {
namespace {

// Up to a thousand best-sellers.
absl::StatusOr<std::vector<std::string>> SampleProducts(Client& client) {
  v1::RecommendRequest request =
      ToRequest({.k = kMaxK, .tau = 0, .algorithm = Algorithm::kFrequency});
  for (int page = 0; page < 10; ++page) {
    ASSIGN_OR_RETURN(const v1::RecommendResponse list, client.Recommend(request));
    for (const v1::Item& item : list.items()) request.add_exclude(item.product_id());
  }
  if (request.exclude().empty())
    return absl::FailedPreconditionError(
        "The store is empty. Fill it with: rosenets import ORDERS.csv");
  return std::vector<std::string>(request.exclude().begin(), request.exclude().end());
}

absl::StatusOr<std::vector<std::string>> CustomerRequests(const BenchFlags& flags) {
  const ReadOptions options;
  ImportSummary summary(&options);
  OrderSpool orders;
  RETURN_IF_ERROR(ReadOrders({&flags.customers_from, 1}, summary, orders).status());
  std::vector<std::string> requests;
  v1::RecommendRequest request = ToRequest(flags.list);
  RETURN_IF_ERROR(orders.ForEachOrder([&](const Order& order) {
    if (order.customer_id == request.customer_id()) return absl::OkStatus();
    request.set_customer_id(order.customer_id);
    requests.push_back(request.SerializeAsString());
    return absl::OkStatus();
  }));
  if (requests.empty())
    return absl::InvalidArgumentError(flags.customers_from + " names no customer.");
  return requests;
}

std::vector<std::string> CartRequests(const BenchFlags& flags,
                                      const std::vector<std::string>& products,
                                      std::mt19937& random) {
  std::vector<std::string> requests(20'000);
  for (std::string& serialised : requests) {
    v1::RecommendRequest request = ToRequest(flags.list);
    for (size_t left = 1 + random() % 15; left > 0; --left)
      request.add_history(products[random() % products.size()]);
    serialised = request.SerializeAsString();
  }
  return requests;
}

// Ten orders for each made-up customer.
std::function<v1::Purchase()> MadeUpPurchases(const std::vector<std::string>& products,
                                              std::mt19937& random) {
  return [&, run = absl::ToUnixMillis(absl::Now()), count = uint64_t{0}]() mutable {
    const uint64_t number = count++;
    return ToPurchase({.order_id = fmt::format("{:012}", number),
                       .customer_id = fmt::format("rosenets-bench-{}-{}", run, number / 10),
                       .lines = {{products[random() % products.size()]}}});
  };
}

void PrintResult(const LoadResult& reads, uint64_t purchases, bool json) {
  if (json) {
    Print({{"requests", reads.latencies.size() + reads.errors},
           {"errors", reads.errors},
           {"seconds", reads.seconds},
           {"throughput", reads.per_second()},
           {"p50_ms", reads.Percentile(0.5) / 1'000},
           {"p99_ms", reads.Percentile(0.99) / 1'000},
           {"p999_ms", reads.Percentile(0.999) / 1'000},
           {"purchases", purchases}});
    return;
  }
  Table table({">calls a second", ">p50", ">p99", ">p99.9", ">errors", ">purchases stored"});
  const auto latency = [&](double share) {
    return fmt::format("{:.3f} ms", reads.Percentile(share) / 1'000);
  };
  table.Add({Grouped(std::llround(reads.per_second())), latency(0.5), latency(0.99), latency(0.999),
             Grouped(reads.errors), purchases > 0 ? Grouped(purchases) : ""});
  table.Print();
}

}  // namespace

absl::Status Bench(const Session& session, const BenchFlags& flags) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  RETURN_IF_ERROR(client->Recommend(ToRequest(flags.list)).status());
  ASSIGN_OR_RETURN(const std::vector<std::string> products, SampleProducts(*client));
  std::mt19937 random(1);
  ReadLoad load{.rate = flags.rate,
                .concurrency = flags.concurrency,
                .duration = absl::Seconds(flags.seconds)};
  ASSIGN_OR_RETURN(load.requests, flags.customers_from.empty()
                                      ? CartRequests(flags, products, random)
                                      : CustomerRequests(flags));
  std::ranges::shuffle(load.requests, random);

  ASSIGN_OR_RETURN(const std::unique_ptr<Client> writer, Connect(session));
  std::atomic<bool> stop = false;
  std::future<absl::StatusOr<uint64_t>> writes = std::async(std::launch::async, [&] {
    return flags.write_rate > 0
               ? RunWrites(*writer, flags.write_rate, MadeUpPurchases(products, random), stop)
               : uint64_t{0};
  });
  const LoadResult reads = RunReads(*client, load);
  stop = true;
  ASSIGN_OR_RETURN(const uint64_t purchases, writes.get());
  PrintResult(reads, purchases, session.json);
  if (reads.errors == 0) return absl::OkStatus();
  return absl::UnavailableError(
      fmt::format("{} failed. The first: {}", Counted(reads.errors, "call"), reads.first_error));
}

}  // namespace rosenets::cli
