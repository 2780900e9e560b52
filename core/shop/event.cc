#include "core/shop/event.h"

#include "absl/strings/str_cat.h"

#include "core/shop/limits.h"

namespace rosenets {

std::optional<Rejection> CheckEvent(const Event& event, absl::Time now, int days) {
  using enum Rejection::Code;
  for (const auto& [field, id] :
       {std::pair("visitor_id", &event.visitor_id), {"product_id", &event.product_id}}) {
    if (const absl::Status valid = CheckId(field, *id); !valid.ok())
      return Rejection{id->empty() ? kInvalid : kTooLarge, std::string(valid.message())};
  }
  if (!event.type)
    return Rejection{kInvalid, "type is none that this server knows. Send a value of EventType."};
  if (!event.time) return std::nullopt;
  if (std::optional<Rejection> wrong = CheckTime("event_time", event.time, now)) return wrong;
  if (*event.time < std::max(now - days * absl::Hours(24), absl::UnixEpoch()))
    return Rejection{
        kExpired,
        absl::StrCat("event_time is more than ", days,
                     " days ago. The server's --event-days sets how long events are kept.")};
  return std::nullopt;
}

}  // namespace rosenets
