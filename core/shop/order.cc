#include "core/shop/order.h"

#include <algorithm>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

#include "core/base/text.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

Rejection LongId(const std::string& field, const std::string& id) {
  return {Rejection::Code::kTooLarge,
          absl::StrCat(field, " has ", id.size(), " bytes; the limit is ", kMaxIdBytes,
                       ". Send a shorter id.")};
}

std::optional<Rejection> CheckLines(const Order& order) {
  if (order.lines.empty() && !order.cancelled) {
    return Rejection{Rejection::Code::kInvalid,
                     "lines is empty. Send at least one line, or mark the order cancelled."};
  }
  if (order.lines.size() > kMaxOrderLines) return TooManyLines(order.lines.size());
  for (size_t i = 0; i < order.lines.size(); ++i) {
    const std::string& id = order.lines[i].product_id;
    if (!id.empty() && id.size() <= kMaxIdBytes) continue;
    const std::string field = absl::StrCat("lines[", i, "].product_id");
    if (!id.empty()) return LongId(field, id);
    return Rejection{Rejection::Code::kInvalid, field + " is empty. Every line needs a product."};
  }
  return std::nullopt;
}

bool IsCurrency(const std::string& code) {
  return code.size() == 3 && std::ranges::all_of(code, absl::ascii_isupper);
}

std::optional<Rejection> CheckDetails(const Order& order) {
  if (order.visitor_id.size() > kMaxIdBytes) return LongId("visitor_id", order.visitor_id);
  if (!order.currency.empty() && !IsCurrency(order.currency)) {
    return Rejection{Rejection::Code::kInvalid,
                     "currency is not an ISO 4217 code. Send three capitals, such as EUR."};
  }
  for (size_t i = 0; i < order.lines.size(); ++i) {
    const Line& line = order.lines[i];
    if (line.placement.size() > kMaxIdBytes)
      return LongId(absl::StrCat("lines[", i, "].placement"), line.placement);
    if (line.price == kMalformedMoney || line.total == kMalformedMoney) {
      return Rejection{
          Rejection::Code::kInvalid,
          absl::StrCat("lines[", i, line.price == kMalformedMoney ? "].price " : "].total ",
                       std::string(kMoneyRule))};
    }
  }
  return std::nullopt;
}

std::optional<Rejection> CheckSource(const OrderSource& source) {
  absl::Status status = CheckPlatformId(source.platform, source.shop, source.id);
  status.Update(CheckIdLength("order_id", source.order_id));
  status.Update(CheckLimit("other_customer_ids", source.other_customer_ids.size(),
                           kMaxOtherCustomerIds, "ids"));
  for (const std::string& id : source.other_customer_ids)
    status.Update(CheckIdLength("other_customer_ids", id));
  if (status.ok()) return std::nullopt;
  return Rejection{Rejection::Code::kInvalid, absl::StrCat("source.", status.message())};
}

auto Purchased(const Line& line) {
  return std::pair<std::string_view, int32_t>(line.product_id, line.quantity);
}

bool HasLineDetails(const Line& line) {
  return line.price || line.total || !line.placement.empty();
}

bool SameContent(const Order& stored, const Order& order) {
  if (stored.cancelled || order.cancelled) return stored.cancelled == order.cancelled;
  return std::ranges::equal(stored.lines, order.lines, {}, Purchased, Purchased) &&
         (!order.time || order.time == stored.time);
}

// Whether a version with the same content gives a line another price or total. A platform's formats
// differ in what they call the price, so its orders are not compared.
bool IsRepriced(const Order& stored, const Order& order) {
  const auto agree = [](const Line& a, const Line& b) {
    if ((!a.price && !a.total) || (!b.price && !b.total)) return true;
    return (!a.price || !b.price || a.price == b.price) && RevenueOf(a) == RevenueOf(b);
  };
  return !order.cancelled && !order.source && !stored.source &&
         !std::ranges::equal(stored.lines, order.lines, agree);
}

// When the shop last changed this version, or else when it was known to hold.
absl::Time TimeOfVersion(const Order& order) {
  const uint64_t seconds = order.source ? order.revision >> kRevisionSecondsShift : 0;
  const absl::Time changed = absl::FromUnixSeconds(static_cast<int64_t>(seconds));
  return std::max(changed, order.as_of.value_or(changed));
}

absl::int128 RevenueOf(const Order& order) {
  absl::int128 revenue = 0;
  for (const Line& line : order.lines) revenue += RevenueOf(line);
  return revenue;
}

}  // namespace

absl::int128 RevenueOf(const Line& line) {
  if (!line.total || line.quantity == 0)
    return absl::int128(line.price.value_or(0)) * line.quantity;
  return line.quantity < 0 ? -*line.total : *line.total;
}

void SetTotal(Money total, Line& line) {
  const bool follows =
      line.price && absl::int128(*line.price) * std::abs(int64_t{line.quantity}) == total;
  line.total = follows ? std::nullopt : std::optional(total);
}

