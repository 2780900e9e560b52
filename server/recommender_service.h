// The storefront's calls.
#pragma once

#include "rosenets/v1/recommender.grpc.pb.h"
#include "server/node.h"
#include "server/purchase_streams.h"

namespace rosenets {

namespace callbacks {
// What the generated CallbackService is made of, but that the stream takes bytes.
using Api = v1::RecommenderService;
using Reads = Api::WithCallbackMethod_Recommend<Api::WithCallbackMethod_GetProducts<Api::Service>>;
using Unary = Api::WithCallbackMethod_RecordPurchases<
    Api::WithCallbackMethod_UpdateProducts<Api::WithCallbackMethod_ForgetCustomer<Reads>>>;
using All = Api::WithRawCallbackMethod_StreamPurchases<Unary>;
}  // namespace callbacks

class RecommenderService final : public callbacks::All {
 public:
  explicit RecommenderService(Node* node);

  PurchaseStreams& streams() { return streams_; }

 private:
  using Context = grpc::CallbackServerContext;
  using Reactor = grpc::ServerUnaryReactor;

  Reactor* Recommend(Context* context, const v1::RecommendRequest* request,
                     v1::RecommendResponse* response) override;
  Reactor* RecordPurchases(Context* context, const v1::RecordPurchasesRequest* request,
                           v1::RecordPurchasesResponse* response) override;
  PurchaseStreams::Reactor* StreamPurchases(Context* context) override;
  Reactor* UpdateProducts(Context* context, const v1::UpdateProductsRequest* request,
                          v1::UpdateProductsResponse* response) override;
  Reactor* GetProducts(Context* context, const v1::GetProductsRequest* request,
                       v1::GetProductsResponse* response) override;
  Reactor* ForgetCustomer(Context* context, const v1::ForgetCustomerRequest* request,
                          v1::ForgetCustomerResponse* response) override;

  Node* node_;
  PurchaseStreams streams_;
  std::unique_ptr<grpc::MessageAllocator<v1::RecommendRequest, v1::RecommendResponse>> allocator_;
};

}  // namespace rosenets
