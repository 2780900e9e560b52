// A gRPC call of any kind, in bytes, which reads only when it is told to.
#pragma once

#include <memory>
#include <string>

#include "grpcpp/generic/generic_stub.h"

#include "tests/harness/checks.h"

namespace rosenets {

class RawCall {
 public:
  // `method` is a full path, or the name of a method of RecommenderService.
  RawCall(const std::shared_ptr<grpc::Channel>& channel, const std::string& method,
          const std::string& token = "") {
    if (!token.empty()) context_.AddMetadata("authorization", "Bearer " + token);
    stream_ = grpc::GenericStub(channel).PrepareCall(
        &context_, method.starts_with('/') ? method : "/rosenets.v1.RecommenderService/" + method,
        &queue_);
    stream_->StartCall(this);
    Await();
  }

  RawCall& Send(const std::string& bytes, bool last = true) {
    const grpc::Slice slice(bytes);
    stream_->Write(grpc::ByteBuffer(&slice, 1),
                   last ? grpc::WriteOptions().set_last_message() : grpc::WriteOptions(), this);
    Await();
    return *this;
  }

  // Returns the next message, or an empty string at the end.
  std::string Read() {
    grpc::ByteBuffer buffer;
    grpc::Slice bytes;
    if (!Read(buffer) || !buffer.DumpToSingleSlice(&bytes).ok()) return "";
    return {bytes.begin(), bytes.end()};
  }

  // Reads to the end, and returns the call's status.
  absl::Status Finish() {
    for (grpc::ByteBuffer ignored; Read(ignored);) {
    }
    grpc::Status status;
    stream_->Finish(&status, this);
    Await();
    return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
  }

  std::string End() { return Outcome(Finish()); }

 private:
  bool Read(grpc::ByteBuffer& buffer) {
    stream_->Read(&buffer, this);
    return Await();
  }

  bool Await() {
    void* tag = nullptr;
    bool ok = false;
    return queue_.Next(&tag, &ok) && ok;
  }

  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream_;
};

}  // namespace rosenets
