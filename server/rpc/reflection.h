// gRPC's standard reflection, by which tools learn the API.
#pragma once

#include <array>
#include <list>
#include <string>
#include <vector>

#include "grpc/reflection/v1/reflection.grpc.pb.h"
#include "grpc/reflection/v1alpha/reflection.grpc.pb.h"

#include "core/base/mutex.h"

namespace rosenets {

// The reflection service of gRPC 1.51 is not used, because it takes a thread for each stream, and
// anyone can open streams without a token. Here a stream holds only one small request and its
// answer, and past kMaxReflectionStreams the oldest is cancelled.
class Reflection {
 public:
  // Lists `services`, health and itself.
  explicit Reflection(std::vector<std::string> services);

  // The versions v1 and v1alpha, which differ only in their names.
  std::array<grpc::Service*, 2> versions() { return {&v1_, &v1alpha_}; }

 private:
  class Stream;
  using Reactor = grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>;

  template <typename Generated>
  struct Version final : Generated::template WithRawCallbackMethod_ServerReflectionInfo<
                             typename Generated::Service> {
    explicit Version(Reflection* owner) : owner(owner) {}
    Reactor* ServerReflectionInfo(grpc::CallbackServerContext* context) override {
      return owner->Open(context);
    }

    Reflection* owner;
  };

  Reactor* Open(grpc::CallbackServerContext* context);

  Version<grpc::reflection::v1::ServerReflection> v1_{this};
  Version<grpc::reflection::v1alpha::ServerReflection> v1alpha_{this};
  std::vector<std::string> services_;
  Mutex mutex_;
  std::list<grpc::CallbackServerContext*> open_ ABSL_GUARDED_BY(mutex_);  // Oldest first.
};

}  // namespace rosenets
