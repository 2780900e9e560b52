// Splits text in any script into words.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rosenets {

// The runs of letters and digits, case folded and in Unicode's compatibility form; in scripts
// without spaces, each pair of neighbouring characters. Sorted, each once. None if `text` is not
// UTF-8.
std::vector<std::string> WordsOf(std::string_view text);

// Returns `text` in lower case, in any script. From the first byte that is not UTF-8, the rest is
// unchanged.
std::string LowerCase(std::string_view text);

}  // namespace rosenets
