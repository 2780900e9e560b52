// Escapes untrusted text, so that it is safe to show in a terminal or a log.
#pragma once

#include <string>
#include <string_view>

namespace rosenets {

// `text` with control characters, direction overrides and invalid UTF-8 written as \x escapes, so
// that it can neither forge a line nor drive a terminal.
std::string Printable(std::string_view text);

// How many bytes at the start of `text` are valid UTF-8.
size_t ValidUtf8Prefix(std::string_view text);

}  // namespace rosenets