void SpreadDeduction(Money amount, std::vector<Line>& lines) {
  constexpr Money kCent = kMoneyUnit / 100;
  absl::int128 left = 0;
  for (const Line& line : lines) left += std::max<absl::int128>(RevenueOf(line), 0);
  if (amount <= 0 || left > kMostMoney) return;
  const Money step = amount % kCent == 0 ? kCent : 1;
  for (Line& line : lines) {
    const absl::int128 revenue = RevenueOf(line);
    if (revenue <= 0) continue;
    const absl::int128 fair = (revenue * amount / left + step / 2) / step * step;
    left -= revenue;
    // The later lines must be able to bear the rest.
    const absl::int128 part =
        std::min(std::max(std::min<absl::int128>(fair, amount), amount - left), revenue);
    amount -= static_cast<Money>(part);
    SetTotal(static_cast<Money>(revenue - part), line);
  }
}

Rejection TooManyLines(size_t lines) {
  return {Rejection::Code::kTooLarge, absl::StrCat("lines has ", lines, " entries; the limit is ",
                                                   kMaxOrderLines, ". Split the order.")};
}

std::optional<Rejection> CheckTime(const char* field, std::optional<absl::Time> time,
                                   absl::Time now) {
  if (!time || (*time >= absl::UniversalEpoch() && *time <= now + kMaxTimeAhead))
    return std::nullopt;
  if (*time > now) {
    return Rejection{
        Rejection::Code::kFutureTime,
        absl::StrCat(
            field, " is more than a day ahead. Check that milliseconds were not sent as seconds.")};
  }
  return Rejection{
      Rejection::Code::kInvalid,
      absl::StrCat(
          field,
          " is not a valid time. Send seconds since 1970, and nanos from 0 to 999,999,999.")};
}

std::optional<Rejection> CheckOrder(const Order& order, absl::Time now) {
  if (order.order_id.empty()) {
    return Rejection{Rejection::Code::kInvalid,
                     "order_id is empty. Send the shop's id, so that a retry is recognised."};
  }
  if (order.order_id.size() > kMaxIdBytes) return LongId("order_id", order.order_id);
  if (order.customer_id.size() > kMaxIdBytes) return LongId("customer_id", order.customer_id);
  std::optional<Rejection> rejection = CheckTime("purchase_time", order.time, now);
  if (!rejection) rejection = CheckLines(order);
  if (!rejection) rejection = CheckDetails(order);
  return rejection || !order.source ? rejection : CheckSource(*order.source);
}

bool IsOutdated(const Order& order, const Order& stored) {
  return order.as_of && order.revision <= stored.revision &&
         TimeOfVersion(order) < TimeOfVersion(stored);
}

Verdict Reconcile(const Order* stored, absl::Time now, Order& order) {
  order.unpaid &= order.cancelled;
  const bool supersedes = stored != nullptr && RankOfVersion(order) <= RankOfVersion(*stored);
  if (stored != nullptr && IsOutdated(order, *stored)) return Verdict::kDuplicate;
  if (supersedes) {
    if (SameContent(*stored, order) && !(order.supersede && IsRepriced(*stored, order)))
      return Verdict::kDuplicate;
    if (!order.supersede && !(stored->unpaid && order.as_of)) {
      return RankOfVersion(order) < RankOfVersion(*stored) ? Verdict::kDuplicate
                                                           : Verdict::kConflict;
    }
    if (!order.cancelled && stored->revision == UINT64_MAX) return Verdict::kConflict;
    order.revision = stored->revision + (order.cancelled ? 0 : 1);
  }
  if (!order.time) order.time = stored != nullptr ? stored->time : now;
  if (order.cancelled) order.lines.clear();
  order.supersede = false;
  // A platform's revision has its own time. File systems round theirs down.
  if (order.source && order.revision >> kRevisionSecondsShift > 0 && !supersedes) {
    order.as_of.reset();
  } else if (order.as_of) {
    order.as_of = std::min(*order.as_of, now);
  } else if (stored != nullptr) {
    order.as_of = absl::FromUnixSeconds(absl::ToUnixSeconds(now));
  }
  if (stored != nullptr) FillDetails(*stored, order);
  if (order.visitor_erased) order.visitor_id.clear();
  return Verdict::kAccepted;
}

bool HasDetails(const Order& order) {
  return !order.currency.empty() || !order.visitor_id.empty() || order.visitor_erased ||
         std::ranges::any_of(order.lines, HasLineDetails);
}

