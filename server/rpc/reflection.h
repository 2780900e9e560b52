// gRPC's standard reflection, by which tools learn the API.
#pragma once

#include <list>
#include <mutex>
#include <string>
#include <vector>

#include "grpc/reflection/v1alpha/reflection.grpc.pb.h"

namespace rosenets {

// The reflection service of gRPC 1.51 is not used, because it takes a thread for each stream, and
// anyone can open streams without a token. Here a stream holds only one small request and its
// answer, and past kMaxReflectionStreams the oldest is cancelled.
class Reflection final : public grpc::reflection::v1alpha::ServerReflection::
                             WithRawCallbackMethod_ServerReflectionInfo<
                                 grpc::reflection::v1alpha::ServerReflection::Service> {
 public:
  // Lists `services`, health and itself.
  explicit Reflection(std::vector<std::string> services);

 private:
  class Stream;

  grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>* ServerReflectionInfo(
      grpc::CallbackServerContext* context) override;

  std::vector<std::string> services_;
  std::mutex mutex_;
  std::list<grpc::CallbackServerContext*> open_;  // Oldest first.
};

}  // namespace rosenets
