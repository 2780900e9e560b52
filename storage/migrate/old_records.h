// What today's rules need done to the orders, merges and tunings of formats 1 to 3, wherever those
// come from.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "storage/disk/format.h"

namespace rosenets {

// Formats 1 and 2 did not record where an order came from, so it may be a platform's.
void SetSourceUnknown(Order& order);

// Formats 1 to 3 hashed an email as it was spelt, in merges and in commands. Returns the merge that
// leads from such a hash to the customer, or nothing if the id has no other spelling.
std::optional<Merge> MergeOfSpelling(std::string_view customer_id);

// If `record` is a tuning record of format 2 or 3, returns what takes its place. That is empty, so
// that a scorer is trained anew, unless the operator had turned tuning off.
std::optional<std::string> MigrateTuning(std::string_view record);

}  // namespace rosenets
