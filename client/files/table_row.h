// One row of an order table, understood by itself.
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
  std::string status;     // The word behind kUnpaid.
  Line line;              // Without a product if the row is left out; its other fields still count.
  bool refunded = false;  // Whether refunds brought its quantity to zero.
};

std::string EncodeTableRow(const TableRow& row);
TableRow DecodeTableRow(std::string_view bytes);

// Reads rows under one header.
class RowReader {
 public:
  struct Result {
    TableRow row;                 // Without its line.
    std::vector<Line> lines;      // One, or a list's; even if the row is left out.
    std::string left_out;         // Why it is no purchase, if it is none.
    bool expected = false;        // Whether its platform writes such rows among the purchases.
    std::string error;            // Why it is a bad row, if it is one.
    std::optional<Column> cause;  // Of `left_out` or `fault`.
    bool order_unknown = false;   // Whether the fault hides which order it belongs to.
  };

  RowReader(const Header* header, absl::TimeZone zone, ListStyle list);

  Result Read(Cells cells);

  // Rows whose product came from another column, for want of an id.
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
