// The bytes in a group's log. docs/storage.md describes them; a change here is a new kLogFormat.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/store/command.h"

namespace rosenets {

// One commit's worth of commands, as a node published them.
//
// Commands that do not fit in a message go ahead as parts, which mean nothing by themselves. The
// entry then names their positions. So it takes effect at one position, whole or not at all, and a
// reader carries nothing from one message to the next.
struct Entry {
  Serial serial;
  std::vector<uint64_t> parts;
  std::string_view rest;  // The encoded commands, after what the parts hold.
};

std::string EncodeCommands(std::span<Command* const> commands);
// One command, or several that SharesCommit.
absl::StatusOr<std::vector<Command>> DecodeCommands(std::string_view bytes);

std::string EncodePart(std::string_view bytes);
// Nothing if the message is not a part. The result refers to `message`.
std::optional<std::string_view> DecodePart(std::string_view message);

std::string EncodeEntry(const Entry& entry);
// The result refers to `message`.
absl::StatusOr<Entry> DecodeEntry(std::string_view message);

}  // namespace rosenets
