#include "server/rpc/service.h"

#include "rosenets/v1/admin.grpc.pb.h"
#include "rosenets/v1/recommender.grpc.pb.h"
#include "server/node/handlers.h"
#include "server/node/limits.h"
#include "server/rpc/bytes.h"

namespace rosenets {
namespace {

using grpc::ByteBuffer;
using ServerContext = grpc::CallbackServerContext;

// gRPC would keep a request's bytes for as long as its call waits.
ByteBuffer Take(const ByteBuffer* request) {
  ByteBuffer taken;
  taken.Swap(const_cast<ByteBuffer*>(request));
  return taken;
}

// Counts a large response against the limit on unsent bytes, until gRPC has sent it.
class CountingReactor final : public grpc::ServerUnaryReactor {
 public:
  CountingReactor(UnsentAnswers* unsent, ServerContext* context)
      : unsent_(unsent), context_(context) {}

  bool Reserve(size_t bytes) { return holding_ = unsent_->TryHold(context_, bytes); }

 private:
  void OnDone() override {
    if (holding_) unsent_->Release(context_);
    delete this;
  }

  UnsentAnswers* unsent_;
  ServerContext* context_;
  bool holding_ = false;
};

// A call that is answered at once with a small response uses gRPC's default reactor, which ends
// without waking another thread. Any other call gets a CountingReactor.
class GrpcCall final : public UnaryCall {
 public:
  static grpc::ServerUnaryReactor* Serve(const ServiceParts& parts, Rpc rpc, ServerContext* context,
                                         const ByteBuffer* request, ByteBuffer* response) {
    const ByteBuffer bytes = Take(request);
    grpc::ServerUnaryReactor* reactor = nullptr;
    auto* call = new GrpcCall(parts, rpc, context, &reactor, response);
    // Looking for the header costs more than a test, and most calls have none.
    if (call->Admit(parts.node->tokens.required() ? AuthorizationOf(*context) : ""))
      Handle(*call, RequestBytes(bytes).view());
    return reactor;
  }

 private:
  GrpcCall(const ServiceParts& parts, Rpc rpc, ServerContext* context,
           grpc::ServerUnaryReactor** chosen, ByteBuffer* response)
      : UnaryCall(parts.node, rpc),
        unsent_(parts.unsent),
        context_(context),
        chosen_(chosen),
        buffer_(response) {}

  bool Abandoned() const override {
    return context_->IsCancelled() || context_->deadline() < std::chrono::system_clock::now();
  }

  CountingReactor& Counting() {
    if (counting_ == nullptr) *chosen_ = counting_ = new CountingReactor(unsent_, context_);
    return *counting_;
  }

  void WillFinishLater() override { Counting(); }

  bool Reserve(size_t bytes) override {
    return bytes <= kSmallAnswerBytes || Counting().Reserve(bytes);
  }

  void Respond(const absl::Status& status, const google::protobuf::Message* response) override {
    if (response != nullptr) ToBuffer(*response, response->GetCachedSize()).Swap(buffer_);
    grpc::ServerUnaryReactor* reactor = counting_;
    if (reactor == nullptr) reactor = *chosen_ = context_->DefaultReactor();
    reactor->Finish(ToGrpc(status));
    delete this;
  }

  UnsentAnswers* unsent_;
  ServerContext* context_;
  grpc::ServerUnaryReactor** chosen_;  // What Serve() returns. It is set once, before Serve() ends.
  CountingReactor* counting_ = nullptr;
  ByteBuffer* buffer_;
};

// gRPC generates a class template for each method, which makes it a raw callback. This derives a
// service from all of them.
template <typename Service, template <typename> class... Methods>
struct WithMethods : Service {};
template <typename Service, template <typename> class First, template <typename> class... Rest>
struct WithMethods<Service, First, Rest...> : First<WithMethods<Service, Rest...>> {};

// NOLINTBEGIN(bugprone-macro-parentheses)
#define ROSENETS_RECOMMENDER_BASE(Name, role, KIND) \
  , v1::RecommenderService::WithRawCallbackMethod_##Name
#define ROSENETS_ADMIN_BASE(Name, role, KIND) , v1::AdminService::WithRawCallbackMethod_##Name
#define ROSENETS_OVERRIDE(Name, role, KIND) ROSENETS_##KIND(Name)
#define ROSENETS_UNARY(Name)                                                        \
  grpc::ServerUnaryReactor* Name(ServerContext* context, const ByteBuffer* request, \
                                 ByteBuffer* response) override {                   \
    return GrpcCall::Serve(parts, Rpc(#Name), context, request, response);          \
  }
#define ROSENETS_PAGED(Name)                                                              \
  PagedCalls::Reactor* Name(ServerContext* context, const ByteBuffer* request) override { \
    return parts.pages->Open(Call(parts.node, Rpc(#Name)), context, Take(request));       \
  }
#define ROSENETS_PURCHASE_STREAM(Name)                                                   \
  PurchaseStreams::Reactor* Name(ServerContext* context) override {                      \
    return parts.streams->Open(Call(parts.node, Rpc(#Name)), AuthorizationOf(*context)); \
  }
// NOLINTEND(bugprone-macro-parentheses)

struct RecommenderMethods final
    : WithMethods<v1::RecommenderService::Service ROSENETS_RECOMMENDER_RPCS(
          ROSENETS_RECOMMENDER_BASE)> {
  explicit RecommenderMethods(const ServiceParts& parts) : parts(parts) {}
  ROSENETS_RECOMMENDER_RPCS(ROSENETS_OVERRIDE)
  ServiceParts parts;
};

struct AdminMethods final
    : WithMethods<v1::AdminService::Service ROSENETS_ADMIN_RPCS(ROSENETS_ADMIN_BASE)> {
  explicit AdminMethods(const ServiceParts& parts) : parts(parts) {}
  ROSENETS_ADMIN_RPCS(ROSENETS_OVERRIDE)
  ServiceParts parts;
};

}  // namespace

std::vector<std::unique_ptr<grpc::Service>> MakeServices(const ServiceParts& parts) {
  std::vector<std::unique_ptr<grpc::Service>> services;
  services.push_back(std::make_unique<RecommenderMethods>(parts));
  services.push_back(std::make_unique<AdminMethods>(parts));
  return services;
}

}  // namespace rosenets
