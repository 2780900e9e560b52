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

twin::Ids Distinct(const twin::Ids& sequence) {
  std::set<std::string> seen;
  twin::Ids distinct;
  std::ranges::copy_if(sequence, std::back_inserter(distinct),
                       [&](const std::string& id) { return seen.insert(id).second; });
  return distinct;
}

void PrepareWrites(const Sequences& shop, const std::string& path) {
  std::ofstream out(path);
  const std::vector<uint32_t> weights = GapWeights(Model::kShop);
  for (const twin::Ids& bought : shop) {
    const twin::Ids sequence = Distinct(bought);
    for (size_t b = 1; b < sequence.size(); ++b) {
      for (size_t gap = 1; gap <= std::min<size_t>(b, Constants::kShopWindow); ++gap) {
        Put(out, {"ZINCRBY", sequence[b - gap], std::to_string(5 * weights[gap]), sequence[b]});
        Put(out, {"ZINCRBY", sequence[b], std::to_string(weights[gap]), sequence[b - gap]});
      }
    }
  }
}

int PrepareReads(const Sequences& shop, const std::string& path) {
  std::ofstream out(path);
  int reads = 0;
  for (size_t customer = 0; customer < shop.size(); customer += 10, ++reads) {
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

}  // namespace

RedisFigures MeasureRedis(const Sequences& shop) {
  const Scratch scratch;
  PrepareWrites(shop, scratch / "writes");
  const int reads = PrepareReads(shop, scratch / "reads");
  Run({"sync", scratch / "writes"});

  const Process redis({"redis-server", "--port", "0", "--unixsocket", scratch / "socket", "--dir",
                       scratch / "", "--save", "", "--appendonly", "yes", "--appendfsync", "always",
                       "--auto-aof-rewrite-percentage", "0"});
  const Arguments cli = {"redis-cli", "-s", scratch / "socket"};
  if (!Eventually([&] { return Run(cli + Arguments{"PING"}).out == "PONG\n"; }))
    throw std::runtime_error("redis-server did not start");
  const double empty = redis.Memory("VmRSS");
  const auto pipe = [&](const std::string& file) {
    const Finished piped =
        Run({"sh", "-c", R"(redis-cli -s "$0" --pipe <"$1")", scratch / "socket", scratch / file});
    if (piped.out.find("errors: 0,") == std::string::npos)
      throw std::runtime_error("Redis failed: " + piped.out + piped.err);
  };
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
  figures.purchases_per_second = PurchasesIn(shop) / SecondsFor([&] { pipe("writes"); });
  figures.pairs = for_each_row("'ZCARD', key");
  figures.bytes_per_pair = (redis.Memory("VmRSS") - empty) / figures.pairs;
  Run(cli + Arguments{"CONFIG", "SET", "appendonly", "no"});
  for_each_row("'ZREMRANGEBYRANK', key, 0, -201");
  const double before = redis.CpuSeconds();
  pipe("reads");
  figures.read_cpu = (redis.CpuSeconds() - before) / reads;
  return figures;
}

}  // namespace rosenets
