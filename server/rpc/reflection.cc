#include "server/rpc/reflection.h"

#include <algorithm>
#include <utility>

#include "google/protobuf/descriptor.pb.h"
#include "grpc/health/v1/health.pb.h"

#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "server/node/limits.h"
#include "server/node/requests.h"
#include "server/rpc/bytes.h"

namespace rosenets {
namespace {

using google::protobuf::FileDescriptor;
using Question = grpc::reflection::v1alpha::ServerReflectionRequest;
using Description = grpc::reflection::v1alpha::ServerReflectionResponse;

const google::protobuf::DescriptorPool& Definitions() {
  return *google::protobuf::DescriptorPool::generated_pool();
}

// The file first, then all that it imports.
absl::Status DescribeFile(const FileDescriptor* first, Description& answer) {
  if (first == nullptr) return absl::NotFoundError("The server has no such definition.");
  std::vector<const FileDescriptor*> files = {first};
  for (size_t next = 0; next < files.size(); ++next) {
    const FileDescriptor& file = *files[next];
    google::protobuf::FileDescriptorProto definition;
    file.CopyTo(&definition);
    answer.mutable_file_descriptor_response()->add_file_descriptor_proto(
        definition.SerializeAsString());
    for (int i = 0; i < file.dependency_count(); ++i) {
      if (std::ranges::count(files, file.dependency(i)) == 0) files.push_back(file.dependency(i));
    }
  }
  return absl::OkStatus();
}

// The API is proto3, so none of its types has extensions.
absl::Status FillDescription(const Question& question, const std::vector<std::string>& services,
                             Description& answer) {
  switch (question.message_request_case()) {
    case Question::kListServices:
      for (const std::string& name : services)
        answer.mutable_list_services_response()->add_service()->set_name(name);
      return absl::OkStatus();
    case Question::kFileByFilename:
      return DescribeFile(Definitions().FindFileByName(question.file_by_filename()), answer);
    case Question::kFileContainingSymbol:
      return DescribeFile(Definitions().FindFileContainingSymbol(question.file_containing_symbol()),
                          answer);
    case Question::kFileContainingExtension:
      return absl::NotFoundError("The server has no such extension.");
    case Question::kAllExtensionNumbersOfType:
      if (Definitions().FindMessageTypeByName(question.all_extension_numbers_of_type()) == nullptr)
        return absl::NotFoundError("The server has no such type.");
      answer.mutable_all_extension_numbers_response()->set_base_type_name(
          question.all_extension_numbers_of_type());
      return absl::OkStatus();
    default:
      return absl::UnimplementedError("The server does not know this kind of question.");
  }
}

// An error here ends the stream. One that is in the answer does not.
absl::StatusOr<Description> Describe(const grpc::ByteBuffer& request,
                                     const std::vector<std::string>& services) {
  RETURN_IF_ERROR(CheckLimit("The request", request.Length(), kMaxReflectionRequestBytes, "bytes"));
  const RequestBytes bytes(request);
  Description answer;
  Question& question = *answer.mutable_original_request();
  if (!question.ParseFromArray(bytes.view().data(), static_cast<int>(bytes.view().size())))
    return Unparsable();
  answer.set_valid_host(question.host());
  if (const absl::Status status = FillDescription(question, services, answer); !status.ok()) {
    answer.mutable_error_response()->set_error_code(static_cast<int>(status.code()));
    answer.mutable_error_response()->set_error_message(std::string(status.message()));
  }
  return answer;
}

}  // namespace

class Reflection::Stream final
    : public grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer> {
 public:
  Stream(Reflection* owner, grpc::CallbackServerContext* context)
      : owner_(owner), context_(context) {
    StartRead(&buffer_);
    const MutexLock lock(owner_->mutex_);
    owner_->open_.push_back(context);
    if (owner_->open_.size() <= kMaxReflectionStreams) return;
    owner_->open_.front()->TryCancel();
    owner_->open_.pop_front();
  }

 private:
  void OnReadDone(bool ok) override {
    if (!ok) return Finish(grpc::Status::OK);
    const absl::StatusOr<Description> answer = Describe(buffer_, owner_->services_);
    buffer_.Clear();
    if (!answer.ok()) return Finish(ToGrpc(answer.status()));
    buffer_ = ToBuffer(*answer);
    StartWrite(&buffer_);
  }

  void OnWriteDone(bool ok) override {
    buffer_.Clear();
    if (!ok) return Finish(grpc::Status::CANCELLED);
    StartRead(&buffer_);
  }

  void OnDone() override {
    {
      const MutexLock lock(owner_->mutex_);
      owner_->open_.remove(context_);
    }
    delete this;
  }

  Reflection* owner_;
  grpc::CallbackServerContext* context_;
  grpc::ByteBuffer buffer_;
};

Reflection::Reflection(std::vector<std::string> services) : services_(std::move(services)) {
  for (const auto* member :
       {grpc::health::v1::HealthCheckRequest::descriptor(), Question::descriptor()})
    services_.emplace_back(member->file()->service(0)->full_name());
  services_.emplace_back(grpc::reflection::v1::ServerReflection::service_full_name());
}

Reflection::Reactor* Reflection::Open(grpc::CallbackServerContext* context) {
  return new Stream(this, context);
}

}  // namespace rosenets
