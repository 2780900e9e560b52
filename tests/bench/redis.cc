// The peer: the same counts in Redis's sorted sets, with every advantage. Commands are prepared
// beforehand and piped over a Unix socket, and histories and buyer counts cost it nothing.
#include <set>

#include "fmt/format.h"

#include "tests/bench/measure.h"
#include "tests/harness/process.h"

namespace rosenets {
namespace {

void Put(std::ofstream& out, const Arguments& command) {
  out << '*' << command.size() << "\r\n";
  for (const std::string& word : command) out << '$' << word.size() << "\r\n" << word << "\r\n";
}

reference::Ids Distinct(const reference::Ids& sequence) {
  std::set<std::string> seen;
  reference::Ids distinct;
  std::ranges::copy_if(sequence, std::back_inserter(distinct),
                       [&](const std::string& id) { return seen.insert(id).second; });
  return distinct;
}

void PrepareWrites(const Sequences& shop, const std::string& path) {
  std::ofstream out(path);
  const std::vector<uint32_t> weights = GapWeights(Model::kShop);
  for (const reference::Ids& bought : shop) {
    const reference::Ids sequence = Distinct(bought);
    for (size_t b = 1; b < sequence.size(); ++b) {
      for (size_t gap = 1; gap <= std::min<size_t>(b, Constants::kShopWindow); ++gap) {
        Put(out, {"ZINCRBY", sequence[b - gap], std::to_string(5 * weights[gap]), sequence[b]});
        Put(out, {"ZINCRBY", sequence[b], std::to_string(weights[gap]), sequence[b - gap]});
      }
    }
  }
}

// Each round asks for other customers.
int PrepareReads(const Sequences& shop, int round, const std::string& path) {
  std::ofstream out(path);
  int reads = 0;
  for (size_t customer = round; customer < shop.size(); customer += 50, ++reads) {
    const size_t count = std::min(shop[customer].size(), Constants::kRecentProducts);
    Arguments command = Arguments{"ZUNIONSTORE", "list", std::to_string(count)} +
                        Arguments(shop[customer].rbegin(),
                                  shop[customer].rbegin() + static_cast<ptrdiff_t>(count)) +
                        Arguments{"WEIGHTS"};
    for (size_t age = 1; age <= count; ++age)
      command.push_back(std::to_string(1 / static_cast<double>(age)));
    Put(out, command);
    Put(out, {"ZREVRANGE", "list", "0", "9"});
  }
  return reads;
}

struct Redis {
  void Pipe(const std::string& file) const {
    const Finished piped =
        Run({"sh", "-c", R"(redis-cli -s "$0" --pipe <"$1")", scratch / "socket", scratch / file});
    if (piped.out.find("errors: 0,") == std::string::npos)
      throw std::runtime_error("Redis failed: " + piped.out + piped.err);
  }

  Scratch scratch;
  Process process{{"redis-server", "--port", "0", "--unixsocket", scratch / "socket", "--dir",
                   scratch / "", "--save", "", "--appendonly", "yes", "--appendfsync", "always",
                   "--auto-aof-rewrite-percentage", "0"}};
};

}  // namespace

RedisFigures MeasureRedis(const Sequences& shop) {
  const auto redis = std::make_shared<Redis>();
  const Scratch& scratch = redis->scratch;
  PrepareWrites(shop, scratch / "writes");
  Run({"sync", scratch / "writes"});

  const Arguments cli = {"redis-cli", "-s", scratch / "socket"};
  if (!Eventually([&] { return Run(cli + Arguments{"PING"}).out == "PONG\n"; }))
    throw std::runtime_error("redis-server did not start");
  const double empty = redis->process.Memory("VmRSS");
  const auto for_each_row = [&](const std::string& call) {
    return std::stod(
        Run(cli +
            Arguments{"EVAL",
                      fmt::format("local n = 0 for _, key in ipairs(redis.call('KEYS', '*')) do "
                                  "n = n + redis.call({}) end return n",
                                  call),
                      "0"})
            .out);
  };

  RedisFigures figures{};
  figures.purchases_per_second = PurchasesIn(shop) / SecondsFor([&] { redis->Pipe("writes"); });
  figures.pairs = for_each_row("'ZCARD', key");
  figures.bytes_per_pair = (redis->process.Memory("VmRSS") - empty) / figures.pairs;
  Run(cli + Arguments{"CONFIG", "SET", "appendonly", "no"});
  for_each_row("'ZREMRANGEBYRANK', key, 0, -201");
  figures.measure_read = [redis, &shop](int round) {
    const int reads = PrepareReads(shop, round, redis->scratch / "reads");
    const double before = redis->process.CpuSeconds();
    redis->Pipe("reads");
    return (redis->process.CpuSeconds() - before) / reads;
  };
  return figures;
}

}  // namespace rosenets
