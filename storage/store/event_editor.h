// Works out what one commit changes in visitors' events.
#pragma once

#include <vector>

#include "storage/store/command.h"
#include "storage/store/commit.h"
#include "storage/store/erasure_marks.h"
#include "storage/store/shop.h"

namespace rosenets {

// It reads no disk, since memory has what names each stored event.
class EventEditor {
 public:
  EventEditor(const Shop& shop, Commit& commit) : shop_(shop), commit_(commit) {}

  void Apply(const RecordEvents& command, Receipt& receipt);
  void Apply(const ExpireEvents& command, Receipt& receipt);

  // Removes the visitor's events from before that time, and returns how many.
  uint32_t Erase(const CustomerKey& visitor, absl::Time before);
  // Removes them all, and leaves a mark that keeps them out of restored backups and imports.
  uint32_t Forget(const CustomerKey& visitor, absl::Time now);

 private:
  std::span<const HeldEvent> EventsOf(const CustomerKey& visitor) const;
  std::vector<HeldEvent>& Edit(const CustomerKey& visitor);

  // Returns false for a duplicate.
  bool Add(const CustomerKey& visitor, const Event& event, absl::Time now);

  const Shop& shop_;
  Commit& commit_;
  ErasureMarks added_;
  uint64_t events_ = shop_.visitors.events();  // These two are as after the commit.
  uint64_t visitors_ = shop_.visitors.size();
};

}  // namespace rosenets
