// Real NATS servers, on the loopback.
#pragma once

#include <deque>
#include <optional>
#include <string>

#include "fmt/format.h"
#include "nlohmann/json.hpp"

#include "server/group/nats.h"
#include "tests/harness/must.h"
#include "tests/harness/process.h"
#include "tests/harness/reserved_port.h"

namespace rosenets {

class NatsCluster {
 public:
  // None is started yet.
  explicit NatsCluster(size_t size) : servers_(size) {}

  std::string port(size_t server) const { return servers_[server].clients.port(); }
  std::string folder(size_t server) const { return scratch_ / std::to_string(server); }
  std::string log(size_t server) const { return servers_[server].process->err(); }

  // As --nats takes them.
  std::string urls() const { return Listed(&Server::clients); }

  // With the data that it had before.
  void Start(size_t index, const Arguments& flags = {}) {
    Server& server = servers_[index];
    Arguments command = {
        "nats-server", "-js",         "--addr",      "127.0.0.1", "--port",
        port(index),   "--store_dir", folder(index), "--name",    std::to_string(index)};
    if (servers_.size() > 1) {
      command = command + Arguments{"--cluster_name", "test",
                                    "--cluster",      "nats://" + server.routes.address(),
                                    "--routes",       Listed(&Server::routes)};
    }
    server.process.emplace(command + flags);
    if (!Eventually(
            [&] { return server.process->err().find("Server is ready") != std::string::npos; }))
      throw std::runtime_error("nats-server did not start:\n" + server.process->err());
  }

  void StartAll() {
    for (size_t server = 0; server < servers_.size(); ++server) Start(server);
  }

  void Kill(size_t server) { servers_[server].process.reset(); }

  // These two are for a single server. The second loses all that it took since the first.
  void SaveFiles() {
    Kill(0);
    std::filesystem::copy(folder(0), scratch_ / "saved", std::filesystem::copy_options::recursive);
    Start(0);
  }
  void PutFilesBack() {
    Kill(0);
    std::filesystem::remove_all(folder(0));
    std::filesystem::rename(scratch_ / "saved", folder(0));
    Start(0);
  }

  // Creates the log of group 1 with this description, as another release would.
  void CreateLog(const std::string& identity) const {
    const nlohmann::json config = {{"name", "rosenets"},
                                   {"description", identity},
                                   {"subjects", {"rosenets.log.0000000000000001"}}};
    Must(Connect()->Request("$JS.API.STREAM.CREATE.rosenets", config.dump()));
  }

  std::unique_ptr<Nats> Connect() const {
    NatsOptions options;
    for (const Server& server : servers_)
      options.urls.push_back("nats://" + server.clients.address());
    return Must(Nats::Create(options));
  }

  // Calls JetStream about the log, such as with INFO or DELETE. An empty object if it cannot.
  nlohmann::json Ask(const std::string& verb, const std::string& body = "") const {
    return nlohmann::json::parse(
        Connect()->Request("$JS.API.STREAM." + verb + ".rosenets", body).value_or("{}"));
  }

  // The log's leader, once every replica is up to date with it.
  size_t AwaitLeader() const {
    nlohmann::json cluster;
    const auto whole = [&] {
      cluster = Ask("INFO")["cluster"];
      size_t current = cluster.contains("leader") ? 1 : 0;
      for (const nlohmann::json& replica : cluster["replicas"])
        current += replica["current"] == true;
      return current == servers_.size();
    };
    if (!Eventually(whole)) throw std::runtime_error("NATS did not recover: " + cluster.dump());
    return std::stoul(cluster["leader"].get<std::string>());
  }

 private:
  struct Server {
    ReservedPort clients;
    ReservedPort routes;
    std::optional<Process> process;
  };

  std::string Listed(ReservedPort Server::*port) const {
    std::string list;
    for (const Server& server : servers_)
      list += fmt::format("{}nats://{}", list.empty() ? "" : ",", (server.*port).address());
    return list;
  }

  Scratch scratch_;
  std::deque<Server> servers_;
};

}  // namespace rosenets
