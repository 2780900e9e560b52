// Encodes and decodes the messages of a group's log. docs/storage.md describes the bytes. Any
// change to them needs a new kFormat.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/migrate/old_log.h"
#include "storage/store/command.h"

namespace rosenets {

// One commit's worth of commands, as a node published them.
//
// Commands that do not fit in one message are sent ahead in parts, which have no effect by
// themselves. The entry then lists the parts' positions. So it takes effect at one position, whole
// or not at all, and a reader needs no state between messages.
struct Entry {
  Serial serial;
  std::vector<uint64_t> parts;
  std::string_view rest;  // The encoded commands, after what the parts hold.
};

std::string EncodeCommands(std::span<Command* const> commands);
// Returns DataLoss unless `bytes` hold one command, or several for which SharesCommit is true.
absl::StatusOr<std::vector<Command>> DecodeCommands(std::string_view bytes);
// The same for an entry of any format. `format` is the log's at that entry.
absl::StatusOr<LoggedCommands> DecodeAnyCommands(std::string_view bytes, int format);

std::string EncodePart(std::string_view bytes);
// Returns nullopt if the message is not a part. The result points into `message`.
std::optional<std::string_view> DecodePart(std::string_view message);

std::string EncodeEntry(const Entry& entry);
// The result points into `message`.
absl::StatusOr<Entry> DecodeEntry(std::string_view message);

}  // namespace rosenets
