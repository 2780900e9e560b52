#include "server/recommender_service.h"

#include <algorithm>
#include <array>

#include "core/status_macros.h"
#include "server/call.h"
#include "server/limits.h"
#include "server/reads.h"
#include "server/translate.h"

namespace rosenets {
namespace {

// An ordinary answer is about a hundred small objects; an arena makes them one allocation.
class Messages final : public grpc::MessageHolder<v1::RecommendRequest, v1::RecommendResponse> {
 public:
  Messages() : arena_(block_.data(), block_.size()) {
    set_request(google::protobuf::Arena::CreateMessage<v1::RecommendRequest>(&arena_));
    set_response(google::protobuf::Arena::CreateMessage<v1::RecommendResponse>(&arena_));
  }

  void Release() override { delete this; }

 private:
  alignas(8) std::array<char, 6'144> block_;
  google::protobuf::Arena arena_;
};

class ArenaAllocator final
    : public grpc::MessageAllocator<v1::RecommendRequest, v1::RecommendResponse> {
  Messages* AllocateMessages() override { return new Messages; }
};

bool IsEarly(const Node& node, uint64_t position) {
  return node.read_status().ok() && node.replica != nullptr &&
         node.store->log_position() < position;
}

}  // namespace

RecommenderService::RecommenderService(Node* node)
    : node_(node), allocator_(std::make_unique<ArenaAllocator>()) {
  SetMessageAllocatorFor_Recommend(allocator_.get());
}

grpc::ServerUnaryReactor* RecommenderService::Recommend(Context* context,
                                                        const v1::RecommendRequest* request,
                                                        v1::RecommendResponse* response) {
  const auto handle = [node = node_, request, response] {
    RETURN_IF_ERROR(Read(*node->store, *request, *response));
    if (std::ranges::all_of(response->items(),
                            [](const v1::Item& item) { return item.because().empty(); })) {
      ++node->metrics.best_seller_answers;
    }
    return absl::OkStatus();
  };
  const UnaryCall call(node_, context, Rpc("Recommend"));
  if (request->min_position() > 0 && IsEarly(*node_, request->min_position())) {
    const auto deadline = Follower::Clock::now() + kLongestPositionWait;
    return call.AnswerOn(node_->early_reads, [=, node = node_] {
      RETURN_IF_ERROR(node->replica->follower().Await(request->min_position(), deadline));
      return handle();
    });
  }
  return IsCostly(*request) ? call.AnswerOn(node_->costly_reads, handle) : call.Answer(handle);
}

grpc::ServerUnaryReactor* RecommenderService::RecordPurchases(
    Context* context, const v1::RecordPurchasesRequest* request,
    v1::RecordPurchasesResponse* response) {
  return UnaryCall(node_, context, Rpc("RecordPurchases"))
      .Apply([&] { return ToCommand(request->purchases(), node_->Now()); },
             [response](const Receipt& receipt) { Fill(receipt, *response); });
}

PurchaseStreams::Reactor* RecommenderService::StreamPurchases(Context* context) {
  return streams_.Open(Call(node_, context, Rpc("StreamPurchases")));
}

grpc::ServerUnaryReactor* RecommenderService::UpdateProducts(
    Context* context, const v1::UpdateProductsRequest* request,
    v1::UpdateProductsResponse* response) {
  return UnaryCall(node_, context, Rpc("UpdateProducts"))
      .Apply([&] { return ToCommand(*request); },
             [response](const Receipt& receipt) { response->set_position(receipt.position); });
}

grpc::ServerUnaryReactor* RecommenderService::GetProducts(Context* context,
                                                          const v1::GetProductsRequest* request,
                                                          v1::GetProductsResponse* response) {
  return UnaryCall(node_, context, Rpc("GetProducts")).Answer([&] {
    return Read(*node_->store, *request, *response);
  });
}

grpc::ServerUnaryReactor* RecommenderService::ForgetCustomer(
    Context* context, const v1::ForgetCustomerRequest* request,
    v1::ForgetCustomerResponse* response) {
  return UnaryCall(node_, context, Rpc("ForgetCustomer"))
      .Apply([&] { return ToCommand(*request); },
             [response](const Receipt& receipt) {
               response->set_orders(receipt.removed);
               response->set_position(receipt.position);
             });
}

}  // namespace rosenets
