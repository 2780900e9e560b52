// Detects products that are probably fees, such as postage with a SKU of its own.

#pragma once

#include <span>
#include <string>
#include <string_view>

namespace rosenets {

// Judges by the title, in English, French, German or Spanish, or by the id if there is no title.
bool LooksLikeFee(std::string_view product_id, std::string_view title);

// Returns a warning with the command that hides these products, or an empty string if there are
// none.
std::string FeeWarning(std::span<const std::string> product_ids);

}  // namespace rosenets
