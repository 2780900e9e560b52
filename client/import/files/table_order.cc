#include "client/import/files/table_order.h"

#include <algorithm>

#include "fmt/format.h"

#include "client/import/files/order_spool.h"
#include "client/import/text/cells.h"

namespace rosenets {
namespace {

OrderSource SourceOf(const TableRow& head, std::string_view platform) {
  OrderSource source{.platform = std::string(platform),
                     .id = head.order.platform_id,
                     .anonymized = head.order.anonymized,
                     .only_if_stored = head.order.anonymized};
  for (const std::string& id : {head.order.user_id, head.order.email}) {
    if (!id.empty() && id != head.customer_id) source.other_customer_ids.push_back(id);
  }
  return source;
}

// Takes off what the order's own discount and refund add to those of its lines.
void SpreadOrderAmounts(const OrderFields& order, std::vector<Line>& lines) {
  absl::int128 discount = order.discount;
  absl::int128 revenue = 0;
  for (const Line& line : lines) {
    revenue += RevenueOf(line);

    const absl::int128 gross = RevenueOf({.quantity = line.quantity, .price = line.price});
    if (line.total && gross > *line.total) discount -= gross - *line.total;
  }
  // What the subtotal does not show of it was a discount on the shipping, if that can be.
  if (order.subtotal > 0 && discount - (revenue - order.subtotal) <= order.shipping)
    discount = std::min(discount, revenue - order.subtotal);
  SpreadDeduction(static_cast<Money>(std::clamp<absl::int128>(discount, 0, kMostMoney)), lines);
  SpreadDeduction(order.refund, lines);
}

}  // namespace

TableRow SummariseRows(const std::vector<TableRow>& rows, DateOrder date_order) {
  TableRow head{.order_id = rows.front().order_id, .line_number = rows.front().line_number};
  std::optional<absl::Time> earliest;
  for (const TableRow& row : rows) {
    if (head.customer_id.empty()) head.customer_id = row.customer_id;
    if (!head.state) std::tie(head.state, head.status) = std::tie(row.state, row.status);
    const std::optional<absl::Time>& time = row.time.In(date_order);
    if (time && (!earliest || time < earliest)) earliest = time;
    head.order.FillFrom(row.order);
  }
  head.time = {earliest, earliest};
  return head;
}

void JoinOrder(const TableRow& order, TableRow& head, std::vector<TableRow>& rows) {
  if (!order.customer_id.empty()) head.customer_id = order.customer_id;
  if (order.time.day_first) head.time = order.time;
  head.order.FillFrom(order.order);
  if (!order.state) return;
  std::tie(head.state, head.status) = std::tie(order.state, order.status);
  // A line may be cancelled in an order that is paid, but not the reverse.
  for (TableRow& row : rows) {
    if (order.state != OrderState::kPaid) row.state.reset();
  }
}

void TakeOffRefunds(std::vector<TableRow>& rows, ImportSummary& summary) {
  for (const TableRow& refund : rows) {
    if (!refund.is_refund) continue;
    int64_t units = std::abs(int64_t{refund.line.quantity});
    bool found = false;
    for (TableRow& row : rows) {
      if (row.is_refund || row.line.product_id != refund.line.product_id) continue;
      found = true;
      const int64_t taken = TakeOffUnits(units, row.line);
      units -= taken;
      row.refunded |= taken > 0 && row.line.quantity == 0;
    }
    // Sent alone, it would replace the order that an earlier file gave.
    summary.LeaveOut(found ? "a refund, taken off its order"
                           : "a refund of a line that is not in the file");
  }
  std::erase_if(rows, [](const TableRow& row) { return row.is_refund; });
}

std::optional<Order> BuildOrder(const TableRow& head, const std::vector<TableRow>& rows,
                                std::string_view platform, uint64_t& content,
                                ImportSummary& summary) {
  Order order{.order_id = head.order_id,
              .customer_id = head.customer_id,
              .time = head.time.day_first,
              .currency = head.order.currency,
              .visitor_id = head.order.visitor_id};
  for (const TableRow& row : rows) order.lines.push_back(row.line);
  content = HashContent(order);

  order.lines.clear();
  size_t undone = 0;
  for (const TableRow& row : rows) {
    const TableRow& stated = row.state ? row : head;
    // A refund that is listed as negative quantities is a return.
    const bool cancelled = stated.state == OrderState::kCancelled && row.line.quantity >= 0;
    const bool unpaid = stated.state == OrderState::kUnpaid;
    undone += cancelled || row.refunded ? 1 : 0;
    if (cancelled || row.refunded) {
      summary.LeaveOut(std::string(kCancelledReason));
    } else if (unpaid) {
      summary.LeaveOut(fmt::format("status {}", Quote(stated.status)));
    }
    if (!cancelled && !unpaid) order.lines.push_back(row.line);
  }
  order.unpaid = undone < rows.size() && order.lines.empty();
  if (order.unpaid && order.order_id.empty()) return std::nullopt;
  order.cancelled = order.unpaid || undone == rows.size();
  // A moved order may be stored under the date of the move.
  order.supersede = order.cancelled || head.order.moved;
  SpreadOrderAmounts(head.order, order.lines);
  if (!platform.empty() && !order.order_id.empty()) {
    OrderSource source = SourceOf(head, platform);
    // Without a time, two shops' orders of one number would pass for the same order.
    if (order.time || source.anonymized || !source.other_customer_ids.empty())
      order.source = std::move(source);
  }
  DropBadDetails(order);
  return order;
}

}  // namespace rosenets
