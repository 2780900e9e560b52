// The rule that an email address is one customer, in any letter case.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rosenets {

// Whether the id has one "@" with text on both sides, and no space.
bool IsEmail(std::string_view id);

// Returns the id in lower case if it is an email address with a capital letter, and else nothing.
std::optional<std::string> LowerCaseEmail(std::string_view id);

// Returns the id under which the customer's orders are stored: an email in lower case, and any
// other id as it is.
std::string NormalCustomerId(std::string id);

}  // namespace rosenets
