// What a sales report costs, beside an export of the same store.

#include <atomic>
#include <csignal>
#include <future>
#include <optional>

#include "absl/time/clock.h"
#include "fmt/format.h"

#include "client/cli/load/load_generator.h"
#include "client/client.h"
#include "tests/bench/measure.h"
#include "tests/harness/must.h"

namespace rosenets {
namespace {

constexpr int kCopies = 10;

// Stores copies of the file's orders under ids of their own. Each has a visitor, and one line in
// five has a placement. In GBP there are eight placements, and in the last copy's EUR all differ.
void StoreCopies(const std::string& file, Client& client) {
  const Scratch scratch;
  ServerProcess source(scratch / "store");
  const Finished import = Run({kCli, "import", file, "--server", source.address()});
  if (import.status != 0) throw std::runtime_error(import.err);
  Random random(1);
  uint64_t lines = 0;
  Must(Client({.servers = {source.address()}})
           .ExportOrders([&](const v1::ExportOrdersResponse& page) {
             for (int copy = 1; copy <= kCopies; ++copy) {
               v1::RecordPurchasesRequest batch;
               for (const v1::Purchase& original : page.orders()) {
                 v1::Purchase& order = *batch.add_purchases() = original;
                 order.set_order_id(fmt::format("{}-{}", order.order_id(), copy));
                 const bool guest = order.customer_id().empty();
                 if (!guest) order.set_customer_id(fmt::format("{}-{}", order.customer_id(), copy));
                 order.set_visitor_id("v" + (guest ? order.order_id() : order.customer_id()));
                 order.set_currency(copy < kCopies ? "GBP" : "EUR");
                 for (v1::OrderLine& line : *order.mutable_lines()) {
                   if (line.price().empty()) line.set_price("2.55");
                   if (copy == kCopies || random.OneIn(5))
                     line.set_placement(
                         fmt::format("slot-{}", copy < kCopies ? random.Below(8) : ++lines));
                 }
               }
               const v1::RecordPurchasesResponse response = Must(client.RecordPurchases(batch));
               if (!response.rejections().empty())
                 throw std::runtime_error(response.rejections(0).reason());
             }
             return absl::OkStatus();
           }));
}

ReportFigures::Job MeasureJob(const std::function<void()>& job, const ServerProcess& server,
                              size_t rounds) {
  WriteFile(fmt::format("/proc/{}/clear_refs", server.pid()), "5");  // Resets the peak.
  const double before = server.Memory("VmRSS");
  std::vector<double> seconds;
  while (seconds.size() < rounds) seconds.push_back(SecondsFor(job));
  return {.seconds = Median(seconds), .bytes = server.Memory("VmHWM") - before};
}

// The job runs over and over meanwhile.
void MeasureCallsDuring(const std::function<void()>& job, Client& client, ReportFigures::Job& out) {
  std::atomic<bool> stop = false;
  auto worker = std::async(std::launch::async, [&] {
    while (!stop) job();
  });
  v1::RecommendRequest request;
  request.add_history("22423");
  const cli::LoadResult reads = cli::RunReads(
      client,
      {.requests = {request.SerializeAsString()}, .rate = 2'000, .duration = absl::Seconds(5)});
  std::vector<double> writes;
  absl::Status written;
  while (writes.size() < 300) {
    v1::RecordPurchasesRequest batch;
    batch.add_purchases()->set_order_id(fmt::format("new-{}", absl::GetCurrentTimeNanos()));
    batch.mutable_purchases(0)->add_lines()->set_product_id("22423");
    writes.push_back(SecondsFor([&] { written.Update(client.RecordPurchases(batch).status()); }));
    absl::SleepFor(absl::Milliseconds(10));
  }
  stop = true;
  worker.get();
  Must(written);
  if (reads.errors > 0) throw std::runtime_error("A call failed: " + reads.first_error);
  std::ranges::sort(writes);
  out.read_p99 = reads.Percentile(0.99) / 1e6;
  out.write_p99 = writes[writes.size() * 99 / 100];
}

}  // namespace

ReportFigures MeasureReport(const std::string& file) {
  const Scratch scratch;
  std::optional<ServerProcess> server(scratch / "store");
  std::optional<Client> client(ClientOptions{.servers = {server->address()}});
  StoreCopies(file, *client);
  server->Signal(SIGTERM);
  server->Wait();
  client.emplace(ClientOptions{.servers = {server.emplace(scratch / "store").address()}});
  Must(client->GetStats());

  const auto report_in = [&](const char* currency) {
    v1::GetSalesReportRequest request;
    request.set_currency(currency);
    request.set_experiment("bench");
    request.mutable_since()->set_seconds(1);
    request.mutable_until()->set_seconds(absl::ToUnixSeconds(absl::Now()));
    return Must(client->GetSalesReport(request));
  };
  const auto report = [&] { report_in("GBP"); };
  const auto export_all = [&] {
    Must(client->ExportOrders([](const v1::ExportOrdersResponse&) { return absl::OkStatus(); }));
  };
  ReportFigures figures;
  figures.report = MeasureJob(report, *server, 3);
  figures.distinct_report = MeasureJob(
      [&] { figures.distinct_placements = report_in("EUR").other_placement_count() + 1'000; },
      *server, 1);
  figures.exporting = MeasureJob(export_all, *server, 3);
  MeasureCallsDuring([] { absl::SleepFor(absl::Milliseconds(100)); }, *client, figures.idle);
  MeasureCallsDuring(report, *client, figures.report);
  MeasureCallsDuring(export_all, *client, figures.exporting);
  return figures;
}

}  // namespace rosenets
