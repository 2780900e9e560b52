#include "server/rpc/grpc_server.h"

#include <optional>

#include "grpcpp/grpcpp.h"

#include "core/base/mutex.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "rosenets/v1/admin.grpc.pb.h"
#include "rosenets/v1/recommender.grpc.pb.h"
#include "server/access/limits.h"
#include "server/node/limits.h"
#include "server/rpc/acceptor.h"
#include "server/rpc/reflection.h"
#include "server/rpc/service.h"

namespace rosenets {
namespace {

std::vector<std::string> ServiceNames() {
  return {v1::RecommenderService::service_full_name(), v1::AdminService::service_full_name()};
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

struct GrpcServer::Parts {
  Node* node;
  PagedCalls pages;
  PurchaseStreams streams;
  UnsentAnswers unsent;
  std::vector<std::unique_ptr<grpc::Service>> services =
      MakeServices({node, &pages, &streams, &unsent});
  Reflection reflection{ServiceNames()};
  Mutex health_mutex;
  std::optional<std::pair<bool, bool>> reported_health
      ABSL_GUARDED_BY(health_mutex);  // Of reads and writes.
  std::unique_ptr<grpc::Server> server;
  Address address;
  std::optional<Acceptor> acceptor;
};

GrpcServer::GrpcServer(Node* node) : parts_(new Parts{node}) {}

// NOLINTNEXTLINE(bugprone-exception-escape)
GrpcServer::~GrpcServer() { Stop(); }

absl::StatusOr<std::unique_ptr<GrpcServer>> GrpcServer::Start(Node* node,
                                                              const AccessControl& access_control) {
  std::unique_ptr<GrpcServer> self(new GrpcServer(node));
  Parts& p = *self->parts_;
  ASSIGN_OR_RETURN(std::unique_ptr<Listener> listener,
                   Listener::Bind("--listen", access_control.grpc_address()));
  p.address = listener->address();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::ServerBuilder builder;
  SetLimits(builder);
  for (const auto& service : p.services) builder.RegisterService(service.get());
  for (grpc::Service* version : p.reflection.versions()) builder.RegisterService(version);
  const std::shared_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor =
      builder.experimental().AddExternalConnectionAcceptor(
          grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
          access_control.tls() ? access_control.tls()->credentials()
                               : grpc::InsecureServerCredentials());
  p.server = builder.BuildAndStart();
  if (p.server == nullptr)
    return absl::InternalError("gRPC did not start; the log above says why.");
  self->ReportHealth();
  p.acceptor.emplace(
      std::move(listener), access_control.descriptors().grpc, [acceptor](int port, int socket) {
        grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters connection{port,
                                                                                           socket};
        acceptor->HandleNewConnection(&connection);
      });
  return self;
}

const Address& GrpcServer::address() const { return parts_->address; }

void GrpcServer::ReportHealth() {
  Parts& p = *parts_;
  const MutexLock lock(p.health_mutex);
  if (p.server == nullptr) return;
  const std::pair now(p.node->ready_status().ok(), p.node->write_status().ok());
  if (std::exchange(p.reported_health, now) == now) return;
  grpc::HealthCheckServiceInterface& health = *p.server->GetHealthCheckService();
  health.SetServingStatus("", now.first);
  for (const std::string& service : ServiceNames()) health.SetServingStatus(service, now.first);
  health.SetServingStatus("writes", now.second);
}

void GrpcServer::Tick() {
  parts_->pages.CancelStalled();
  parts_->unsent.CancelStalled();
  ReportHealth();
}

void GrpcServer::Stop() {
  Parts& p = *parts_;
  if (p.server == nullptr) return;
  ReportHealth();
  p.streams.Drain();
  p.acceptor.reset();
  // gRPC alone would wait out the whole grace for an idle client that does not close its end.
  using Clock = std::chrono::system_clock;
  for (const auto end = Clock::now() + kStopGrace; p.node->open_calls > 0 && Clock::now() < end;)
    absl::SleepFor(absl::Milliseconds(5));
  p.server->Shutdown(Clock::now() + kLastBytesGrace);
  const MutexLock lock(p.health_mutex);
  p.server.reset();
}

}  // namespace rosenets
