// Recognises fees, such as postage, that a shop records as if they were products.
#pragma once

#include <string_view>

namespace rosenets {

// Whether a title, or the id of a product without one, names a fee in English, French, German or
// Spanish. "Next Day Carriage" does, and "Carriage clock" does not.
bool NamesAFee(std::string_view name);

}  // namespace rosenets
