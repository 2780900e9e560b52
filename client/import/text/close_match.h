// Finds the id that a mistyped one probably stands for.
#pragma once

#include <optional>
#include <span>
#include <string_view>

namespace rosenets {

// Returns the first of the candidates that are fewest edits from `typed`, ignoring ASCII case. An
// edit inserts, deletes or replaces a byte, or swaps two neighbours. A match may need one edit for
// every three bytes, and two at most.
std::optional<std::string_view> CloseMatch(std::string_view typed,
                                           std::span<const std::string_view> candidates);

}  // namespace rosenets
