// Text in any script: escaping it for a terminal or a log, and splitting it into words.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rosenets {

// `text` with control characters, direction overrides and invalid UTF-8 written as \x escapes, so
// that it can neither forge a line nor drive a terminal.
std::string Printable(std::string_view text);

// How many bytes at the start of `text` are valid UTF-8.
size_t ValidUtf8Prefix(std::string_view text);

// The runs of letters and digits of WithoutCaseAndAccents(text); in scripts without spaces, each
// pair of neighbouring characters. Sorted, each once.
std::vector<std::string> WordsOf(std::string_view text);

// Returns the character with this code, or nothing if there is none.
std::string Utf8Of(uint32_t code);

// Returns `text` in lower case, in any script. From the first byte that is not UTF-8, the rest is
// unchanged.
std::string LowerCase(std::string_view text);

// "Red  Mug" and "REDMUG" both give "redmug". Empty if `text` is not UTF-8.
std::string WithoutCaseAndSpaces(std::string_view text);

// "Café" gives "cafe", and "Łódź" gives "lodz". Marks that are part of a letter, such as Hindi's
// vowels, stay. Empty if `text` is not UTF-8.
std::string WithoutCaseAndAccents(std::string_view text);

// How many of a terminal's columns it takes. A CJK character takes two.
size_t ColumnsOf(std::string_view text);

}  // namespace rosenets
