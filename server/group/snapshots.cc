#include "server/group/snapshots.h"

#include "absl/time/clock.h"
#include "fmt/format.h"
#include "spdlog/spdlog.h"

#include "core/base/background.h"
#include "core/base/bytes.h"
#include "core/base/status_macros.h"
#include "storage/admin/copy.h"
#include "storage/migrate/old_store.h"

// The new node sends a request to the group's subject. One node answers with its store format, its
// commit and a private subject. Each request to that subject returns the next piece, and an empty
// answer marks the end.
namespace rosenets {
namespace {

constexpr absl::Duration kDonorPollInterval = absl::Milliseconds(250);
constexpr absl::Duration kLongestSilence = absl::Seconds(15);

absl::Status NoSnapshot(std::string_view cause) {
  return absl::UnavailableError(
      fmt::format("The log alone cannot fill this node, and no node has given a snapshot. Start "
                  "one that has the data. {}",
                  cause));
}

Path ReplacementIn(const Path& data_dir) { return data_dir / "db.snapshot"; }

}  // namespace

SnapshotDonor::SnapshotDonor(const Log* log, Store* store, std::function<bool()> healthy)
    : log_(log), store_(store), healthy_(std::move(healthy)), thread_([this] { Run(); }) {}

SnapshotDonor::~SnapshotDonor() {
  stopping_ = true;
  thread_.join();
}

void SnapshotDonor::Run() {
  BecomeBackgroundThread("donor");
  while (!stopping_) {
    // The follower reports NATS's faults.
    const std::optional<Nats::Message> request = AwaitRequest().value_or(std::nullopt);
    if (!request) {
      absl::SleepFor(kDonorPollInterval);
    } else if (const absl::Status served = Serve(request->reply); served.ok()) {
      spdlog::info("Sent a snapshot to a new node.");
    } else {
      spdlog::warn("A snapshot for a new node broke off. {}", std::string(served.message()));
    }
  }
}

// It subscribes only while it is free, so that requests go to another node and never pile up.
absl::StatusOr<std::optional<Nats::Message>> SnapshotDonor::AwaitRequest() {
  if (!healthy_()) return std::nullopt;
  ASSIGN_OR_RETURN(const Nats::Subscription requests,
                   log_->nats().Subscribe(log_->Subject("snapshot", store_->log_state().group),
                                          /*shared=*/true));
  while (!stopping_ && healthy_()) {
    ASSIGN_OR_RETURN(std::optional<Nats::Message> request, requests.Next(kDonorPollInterval));
    if (request) return request;
  }
  return std::nullopt;
}

absl::Status SnapshotDonor::Serve(const std::string& reply_subject) {
  Nats& nats = log_->nats();
  const std::string inbox = Nats::NewInbox();
  ASSIGN_OR_RETURN(const Nats::Subscription requests, nats.Subscribe(inbox));
  ASSIGN_OR_RETURN(const size_t limit, nats.MessageBytes());
  ASSIGN_OR_RETURN(CopySource source, CopySource::Of(*store_));
  RETURN_IF_ERROR(nats.Publish(
      reply_subject,
      ByteWriter().Number(kFormat).Number(source.stats().state.commit).Text(inbox).Finish()));
  for (absl::Duration silence; silence < kLongestSilence && !stopping_;
       silence += kDonorPollInterval) {
    ASSIGN_OR_RETURN(const std::optional<Nats::Message> request, requests.Next(kDonorPollInterval));
    if (!request) continue;
    ASSIGN_OR_RETURN(const std::optional<Piece> piece, source.Next(limit));
    if (!piece) return nats.Publish(request->reply, "");
    RETURN_IF_ERROR(
        nats.Publish(request->reply, ByteWriter().Text(piece->file).Text(piece->bytes).Finish()));
    silence = absl::ZeroDuration();
  }
  return absl::AbortedError("It stopped asking, or this node is stopping.");
}

absl::Status FetchSnapshot(const Log& log, const LogIdentity& identity, Folder& folder,
                           absl::FunctionRef<bool()> wanted) {
  const auto ask = [&](const std::string& subject) -> absl::StatusOr<std::string> {
    if (!wanted()) return absl::CancelledError();
    absl::StatusOr<std::string> answer = log.nats().Request(subject, "", kLongestSilence);
    return answer.ok() ? answer : NoSnapshot(std::string(answer.status().message()));
  };
  ASSIGN_OR_RETURN(const std::string offer, ask(log.Subject("snapshot", identity.group)));
  ByteReader in(offer);
  const auto format = static_cast<int>(in.Below(kFormat + 1));  // An older one is then migrated.
  if (format == 0) return NoSnapshot("The one that answered runs a newer release.");
  const uint64_t commit = in.Number();
  const std::string donor(in.Text());
  return FillFolder(folder, {identity.model, format}, commit,
                    [&]() -> absl::StatusOr<std::optional<Piece>> {
                      ASSIGN_OR_RETURN(const std::string answer, ask(donor));
                      if (answer.empty()) return std::nullopt;
                      ByteReader piece(answer);
                      return Piece{std::string(piece.Text()), std::string(piece.Text())};
                    });
}

absl::Status FetchReplacement(const Log& log, const Path& data_dir,
                              absl::FunctionRef<bool()> wanted) {
  const auto fetch = [&] {
    ASSIGN_OR_RETURN(const LogInfo info, log.Describe());
    RETURN_IF_ERROR(RemoveAll(ReplacementIn(data_dir)));
    ASSIGN_OR_RETURN(Folder folder, Folder::Claim(ReplacementIn(data_dir), {.restore = true}));
    RETURN_IF_ERROR(FetchSnapshot(log, info.identity, folder, wanted));
    return Migrate(folder);
  };
  for (absl::Status logged; wanted(); absl::SleepFor(kDonorPollInterval)) {
    absl::Status status = fetch();
    if (status.ok() || absl::IsCancelled(status)) return status;
    if (std::exchange(logged, status) != status)
      spdlog::warn("Waiting for a snapshot. {}", std::string(status.message()));
  }
  return absl::CancelledError();
}

absl::Status InstallReplacement(Folder& folder) {
  const Path path = ReplacementIn(folder.path());
  const absl::StatusOr<Folder::Kind> kind = Folder::Inspect(path);
  if (kind.ok() && kind->format == kFormat && Exists(Folder::DatabaseIn(path))) {
    RETURN_IF_ERROR(folder.ReplaceWith(path));
    spdlog::info("Replaced the store by a peer's snapshot.");
  }
  return RemoveAll(path);
}

}  // namespace rosenets
