// Parses one row of an order table, without regard to the other rows.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "client/files/table_header.h"
#include "client/text/dates.h"
#include "core/shop/order.h"
#include "platforms/rules.h"

namespace rosenets {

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
};

std::string EncodeTableRow(const TableRow& row);
TableRow DecodeTableRow(std::string_view bytes);

// Parses the rows of a table with the given header, which must outlive it.
class RowReader {
 public:
  struct Result {
    TableRow row;                 // Without its line.
    std::vector<Line> lines;      // One, or a list's; even if the row is left out.
    std::string left_out;         // Why the row is not a purchase; empty if it is one.
    bool expected = false;        // Whether its platform writes such rows among the purchases.
    std::string error;            // Why the row cannot be parsed; empty if it can.
    std::optional<Column> cause;  // The column behind `left_out` or `error`.
    bool order_unknown = false;   // Whether the error hides which order it belongs to.
  };

  RowReader(const Header* header, absl::TimeZone zone, ListStyle list);

  Result Read(Cells cells);

  // The number of rows that had no product id, so that another column supplied it.
  uint64_t fallback_products() const { return fallback_products_; }

 private:
  std::string Id(Cells cells, Column column, Result& result) const;
  int32_t Quantity(Cells cells, Column column, int32_t if_missing, Result& result) const;
  void ReadCustomer(Cells cells, Result& result) const;
  void ReadLine(Cells cells, Result& result);
  void ReadList(Cells cells, Result& result) const;
  void ReadEvent(Cells cells, Result& result) const;
  void ReadTime(Cells cells, Result& result);
  void ReadOrderState(Cells cells, TableRow& row) const;

  const Header& header_;
  absl::TimeZone zone_;
  const ExportLayout& layout_;
  ListStyle list_;
  bool quantity_is_net_;
  uint64_t fallback_products_ = 0;
  std::string last_date_;  // An order's rows usually repeat it.
  ParsedDate last_parsed_;
};

}  // namespace rosenets
