#include <csignal>
#include <deque>
#include <future>
#include <iostream>
#include <thread>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "fmt/format.h"
#include "grpcpp/grpcpp.h"

#include "client/cli/commands/requests.h"
#include "client/cli/load/load_generator.h"
#include "rosenets/v1/recommender.grpc.pb.h"
#include "tests/bench/arrivals.h"
#include "tests/bench/measure.h"
#include "tests/harness/must.h"
#include "tests/harness/process.h"
#include "tests/harness/raw_client.h"

namespace rosenets {
namespace {

constexpr int kLatencyRounds = 5;

// In a random order that `round` changes.
cli::ReadLoad ReadsFor(const reference::Ids& customers, int round) {
  cli::ReadLoad load{.duration = absl::Seconds(1)};
  v1::RecommendRequest request = cli::ToRequest({.k = 10, .tau = 2});
  for (const std::string& customer : customers) {
    request.set_customer_id(customer);
    load.requests.push_back(request.SerializeAsString());
  }
  Random(round).Shuffle(load.requests);
  return load;
}

cli::ReadLoad Reads(const Sequences& shop, int round) {
  reference::Ids customers;
  while (customers.size() < shop.size())
    customers.push_back("c" + std::to_string(customers.size()));
  return ReadsFor(customers, round);
}

cli::LoadResult Checked(cli::LoadResult result) {
  if (result.errors > 0) throw std::runtime_error("A call failed: " + result.first_error);
  return result;
}

double CpuOfEach(const cli::ReadLoad& load, const Process& server, const std::string& address) {
  Client client({.servers = {address}});
  const double before = server.CpuSeconds();
  const size_t calls = Checked(cli::RunReads(client, load)).latencies.size();
  return (server.CpuSeconds() - before) / static_cast<double>(calls);
}

std::vector<v1::RecommendRequest> Parsed(const cli::ReadLoad& load) {
  std::vector<v1::RecommendRequest> requests;
  for (const std::string& bytes : load.requests)
    std::ignore = requests.emplace_back().ParseFromString(bytes);
  return requests;
}

double CpuOfEachAsJson(const cli::ReadLoad& load, const ServerProcess& server) {
  std::vector<std::string> calls;
  for (const v1::RecommendRequest& request : Parsed(load)) {
    const std::string body = fmt::format(R"({{"customerId":"{}","k":{},"tau":{}}})",
                                         request.customer_id(), request.k(), request.tau());
    calls.push_back(
        fmt::format("POST {} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
                    "Content-Length: {}\r\n\r\n{}",
                    load.method, body.size(), body));
  }
  const double before = server.CpuSeconds();
  size_t sent = 0;
  std::deque<RawClient> clients;
  while (std::ssize(clients) < load.concurrency)
    clients.emplace_back(server.url()).Send(calls[sent++ % calls.size()]);
  for (const absl::Time end = absl::Now() + load.duration; absl::Now() < end;) {
    for (const RawClient& client : clients) {
      const std::string answer = client.Receive("\r\n\r\n{");  // It is written in one piece.
      if (!answer.starts_with("HTTP/1.1 200")) throw std::runtime_error("A call failed: " + answer);
      client.Send(calls[sent++ % calls.size()]);
    }
  }
  for (const RawClient& client : clients) client.Receive("\r\n\r\n{");
  return (server.CpuSeconds() - before) / static_cast<double>(sent);
}

double CpuOfEachInBatches(const cli::ReadLoad& load, const Process& server,
                          const std::string& address) {
  const std::vector<v1::RecommendRequest> requests = Parsed(load);
  Client client({.servers = {address}});
  const double before = server.CpuSeconds();
  size_t lists = 0;
  for (const absl::Time end = absl::Now() + load.duration; absl::Now() < end;) {
    v1::BatchRecommendRequest batch;
    for (size_t i = 0; i < kMaxBatchedLists; ++i)
      *batch.add_requests() = requests[lists++ % requests.size()];
    Must(client.BatchRecommend(batch));
  }
  return (server.CpuSeconds() - before) / static_cast<double>(lists);
}

// Calls send(0), send(1) and so on, a hundred times a second.
void Repeat(const std::atomic<bool>& stop, const std::function<void(int)>& send) {
  auto due = std::chrono::steady_clock::now();
  for (int tick = 0; !stop; ++tick) {
    std::this_thread::sleep_until(due += std::chrono::milliseconds(10));
    send(tick);
  }
}

// 20,000 views a second. Each batch has the next view of 200 visitors, who view ten products each.
void SendViews(const Sequences& shop, const std::string& address, const std::atomic<bool>& stop) {
  Client client({.servers = {address}});
  Repeat(stop, [&](int tick) {
    v1::RecordEventsRequest batch;
    for (int visitor = tick / 10 * 200; batch.events_size() < 200; ++visitor) {
      const reference::Ids& viewed = shop[visitor % shop.size()];
      v1::Event& event = *batch.add_events();
      event.set_visitor_id("v" + std::to_string(visitor));
      event.set_product_id(viewed[tick % 10 % viewed.size()]);
    }
    Must(client.RecordEvents(batch));
  });
}

// 100 changes a second. Of ten, one is a new variant, one a category and eight are of stock.
void ChangeCatalog(const Sequences& shop, const std::string& address,
                   const std::atomic<bool>& stop) {
  Client client({.servers = {address}});
  Repeat(stop, [&](int tick) {
    const std::string& sold = shop[Mix(tick / 2) % shop.size()].front();
    ProductUpdate change{.product_id = sold, .in_stock = tick % 2 == 1};
    if (tick % 10 == 8) change = {.product_id = "new" + std::to_string(tick), .parent_id = sold};
    if (tick % 10 == 9)
      change = {.product_id = sold, .categories = {{"c" + std::to_string(tick % 49)}}};
    v1::UpdateProductsRequest request;
    *request.add_products() = ToMessage(change);
    Must(client.UpdateProducts(request));
  });
}

void TuneOrThrow(const std::string& address) {
  const v1::TuningReport report = Must(Client({.servers = {address}}).Tune());
  if (!report.adopted()) throw std::runtime_error("The store is not tuned. " + report.reason());
}

// Leaves `server` running and tuned, and figures.bytes at minus an empty server's memory.
ServerFigures ImportAndRestart(const Sequences& shop, const std::string& store, int times,
                               std::optional<ServerProcess>& server) {
  ServerFigures figures{};
  WriteSequences(shop, store + ".txt");
  const Arguments flags = {"--http-listen", "127.0.0.1:0", "--http-api"};
  const std::string first_address = server.emplace(store, flags).address();
  figures.bytes = -server->Memory("VmRSS");
  figures.imported_per_second = PurchasesIn(shop) / SecondsFor([&] {
                                  MustRun({"import", store + ".txt"}, first_address);
                                });
  std::string catalog = "sku,title\n";
  for (const auto& [id, title] : MadeUpTitles(shop)) catalog += fmt::format("{},{}\n", id, title);
  WriteFile(store + ".csv", catalog);
  MustRun({"catalog", store + ".csv"}, first_address);
  server->Signal(SIGTERM);
  server->Wait();
  const std::string second_address = server.emplace(store).address();
  const double cpu = server->CpuSeconds();
  const double memory = server->Memory("VmRSS");
  TuneOrThrow(second_address);
  figures.tuning_cpu = server->CpuSeconds() - cpu;
  figures.tuning_bytes = server->Memory("VmHWM") - memory;
  std::vector<double> restarts;
  while (std::ssize(restarts) < times) {
    server->Signal(SIGTERM);
    server->Wait();
    restarts.push_back(SecondsFor([&] { server.emplace(store, flags).address(); }));
  }
  figures.restart_seconds = Median(restarts);
  for (const auto& [path, content] : FilesUnder(store))
    figures.disk_bytes += static_cast<double>(content.size());
  figures.edges =
      static_cast<double>(Must(Client({.servers = {server->address()}}).GetStats()).edges());
  return figures;
}

// One call of the bare server, from being asked for until it is answered.
struct EmptyCall {
  grpc::ServerContext context;
  v1::RecommendRequest request;
  grpc::ServerAsyncResponseWriter<v1::RecommendResponse> responder{&context};
  bool answered = false;
};

}  // namespace

double MeasureRead(const Sequences& shop, int round, const Process& server,
                   const std::string& address) {
  return CpuOfEach(Reads(shop, round), server, address);
}

RetailFigures MeasureRetail(const std::string& file) {
  const Scratch scratch;
  RetailFigures figures{};
  std::optional<ServerProcess> plain;
  std::optional<ServerProcess> pooled;
  MustRun({"import", file}, plain.emplace(scratch / "plain").address());
  MustRun({"import", file}, pooled.emplace(scratch / "pooled").address());

  std::set<std::string> customers;
  std::set<std::string> codes;
  Must(Client({.servers = {plain->address()}})
           .ExportOrders([&](const v1::ExportOrdersResponse& page) {
             for (const v1::Purchase& order : page.orders()) {
               if (!order.customer_id().empty()) customers.insert(order.customer_id());
               for (const v1::OrderLine& line : order.lines()) codes.insert(line.product_id());
             }
             return absl::OkStatus();
           }));
  std::string parents = "sku,parent_id\n";
  for (const std::string& code : codes) {  // Such as 85123A.
    if (code.size() == 6 && absl::ascii_isdigit(code[0]) && absl::ascii_isalpha(code[5]))
      parents += fmt::format("{},{}\n", code, code.substr(0, 5));
  }
  MustRun({"catalog", scratch.Write("parents.csv", parents)}, pooled->address());
  const auto restart = [&](std::optional<ServerProcess>& server, const char* name) {
    server->Signal(SIGTERM);
    server->Wait();
    server.emplace(scratch / name).address();
    return server->Memory("VmRSS");
  };
  figures.bytes = restart(plain, "plain");
  figures.pooled_bytes = restart(pooled, "pooled");
  const double cpu = plain->CpuSeconds();
  TuneOrThrow(plain->address());
  figures.tuning_cpu = plain->CpuSeconds() - cpu;
  figures.tuning_bytes = plain->Memory("VmHWM") - figures.bytes;
  TuneOrThrow(pooled->address());

  const Process bare({std::filesystem::read_symlink("/proc/self/exe"), "empty-server"});
  Eventually([&] { return !bare.out().empty(); });
  std::array<std::vector<double>, 3> reads;
  for (int round = 0; round < kReadRounds; ++round) {
    const cli::ReadLoad load = ReadsFor({customers.begin(), customers.end()}, round);
    reads[0].push_back(CpuOfEach(load, *plain, plain->address()));
    reads[1].push_back(CpuOfEach(load, *pooled, pooled->address()));
    reads[2].push_back(CpuOfEach(load, bare, bare.out()));
  }
  figures.read_cpu = Median(reads[0]);
  figures.pooled_read_cpu = Median(reads[1]);
  figures.empty_call_cpu = Median(reads[2]);
  return figures;
}

TuningCost MeasureTuning(const std::string& file, const Arguments& flags) {
  const Scratch scratch;
  std::optional<ServerProcess> server;
  MustRun(Arguments{"import", file} + flags, server.emplace(scratch / "store").address());
  server->Signal(SIGTERM);
  server->Wait();
  Client client({.servers = {server.emplace(scratch / "store").address()}});
  const TuningCost before{server->CpuSeconds(), server->Memory("VmRSS")};
  Must(client.Tune());
  return {server->CpuSeconds() - before.cpu, server->Memory("VmHWM") - before.bytes};
}

void ServeEmptyCalls() {
  constexpr int kAskedAhead = 128;
  v1::RecommenderService::AsyncService service;
  int port = 0;
  grpc::ServerBuilder builder;
  const auto queue = builder.AddCompletionQueue();
  const auto server =
      builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
          .RegisterService(&service)
          .BuildAndStart();
  const auto ask = [&] {
    auto* call = new EmptyCall;
    service.RequestRecommend(&call->context, &call->request, &call->responder, queue.get(),
                             queue.get(), call);
  };
  for (int i = 0; i < kAskedAhead; ++i) ask();
  std::cout << "127.0.0.1:" << port << std::flush;
  void* tag = nullptr;
  for (bool ok = false; queue->Next(&tag, &ok);) {
    auto* call = static_cast<EmptyCall*>(tag);
    if (std::exchange(call->answered, true)) {
      delete call;
      continue;
    }
    ask();
    call->responder.Finish({}, grpc::Status::OK, call);
  }
}

std::vector<ServerFigures> MeasureServers(const std::vector<Sequences>& shops,
                                          const RedisFigures* redis) {
  const Scratch scratch;
  std::vector<ServerFigures> figures(shops.size());
  std::vector<std::optional<ServerProcess>> servers(shops.size());
  for (size_t i = 0; i < shops.size(); ++i)
    figures[i] = ImportAndRestart(shops[i], scratch / std::to_string(i), /*times=*/3, servers[i]);

  const Process bare({std::filesystem::read_symlink("/proc/self/exe"), "empty-server"});
  Eventually([&] { return !bare.out().empty(); });
  for (size_t i = 0; i < shops.size(); ++i) {
    for (int round = 0; round < 3; ++round)
      MeasureRead(shops[i], round, *servers[i], servers[i]->address());
    figures[i].bytes += servers[i]->Memory("VmRSS");
  }

  // In turns, so that a machine whose speed drifts treats all alike.
  std::vector<std::vector<double>> reads(shops.size());
  std::vector<double> empty_calls;
  std::vector<double> redis_reads;
  std::vector<double> json_reads;
  std::vector<double> batched_reads;
  for (int round = 0; round < kReadRounds; ++round) {
    for (size_t i = 0; i < shops.size(); ++i)
      reads[i].push_back(MeasureRead(shops[i], round, *servers[i], servers[i]->address()));
    if (redis == nullptr) continue;
    empty_calls.push_back(MeasureRead(shops[0], round, bare, bare.out()));
    redis_reads.push_back(redis->measure_read(round));
    json_reads.push_back(CpuOfEachAsJson(Reads(shops[0], round), *servers[0]));
    batched_reads.push_back(
        CpuOfEachInBatches(Reads(shops[0], round), *servers[0], servers[0]->address()));
  }
  for (size_t i = 0; i < shops.size(); ++i) {
    figures[i].read_cpu = Median(reads[i]);
    if (redis == nullptr) continue;
    figures[i].redis_read_cpu = Median(redis_reads);
    figures[i].empty_call_cpu = Median(empty_calls);
    figures[i].json_cpu = Median(json_reads);
    figures[i].batched_cpu = Median(batched_reads);
  }
  return figures;
}

LatencyFigures MeasureLatency(const Sequences& shop) {
  const Scratch scratch;
  std::optional<ServerProcess> server;
  ImportAndRestart(shop, scratch / "store", /*times=*/1, server);
  const std::string address = server->address();
  LatencyFigures figures{};
  Client reader({.servers = {address}});
  Client writer({.servers = {address}});
  Arrivals arrivals(&shop, "later");
  const auto p99_during = [&](const std::function<void(const std::atomic<bool>& stop)>& work) {
    std::atomic<bool> stop = false;
    auto worker = std::async(std::launch::async, [&] { work(stop); });
    std::vector<double> rounds;
    for (int round = 0; round < kLatencyRounds; ++round) {
      cli::ReadLoad load = Reads(shop, round);
      load.rate = 2'000;
      load.duration = absl::Seconds(3);
      rounds.push_back(Checked(cli::RunReads(reader, load)).Percentile(0.99));
    }
    stop = true;
    worker.get();
    return Median(rounds);
  };
  Must(reader.GetStats());
  figures.idle_p99 = p99_during([](const auto& /*stop*/) {});
  figures.tuning_p99 = p99_during([&](const auto& stop) {
    while (!stop) Must(writer.Tune());
  });
  const auto purchase = [&](const std::atomic<bool>& stop) {
    Must(cli::RunWrites(
        writer, 10'000, [&] { return arrivals.Next(); }, stop));
  };
  figures.buying_p99 = p99_during(purchase);
  figures.busy_p99 = p99_during([&](const auto& stop) {
    auto views = std::async(std::launch::async, [&] { SendViews(shop, address, stop); });
    auto changes = std::async(std::launch::async, [&] { ChangeCatalog(shop, address, stop); });
    purchase(stop);
    views.get();
    changes.get();
  });
  return figures;
}

double MeasureStreaming(const Sequences& shop, const std::string& address) {
  std::vector<v1::StreamPurchasesRequest> batches;
  for (Arrivals arrivals(&shop, "c"); !arrivals.done();) {
    if (batches.empty() || batches.back().purchases_size() == 1'000) batches.emplace_back();
    *batches.back().add_purchases() = arrivals.Next();
  }
  Client client({.servers = {address}});
  return PurchasesIn(shop) / SecondsFor([&] {
           PurchaseStream stream(&client, [](const auto& /*batch*/, const auto& /*response*/) {});
           for (v1::StreamPurchasesRequest& batch : batches) Must(stream.Send(std::move(batch)));
           Must(stream.Flush());
           if (static_cast<double>(Must(client.GetStats()).orders()) != PurchasesIn(shop))
             throw std::runtime_error("Orders were lost.");
         });
}

}  // namespace rosenets
