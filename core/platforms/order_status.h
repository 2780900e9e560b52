// What an order's status means. Files and webhooks share this, so that one status has one effect.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace rosenets {

// The values are part of stored revisions, where a higher one wins among versions of the same
// second. They must not change.
enum class OrderState : uint8_t { kUnpaid, kPaid, kCancelled };

// Classifies an order status or a payment status by its words, such as "Awaiting check payment".
// Returns nothing if they do not settle it. The caller removes accents first.
std::optional<OrderState> OrderStateOf(std::string_view status);

}  // namespace rosenets
