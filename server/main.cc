#include <sys/stat.h>

#include <csignal>

#include "absl/synchronization/mutex.h"
#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "server/config.h"
#include "server/logging.h"
#include "server/server.h"

namespace rosenets {
namespace {

absl::Status Serve(Config config) {
  // Blocked before any thread starts, so that only this one takes them.
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is a full disk, not a reason to die.
  // Debian builds Abseil with this on. It takes a global lock for each of gRPC's mutexes.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  umask(S_IRWXG | S_IRWXO);

  const auto sleep_for = [&](absl::Duration duration) {
    const timespec limit = absl::ToTimespec(duration);
    const int signal = sigtimedwait(&signals, nullptr, &limit);
    return signal != SIGTERM && signal != SIGINT;
  };
  while (true) {
    ASSIGN_OR_RETURN(const std::unique_ptr<Server> server, Server::Start(config));
    absl::Status status = server->Load(sleep_for);
    while (status.ok() && !server->wants_restart() && sleep_for(absl::Milliseconds(500)))
      status = server->Tick();
    if (!absl::IsCancelled(status)) RETURN_IF_ERROR(status);
    if (!server->wants_restart()) {
      spdlog::info("Stopping.");
      return absl::OkStatus();
    }
    spdlog::info("Restarting, to serve the snapshot.");
    config.node.restore.clear();
    config.node.salvage.clear();
    config.node.refound.clear();
    config.node.rebuild = false;
  }
}

}  // namespace
}  // namespace rosenets

int main(int argc, char** argv) try {
  const std::variant<rosenets::Config, int> read = rosenets::ReadConfig(argc, argv);
  const auto* config = std::get_if<rosenets::Config>(&read);
  if (config == nullptr) return *std::get_if<int>(&read);
  rosenets::SetUpLogging(config->log_format == "json");
  const absl::Status status = rosenets::Serve(*config);
  if (status.ok()) return 0;
  spdlog::error("{}", std::string(status.message()));
  return 1;
} catch (const std::exception& error) {  // Above all, memory running out.
  fprintf(stderr, "rosenets-server: %s\n", error.what());
  return 1;
}