void FillDetails(const Order& other, Order& order) {
  if (order.currency.empty()) order.currency = other.currency;
  if (order.visitor_id.empty()) order.visitor_id = other.visitor_id;
  order.visitor_erased |= other.visitor_erased;
  if (order.visitor_erased) order.visitor_id.clear();
  if (std::ranges::none_of(other.lines, HasLineDetails)) return;

  // A product's lines are matched in turn, and the last one serves for any further lines.
  absl::flat_hash_map<std::string_view, std::vector<const Line*>> lines;
  std::for_each(other.lines.rbegin(), other.lines.rend(),
                [&](const Line& line) { lines[line.product_id].push_back(&line); });
  for (Line& line : order.lines) {
    std::vector<const Line*>& left = lines[line.product_id];
    if (left.empty()) continue;
    if (!line.price && !line.total) {
      line.price = left.back()->price;
      if (line.quantity == left.back()->quantity) line.total = left.back()->total;
    }
    if (line.placement.empty()) line.placement = left.back()->placement;
    if (left.size() > 1) left.pop_back();
  }
}

void DropBadDetails(Order& order) {
  const auto drop_if_bad = [](std::string& text) {
    if (text.size() > kMaxIdBytes || ValidUtf8Prefix(text) < text.size()) text.clear();
  };
  absl::AsciiStrToUpper(&order.currency);
  if (!IsCurrency(order.currency)) order.currency.clear();
  drop_if_bad(order.visitor_id);
  for (Line& line : order.lines) {
    drop_if_bad(line.placement);
    if (line.price == kMalformedMoney) line.price.reset();
    if (line.total == kMalformedMoney) line.total.reset();
  }
}

void FillFromDuplicate(const Order& duplicate, Order& stored) {
  const auto sorted = [](const Order& order) {
    std::vector<std::pair<std::string_view, int32_t>> lines(order.lines.size());
    std::ranges::transform(order.lines, lines.begin(), Purchased);
    std::ranges::sort(lines);
    return lines;
  };
  if (sorted(duplicate) != sorted(stored))
    return FillDetails({.visitor_erased = duplicate.visitor_erased}, stored);
  // Discounts and refunds only grow, and a file that lacks them shows too much.
  const auto has_total = [](const Line& line) { return line.total.has_value(); };
  if (duplicate.as_of && TimeOfVersion(duplicate) >= TimeOfVersion(stored) &&
      std::ranges::any_of(duplicate.lines, has_total) && RevenueOf(duplicate) < RevenueOf(stored)) {
    Order priced = stored;
    for (Line& line : priced.lines) line.price = line.total = std::nullopt;
    FillDetails(duplicate, priced);
    const auto has_price = [](const Line& line) { return line.price.has_value(); };
    if (std::ranges::count_if(priced.lines, has_price) >=
        std::ranges::count_if(stored.lines, has_price))
      stored = std::move(priced);
  }
  FillDetails(duplicate, stored);
}

bool ReplaysBefore(const Order& a, const Order& b) {
  return std::tie(a.time, a.order_id) < std::tie(b.time, b.order_id);
}

Day DayOf(absl::Time time) { return std::max<int64_t>(0, absl::ToUnixSeconds(time) / 86'400); }

bool IsDerivedOrderId(std::string_view order_id) {
  const auto is_digit = [](char c) { return absl::ascii_isxdigit(c) && !absl::ascii_isupper(c); };
  return order_id.size() == 25 && order_id[8] == '-' &&
         std::ranges::count_if(order_id, is_digit) == 24;
}

bool HasReturn(const Order& order) {
  return std::ranges::any_of(order.lines, [](const Line& line) { return line.quantity < 0; });
}

std::vector<const Order*> PointersTo(const std::vector<Order>& orders) {
  std::vector<const Order*> pointers;
  pointers.reserve(orders.size());
  for (const Order& order : orders) pointers.push_back(&order);
  return pointers;
}

namespace {

constexpr uint64_t kTimed = 1;
constexpr uint64_t kCancelled = 2;
constexpr uint64_t kSupersede = 4;

}  // namespace

ByteWriter& WriteOrder(const Order& order, ByteWriter& out) {
  out.Number((order.time ? kTimed : 0) | (order.cancelled ? kCancelled : 0) |
             (order.supersede ? kSupersede : 0));
  out.Text(order.customer_id).Text(order.order_id).Number(order.revision);
  if (order.time) out.Time(*order.time);
  out.Number(order.lines.size());
  for (const Line& line : order.lines) out.Text(line.product_id).Signed(line.quantity);
  return out;
}

Order ReadOrder(ByteReader& in) {
  Order order;
  const uint64_t flags = in.Below(2 * kSupersede);
  order.cancelled = (flags & kCancelled) != 0;
  order.supersede = (flags & kSupersede) != 0;
  order.customer_id = in.Text();
  order.order_id = in.Text();
  order.revision = in.Number();
  if ((flags & kTimed) != 0) order.time = in.Time();
  order.lines.resize(in.Count());
  for (Line& line : order.lines) {
    line.product_id = in.Text();
    const int64_t quantity = in.Signed();
    line.quantity = static_cast<int32_t>(quantity);
    if (line.quantity != quantity) in.Fail();
  }
  return order;
}

}  // namespace rosenets
