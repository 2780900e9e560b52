// Holds the events of the files that are read, on disk if they are many.
#pragma once

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "client/import/text/spool.h"
#include "core/base/bytes.h"
#include "core/shop/event.h"

namespace rosenets {

class EventSpool {
 public:
  // The event has a type and a time.
  absl::Status Add(const Event& event) {
    ++size_;
    ByteWriter out;
    out.Text(event.visitor_id)
        .Text(event.product_id)
        .Number(static_cast<uint64_t>(*event.type))
        .Time(*event.time);
    return spool_.Add("", out.Finish());
  }

  uint64_t size() const { return size_; }

  // In the order in which they were added.
  absl::Status ForEach(absl::FunctionRef<absl::Status(const Event&)> visit) {
    return spool_.ForEach([&](std::string_view /*key*/, std::string_view value) {
      ByteReader in(value);
      const Event event{std::string(in.Text()), std::string(in.Text()),
                        static_cast<EventType>(in.Number()), in.Time()};
      return visit(event);
    });
  }

 private:
  Spool spool_;
  uint64_t size_ = 0;
};

}  // namespace rosenets
