// Normalises customer ids that are email addresses.

#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rosenets {

// Returns the lower-case spelling that this id should be merged with. Returns nothing unless the id
// is an email address with a capital letter.
std::optional<std::string> LowerCaseEmail(std::string_view id);

}  // namespace rosenets
