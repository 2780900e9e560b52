// Parses the --config file.
//
// CLI11's own reader is not used: it would let the file override the environment and would split a
// value at its spaces, and its errors do not name the line.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace rosenets {

struct FileSetting {
  int line;
  std::string key;                  // With dashes for underscores.
  std::vector<std::string> values;  // One, unless it is a list. A key alone has "true".
  bool key_alone = false;
  bool is_list = false;
  // In `/srv/shop #2`, the # may have been meant as part of the value.
  bool doubtful_comment = false;
};

// Reads lines of KEY = VALUE. A value is the rest of its line up to a # that follows a space, or a
// quoted string, or a list such as [A, B]. There are no escape sequences. Errors name the file and
// the line, but never a value, which may be a password.
absl::StatusOr<std::vector<FileSetting>> ReadConfigFile(const std::string& path);

}  // namespace rosenets
