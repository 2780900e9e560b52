// Registers every method of RecommenderService and AdminService with gRPC.
#pragma once

#include <memory>
#include <vector>

#include "grpcpp/grpcpp.h"

#include "server/node/node.h"
#include "server/rpc/paged_calls.h"
#include "server/rpc/purchase_streams.h"
#include "server/rpc/unsent_answers.h"

namespace rosenets {

// The objects that serve the calls. Each must outlive the services.
struct ServiceParts {
  Node* node;
  PagedCalls* pages;
  PurchaseStreams* streams;
  UnsentAnswers* unsent;
};

// Every method takes raw bytes, since gRPC would otherwise parse a request before its token and its
// limits have been checked.
std::vector<std::unique_ptr<grpc::Service>> MakeServices(const ServiceParts& parts);

}  // namespace rosenets
