#include "core/bytes.h"

namespace rosenets {
namespace {

constexpr uint64_t kTimed = 1;
constexpr uint64_t kCancelled = 2;
constexpr uint64_t kSupersede = 4;

}  // namespace

ByteWriter& ByteWriter::Time(absl::Time time) {
  const timespec parts = absl::ToTimespec(time);
  return Signed(parts.tv_sec).Number(parts.tv_nsec);
}

absl::Time ByteReader::Time() {
  const absl::Time seconds = absl::FromUnixSeconds(Signed());
  return seconds + absl::Nanoseconds(Below(1'000'000'000));
}

ByteWriter& ByteWriter::WholeOrder(const Order& order) {
  Number((order.time ? kTimed : 0) | (order.cancelled ? kCancelled : 0) |
         (order.supersede ? kSupersede : 0));
  Text(order.customer_id).Text(order.order_id).Number(order.revision);
  if (order.time) Time(*order.time);
  Number(order.lines.size());
  for (const Line& line : order.lines) Text(line.product_id).Signed(line.quantity);
  return *this;
}

Order ByteReader::WholeOrder() {
  Order order;
  const uint64_t flags = Below(2 * kSupersede);
  order.cancelled = (flags & kCancelled) != 0;
  order.supersede = (flags & kSupersede) != 0;
  order.customer_id = Text();
  order.order_id = Text();
  order.revision = Number();
  if ((flags & kTimed) != 0) order.time = Time();
  order.lines.resize(Count());
  for (Line& line : order.lines) {
    line.product_id = Text();
    const int64_t quantity = Signed();
    line.quantity = static_cast<int32_t>(quantity);
    if (line.quantity != quantity) Fail();
  }
  return order;
}

}  // namespace rosenets
