// RE2's type for a piece of text, which differs between the supported versions.
#pragma once

#include <string_view>

#include "re2/re2.h"

namespace rosenets {

// Where RE2 uses Abseil's own string_view, as on Debian 13, the standard one does not convert to
// it.
inline re2::StringPiece Re2Text(std::string_view text) { return {text.data(), text.size()}; }

}  // namespace rosenets
