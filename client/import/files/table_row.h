// Parses one row of an order table, without regard to the other rows.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "client/import/files/line_reader.h"
#include "client/import/layouts/table_header.h"
#include "client/import/text/dates.h"
#include "core/platforms/rules.h"
#include "core/shop/event.h"
#include "core/shop/order.h"

namespace rosenets {

// What a row says about its whole order, beside its ids, time and state.
struct OrderFields {
  // Takes what it lacks from another row of the order.
  void FillFrom(const OrderFields& other);

  std::string currency;
  std::string visitor_id;
  std::string platform_id;
  std::string user_id;  // The customer's other ids.
  std::string email;
  bool anonymized = false;
  bool moved = false;  // See WasMoved().
  Money discount = 0;
  Money refund = 0;  // Without any tax that was added to the prices.

  Money subtotal = 0;
  Money shipping = 0;
};

struct TableRow {
  std::string order_id;
  std::string customer_id;
  uint64_t line_number = 0;
  ParsedDate time;
  // A row without a state takes it from the rows of its order that have one.
  std::optional<OrderState> state;
  std::string status;     // The status as written, if the state is kUnpaid.
  Line line;              // Without a product if the row is left out; its other fields still count.
  bool refunded = false;  // Whether refunds brought its quantity to zero.
  bool is_refund = false;  // Whether its units are to be taken off the order's other rows.
  OrderFields order;
};

std::string EncodeTableRow(const TableRow& row);
TableRow DecodeTableRow(std::string_view bytes);

// Parses the rows of a table with the given header. The arguments must outlive it. A table without
// a product column gives rows without lines.
class RowReader {
 public:
  struct Result {
    TableRow row;                          // Without its line.
    std::vector<Line> lines;               // One, or a list's; even if the row is left out.
    std::vector<std::string_view> titles;  // For each line, if the row has them.
    std::string left_out;                  // Why the row is not a purchase; empty if it is one.
    std::optional<EventType> event;        // Set for a row that is stored as an event.

    std::string error;              // Why the row cannot be parsed; empty if it can.
    std::optional<Column> cause;    // The column behind `error`.
    std::optional<Column> unclear;  // A column whose value is not understood.
    bool order_unknown = false;     // Whether the error hides which order it belongs to.
    uint32_t fallbacks = 0;         // The lines that had no product id.
    std::string bad_detail;         // Why a detail was dropped, if one was.
  };

  RowReader(const Header* header, const ReadOptions* options, PriceReader* prices, ListStyle list);

  Result Read(Cells cells);

  // The number of lines that had no product id, so that another value supplied it.
  uint64_t fallback_products() const { return fallback_products_; }
  bool unpacks() const { return unpacker_ != nullptr; }

 private:
  std::string Id(Cells cells, Column column, Result& result) const;
  void ReadCustomer(Cells cells, Result& result) const;
  void ReadOrderFields(Cells cells, Result& result) const;
  void ReadLines(Cells cells, Result& result);
  void AddLine(const LineValues& values, bool is_return, Result& result);
  void ReadList(Cells cells, Result& result) const;
  bool IsReturn(Cells cells) const;
  void ReadEvent(Cells cells, Result& result) const;
  void ReadTime(Cells cells, Result& result);
  std::optional<OrderState> StateOf(std::string_view status);
  void ReadOrderState(Cells cells, Result& result);

  const Header& header_;
  const ReadOptions& options_;
  PriceReader& prices_;
  const ExportLayout& layout_;
  ListStyle list_;
  LineReader lines_;
  std::unique_ptr<LineUnpacker> unpacker_;
  uint64_t fallback_products_ = 0;
  std::string last_date_;  // An order's rows usually repeat it.
  ParsedDate last_parsed_;
  absl::flat_hash_map<std::string, std::optional<OrderState>> states_;  // Of the first statuses.
};

}  // namespace rosenets
