// Reads the commands in a group's log of format 1, 2 or 3, as today's commands.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "storage/store/command.h"

namespace rosenets {

// The commands of one entry.
struct LoggedCommands {
  std::vector<Command> commands;
  // To be applied first, because old entries name a customer by the hash of an email as it is
  // spelt.
  std::vector<Merge> spellings;
};

// `format` is the log's at that entry. Returns nothing if the bytes are malformed.
std::optional<LoggedCommands> DecodeOldCommands(std::string_view bytes, int format);

}  // namespace rosenets
