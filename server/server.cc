#include "server/server.h"

#include <optional>
#include <thread>
#include <vector>

#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/grpcpp.h"
#include "spdlog/spdlog.h"

#include "core/limits.h"
#include "core/status_macros.h"
#include "server/admin_service.h"
#include "server/http/http_server.h"
#include "server/limits.h"
#include "server/listener.h"
#include "server/recommender_service.h"
#include "server/retention.h"
#include "server/tls.h"
#include "server/watched_files.h"

namespace rosenets {
namespace {

absl::StatusOr<Address> CheckedAddress(const std::string& flag, const std::string& text,
                                       bool may_be_public) {
  ASSIGN_OR_RETURN(const Address address, Address::Resolve(flag, text));
  if (address.loopback() || may_be_public) return address;
  return absl::FailedPreconditionError(
      fmt::format("{} {} reaches beyond this machine, and would let anyone in. Add --tokens-file "
                  "(or, for gRPC, --tls-client-ca), or pass --allow-unauthenticated.",
                  flag, text));
}

void SetLimits(grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  builder.SetResourceQuota(grpc::ResourceQuota().Resize(kMaxTransportBytes));
  builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS, kMaxCallsPerConnection);
  // gRPC 1.51 inflates a message before it checks its size.
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  // Pings find a peer that vanished without closing, and clients may ping too.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kLongestSilenceMs);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 2'000);
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, 10'000);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
}

}  // namespace

struct Server::Parts {
  Config config;
  std::optional<Folder> folder;
  std::optional<Retention> retention;
  std::mutex health_mutex;
  std::optional<std::pair<bool, bool>> reported_health;  // Of reads and writes.
  std::unique_ptr<Nats> nats;
  std::optional<Log> log;
  Node node;
  std::optional<Tls> tls;
  std::vector<WatchedFiles> secrets;
  RecommenderService recommender{&node};
  AdminService admin{&node};
  std::unique_ptr<grpc::Server> grpc;
  std::unique_ptr<Listener> listener;
  std::unique_ptr<HttpServer> http;
};

Server::Server() : parts_(std::make_unique<Parts>()) {}

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const Config& config) {
  std::unique_ptr<Server> server(new Server);
  server->parts_->config = config;
  const bool may_be_public = !config.tokens_file.empty() || config.allow_unauthenticated;
  ASSIGN_OR_RETURN(
      const Address address,
      CheckedAddress("--listen", config.listen, may_be_public || !config.tls_client_ca.empty()));
  std::optional<Address> http_address;
  if (!config.http_listen.empty()) {
    ASSIGN_OR_RETURN(http_address,
                     CheckedAddress("--http-listen", config.http_listen, may_be_public));
  }
  RETURN_IF_ERROR(server->LoadSecrets());
  if (!config.nats.urls.empty()) {
    ASSIGN_OR_RETURN(server->parts_->nats, Nats::Create(config.nats));
    server->parts_->log.emplace(server->parts_->nats.get(), config.log);
  }
  RETURN_IF_ERROR(server->ClaimFolder());
  ASSIGN_OR_RETURN(server->parts_->listener, Listener::Bind(address));
  RETURN_IF_ERROR(server->StartGrpc());
  if (http_address) {
    ASSIGN_OR_RETURN(server->parts_->http,
                     HttpServer::Start(&server->parts_->node, *http_address, config.http_host));
    spdlog::info("Serving the console on {}", server->parts_->http->url());
  }
  return server;
}

absl::Status Server::LoadSecrets() {
  Parts& p = *parts_;
  if (!p.config.tokens_file.empty()) {
    p.secrets.emplace_back("tokens", std::vector{p.config.tokens_file}, [&p](const auto& files) {
      return p.node.tokens.Replace(files[0], p.config.tokens_file);
    });
  }
  if (!p.config.tls_cert.empty()) {
    p.secrets.emplace_back(
        "certificates", std::vector{p.config.tls_cert, p.config.tls_key, p.config.tls_client_ca},
        [tls = &p.tls.emplace(!p.config.tls_client_ca.empty())](const auto& files) {
          return tls->Replace(files[0], files[1], files[2]);
        });
  }
  for (WatchedFiles& files : p.secrets) RETURN_IF_ERROR(files.Load());
  return absl::OkStatus();
}

