#include "storage/store/event_editor.h"

#include <algorithm>

#include "fmt/format.h"

#include "core/base/hash.h"
#include "storage/disk/events.h"
#include "storage/disk/hashes.h"

namespace rosenets {
namespace {

constexpr size_t kVisitorsPerExpiry = 10'000;

int64_t MillisecondsOf(const HeldEvent& event) { return event.stamp.milliseconds(); }

// The oldest, but browsing on must not undo "not interested", so dismissals keep up to half of the
// places.
auto NextToGo(const std::vector<HeldEvent>& events) {
  const auto is_dismissal = [](const HeldEvent& event) {
    return event.stamp.type() == EventType::kDismiss;
  };
  const bool too_many =
      2 * static_cast<size_t>(std::ranges::count_if(events, is_dismissal)) > kMaxEventsOfVisitor;
  return std::ranges::find(events, too_many, is_dismissal);
}

Rejection TooManyEvents() {
  return {Rejection::Code::kTooLarge,
          fmt::format("The store is at its limit of {} events or {} visitors. Send none for "
                      "crawlers, or lower the server's --event-days.",
                      kMaxStoredEvents, kMaxVisitors)};
}

}  // namespace

std::span<const HeldEvent> EventEditor::EventsOf(const CustomerKey& visitor) const {
  const auto edited = commit_.visitors.find(visitor);
  return edited != commit_.visitors.end() ? edited->second : shop_.visitors.Of(visitor);
}

std::vector<HeldEvent>& EventEditor::Edit(const CustomerKey& visitor) {
  const auto [edited, is_new] = commit_.visitors.try_emplace(visitor);
  if (is_new) {
    const std::span<const HeldEvent> held = shop_.visitors.Of(visitor);
    edited->second.reserve(held.size() + 1);
    edited->second.assign(held.begin(), held.end());
  }
  return edited->second;
}

bool EventEditor::Add(const CustomerKey& visitor, const Event& event, absl::Time now) {
  const absl::Time time = std::min(event.time.value_or(now), now);
  if (shop_.erased.HasErasedEvent(visitor, time) || added_.HasErasedEvent(visitor, time))
    return false;
  HeldEvent held{EventStamp(time, *event.type), HashText(event.product_id)};
  std::vector<HeldEvent>& events = Edit(visitor);
  const auto same_time =
      std::ranges::equal_range(events, held.stamp.milliseconds(), {}, MillisecondsOf);
  const auto is_same = [&](const HeldEvent& other) {
    return other.product_hash == held.product_hash && other.stamp.type() == event.type;
  };
  if (event.time && std::ranges::any_of(same_time, is_same)) return false;
  if (!same_time.empty()) held.stamp = same_time.back().stamp.Next(*event.type);
  if (held.stamp.milliseconds() != absl::ToUnixMillis(time)) return false;

  visitors_ += events.empty() ? 1 : 0;
  events.insert(same_time.end(), held);
  commit_.Write(EventKey(visitor, held.stamp), EncodeEvent(event));
  if (events.size() <= kMaxEventsOfVisitor) {
    ++events_;
    return true;
  }
  const auto goes = NextToGo(events);
  commit_.Write(EventKey(visitor, goes->stamp), std::nullopt);
  events.erase(goes);
  return true;
}

void EventEditor::Apply(const RecordEvents& command, Receipt& receipt) {
  commit_.mutations.reserve(commit_.mutations.size() + command.events.size() + 3);
  commit_.visitors.reserve(commit_.visitors.size() + command.events.size());
  for (int index = 0; index < std::ssize(command.events); ++index) {
    const Event& event = command.events[index];
    std::optional<Rejection> rejection = CheckEvent(event, command.now, command.days);
    const CustomerKey visitor = KeyOfCustomer(event.visitor_id);
    if (!rejection &&
        (events_ >= kMaxStoredEvents || (visitors_ >= kMaxVisitors && EventsOf(visitor).empty())))
      rejection = TooManyEvents();
    if (rejection) {
      receipt.rejections.emplace_back(index, *std::move(rejection));
    } else {
      ++(Add(visitor, event, command.now) ? receipt.accepted : receipt.duplicates);
    }
  }
}

void EventEditor::Apply(const ExpireEvents& command, Receipt& receipt) {
  const absl::Time cutoff = command.now - command.days * absl::Hours(24);
  std::vector<CustomerKey> due;
  shop_.visitors.ForEach([&, first_kept = absl::ToUnixMillis(cutoff)](
                             const CustomerKey& visitor, std::span<const HeldEvent> events) {
    if (MillisecondsOf(events[0]) < first_kept) due.push_back(visitor);
  });
  if (due.size() > kVisitorsPerExpiry) {  // The smallest keys, so that the choice repeats.
    std::ranges::nth_element(due, due.begin() + kVisitorsPerExpiry);
    due.resize(kVisitorsPerExpiry);
  }
  for (const CustomerKey& visitor : due) receipt.removed_events += Erase(visitor, cutoff);
}

uint32_t EventEditor::Erase(const CustomerKey& visitor, absl::Time before) {
  const auto goes = [&](const HeldEvent& event) { return event.stamp.time() < before; };
  const auto count = static_cast<uint32_t>(std::ranges::count_if(EventsOf(visitor), goes));
  if (count == 0) return 0;
  std::vector<HeldEvent>& events = Edit(visitor);
  for (const HeldEvent& event : std::span(events).first(count))
    commit_.Write(EventKey(visitor, event.stamp), std::nullopt);
  std::erase_if(events, goes);
  events_ -= count;
  visitors_ -= events.empty() ? 1 : 0;
  commit_.purge.insert(kPurgeEvents);
  return count;
}

uint32_t EventEditor::Forget(const CustomerKey& visitor, absl::Time now) {
  commit_.PutMark({KeyOfErasedEvents(visitor), now}, shop_.erased, added_);
  return Erase(visitor, absl::InfiniteFuture());
}

}  // namespace rosenets
