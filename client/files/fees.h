// Products that are probably fees, such as postage with a code of its own.

#pragma once

#include <span>
#include <string>
#include <string_view>

namespace rosenets {

// By its title in English, French, German or Spanish; without one, by its id.
bool LooksLikeFee(std::string_view product_id, std::string_view title);

// For people: names these products, and gives the command that hides them. Empty if there are none.
std::string FeeWarning(std::span<const std::string> product_ids);

}  // namespace rosenets