absl::Status Server::ClaimFolder() {
  const Config& config = parts_->config;
  if (!config.backup_dir.empty()) parts_->node.backups.emplace(config.backup_dir);
  if (config.restore.empty()) {
    ASSIGN_OR_RETURN(parts_->folder,
                     Folder::Claim(config.data_dir, {config.model, config.rebuild}));
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(
      parts_->folder,
      Backups(config.backup_dir).Restore(config.restore, config.data_dir, config.model));
  spdlog::info("Restored the backup {}.", config.restore);
  return absl::OkStatus();
}

absl::Status Server::StartGrpc() {
  Parts& p = *parts_;
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  SetLimits(builder);
  builder.RegisterService(&p.recommender).RegisterService(&p.admin);
  const std::shared_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor =
      builder.experimental().AddExternalConnectionAcceptor(
          grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
          p.tls ? p.tls->credentials() : grpc::InsecureServerCredentials());
  p.grpc = builder.BuildAndStart();
  if (p.grpc == nullptr) return absl::InternalError("gRPC did not start; the log above says why.");
  ReportHealth();
  p.listener->Start([acceptor](int listener, int socket) {
    grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters connection{listener,
                                                                                       socket};
    acceptor->HandleNewConnection(&connection);
  });
  return absl::OkStatus();
}

absl::Status Server::OpenStore() {
  Parts& p = *parts_;
  if (!p.folder) return absl::FailedPreconditionError("The store is already loaded.");
  ASSIGN_OR_RETURN(p.node.store,
                   Store::Open(*std::exchange(p.folder, std::nullopt),
                               {.on_failure = [this](const absl::Status&) { ReportHealth(); }}));
  return absl::OkStatus();
}

absl::Status Server::ServeAlone() {
  Parts& p = *parts_;
  Store& store = *p.node.store;
  if (store.log_mark().group != 0) {
    if (!p.config.leave_group) {
      return absl::FailedPreconditionError(
          "This store is a node of a group, and alone it would part from the others. Add --nats, "
          "or --leave-group to make it a single server for good.");
    }
    RETURN_IF_ERROR(store.Apply({}).status());
    spdlog::info("Left the group.");
  }
  p.node.pipeline =
      std::make_unique<Pipeline>([&store](auto commands) { return store.Apply(commands); });
  return absl::OkStatus();
}

absl::Status Server::ServeInGroup(Rest rest) {
  Parts& p = *parts_;
  if (p.node.store->GetStats().state.commit == 0) {
    p.node.store.reset();
    ASSIGN_OR_RETURN(p.folder, Folder::Claim(p.config.data_dir, {}));
    RETURN_IF_ERROR(PrepareNewcomer(*p.log, p.config.model, *p.folder, rest));
    RETURN_IF_ERROR(OpenStore());
  }
  p.node.replica = std::make_unique<Replica>(&*p.log, p.node.store.get());
  while (true) {
    const Follower::Standing standing = p.node.replica->follower().standing();
    if (standing.fatal) return standing.fault;
    if (standing.settled) break;
    if (!rest(absl::Milliseconds(5))) return absl::CancelledError();
  }
  p.node.pipeline =
      std::make_unique<Pipeline>(std::bind_front(&Replica::Apply, p.node.replica.get()));
  return absl::OkStatus();
}

absl::Status Server::Load(Rest rest) {
  Parts& p = *parts_;
  const absl::Time start = absl::Now();
  RETURN_IF_ERROR(OpenStore());
  RETURN_IF_ERROR(p.log ? ServeInGroup(rest) : ServeAlone());
  if (p.config.retention_days > 0) {
    p.retention.emplace(p.config.retention_days * absl::Hours(24))
        .Tick(*p.node.pipeline, absl::Now());
    while (p.retention->sweeping()) absl::SleepFor(absl::Milliseconds(5));
  }
  const Stats stats = p.node.store->GetStats();
  spdlog::info(
      "Loaded {} orders and {} edges (model {}) in {:.2f} s, replaying {} commits after the "
      "checkpoint.",
      stats.totals.orders, stats.edges, NameOf(kModelNames, stats.model),
      absl::ToDoubleSeconds(absl::Now() - start), p.node.store->recovery().replayed);
  p.node.phase = Node::Phase::kServing;
  ReportHealth();
  spdlog::info("Serving gRPC on {}", p.listener->address().ToString());
  return absl::OkStatus();
}

absl::Status Server::Tick() {
  Parts& p = *parts_;
  for (WatchedFiles& files : p.secrets) files.Refresh();
  if (p.retention) p.retention->Tick(*p.node.pipeline, absl::Now());
  p.admin.paged_calls().CancelStalled();
  if (p.node.replica == nullptr) return absl::OkStatus();
  ReportHealth();
  const Follower::Standing standing = p.node.replica->follower().standing();
  return standing.fatal ? standing.fault : absl::OkStatus();
}

void Server::ReportHealth() {
  Parts& p = *parts_;
  const std::lock_guard lock(p.health_mutex);
  const std::pair now(p.node.read_status().ok(), p.node.write_status().ok());
  if (p.grpc == nullptr || std::exchange(p.reported_health, now) == now) return;
  grpc::HealthCheckServiceInterface& health = *p.grpc->GetHealthCheckService();
  for (const char* reads :
       {"", v1::RecommenderService::service_full_name(), v1::AdminService::service_full_name()}) {
    health.SetServingStatus(reads, now.first);
  }
  health.SetServingStatus("writes", now.second);
}

Server::~Server() {
  Parts& p = *parts_;
  p.node.phase = Node::Phase::kStopping;
  ReportHealth();
  if (p.retention) p.retention->Stop();
  p.recommender.streams().Drain();
  p.listener.reset();
  // gRPC alone would wait out the whole grace for an idle client that does not close its end.
  using Clock = std::chrono::system_clock;
  for (const auto end = Clock::now() + kStopGrace; p.node.open_calls > 0 && Clock::now() < end;)
    absl::SleepFor(absl::Milliseconds(5));
  if (p.grpc != nullptr) p.grpc->Shutdown(Clock::now() + kLastBytesGrace);
  std::unique_lock lock(p.health_mutex);
  p.grpc.reset();
  lock.unlock();
  p.http.reset();
  p.node.pipeline.reset();
  p.node.replica.reset();
  // The journal already holds everything, and a failure has been logged.
  if (p.node.store != nullptr) p.node.store->Checkpoint().IgnoreError();
  p.node.store.reset();
}

}  // namespace rosenets
