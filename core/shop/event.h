// Something that a visitor did with a product, other than buying it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/time/time.h"

#include "core/base/names.h"
#include "core/shop/order.h"
#include "core/shop/product_ids.h"

namespace rosenets {

enum class EventType : uint8_t { kView, kAddToCart, kDismiss };

inline constexpr Names<EventType, 3> kEventTypeNames = {{{"view", EventType::kView},
                                                         {"add to cart", EventType::kAddToCart},
                                                         {"dismiss", EventType::kDismiss}}};

struct Event {
  bool operator==(const Event&) const = default;

  std::string visitor_id;
  std::string product_id;
  std::optional<EventType> type =
      EventType::kView;            // Unset for one that this release does not know.
  std::optional<absl::Time> time;  // Unset is now.
};

// An event as lists use it: that of a product which has a number.
struct KnownEvent {
  Product product;
  EventType type;
};

// Says what is wrong with an event, for a store that keeps those of so many days.
std::optional<Rejection> CheckEvent(const Event& event, absl::Time now, int days);

}  // namespace rosenets
