// Converts between gRPC's types and the plain bytes, messages and statuses that server/node uses.
#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "google/protobuf/message.h"
#include "grpcpp/server_context.h"
#include "grpcpp/support/byte_buffer.h"

namespace rosenets {

// Returns the value of the authorization header, or an empty string. It is valid until the call
// ends.
std::string_view AuthorizationOf(const grpc::CallbackServerContext& context);

// A request's bytes in contiguous memory. They are copied only if they arrived in several slices.
class RequestBytes {
 public:
  explicit RequestBytes(const grpc::ByteBuffer& buffer);

  std::string_view view() const {
    return {reinterpret_cast<const char*>(slice_.begin()), slice_.size()};
  }

 private:
  grpc::Slice slice_;
};

// `size` is what the message's ByteSizeLong() last gave.
grpc::ByteBuffer ToBuffer(const google::protobuf::Message& message, size_t size);
inline grpc::ByteBuffer ToBuffer(const google::protobuf::Message& message) {
  return ToBuffer(message, message.ByteSizeLong());
}

grpc::Status ToGrpc(const absl::Status& status);

}  // namespace rosenets
