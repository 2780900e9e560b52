#include "proto/logs_compat.h"

#include "google/protobuf/message.h"
#include "grpc/support/log.h"
#include "grpcpp/version_info.h"

// Protobuf 22 and gRPC 1.65 replaced their own logging with Abseil's.
#define ROSENETS_PROTOBUF_LOGS_TO_ABSEIL (GOOGLE_PROTOBUF_VERSION >= 4022000)
#define ROSENETS_GRPC_LOGS_TO_ABSEIL (GRPC_CPP_VERSION_MAJOR > 1 || GRPC_CPP_VERSION_MINOR >= 65)

#if ROSENETS_PROTOBUF_LOGS_TO_ABSEIL
#include "absl/log/globals.h"
#include "absl/log/initialize.h"
#include "absl/log/log_sink_registry.h"
#endif

namespace rosenets {
namespace {

// The libraries' callbacks take no argument that could carry it.
void (*log_handler)(std::string_view) = nullptr;

#if ROSENETS_PROTOBUF_LOGS_TO_ABSEIL
class HandlerSink final : public absl::LogSink {
  void Send(const absl::LogEntry& entry) override {
    if (entry.log_severity() >= absl::LogSeverity::kWarning)
      log_handler({entry.text_message().data(), entry.text_message().size()});
  }
};
#endif

}  // namespace

void RedirectLibraryLogs(void (*handler)(std::string_view message)) {
  log_handler = handler;
#if ROSENETS_PROTOBUF_LOGS_TO_ABSEIL
  absl::InitializeLog();
  absl::SetStderrThreshold(absl::LogSeverityAtLeast::kFatal);
  absl::AddLogSink(new HandlerSink);
#else
  google::protobuf::SetLogHandler([](google::protobuf::LogLevel /*level*/, const char* /*file*/,
                                     int /*line*/, const std::string& text) { log_handler(text); });
#endif
#if !ROSENETS_GRPC_LOGS_TO_ABSEIL
  gpr_set_log_function([](gpr_log_func_args* entry) { log_handler(entry->message); });
#endif
}

}  // namespace rosenets
