#include "core/tune/event_log.h"

#include <algorithm>

#include "core/shop/email.h"

namespace rosenets {

void EventLog::Add(const Event& event) {
  std::vector<Entry>& entries = visitors_[NormalCustomerId(event.visitor_id)];
  const int64_t time = absl::ToUnixMillis(*event.time);
  entries.insert(std::ranges::upper_bound(entries, time, {}, &Entry::milliseconds),
                 {time, products_.Add(event.product_id), *event.type});
  ++size_;
}

std::span<const EventLog::Entry> EventLog::Before(const Order& order) const {
  for (const std::string* id : {&order.visitor_id, &order.customer_id}) {
    const auto found = visitors_.find(NormalCustomerId(*id));
    if (found != visitors_.end())
      return EntriesBefore(found->second, absl::ToUnixMillis(*order.time));
  }
  return {};
}

std::span<const EventLog::Entry> EntriesBefore(std::span<const EventLog::Entry> entries,
                                               int64_t milliseconds) {
  return {entries.begin(),
          std::ranges::lower_bound(entries, milliseconds, {}, &EventLog::Entry::milliseconds)};
}

}  // namespace rosenets
