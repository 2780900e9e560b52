// Reads order tables, which have one row for each order line, in any order.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/clock.h"

#include "client/files/import_summary.h"
#include "client/files/import_warnings.h"
#include "client/files/order_spool.h"
#include "client/files/table_row.h"
#include "client/text/spool.h"

namespace rosenets {

// Reading takes two steps, because only a whole column shows whether the day or the month comes
// first, and an order's rows may be anywhere in the file.
class TableReader {
 public:
  TableReader(ImportSummary* summary, OrderSpool* orders) : summary_(*summary), orders_(*orders) {}

  // Checks and spools one file's rows.
  absl::Status Read(TextFile& file, uint32_t index);
  // Groups the rows of all files into orders.
  absl::Status Finish();

 private:
  // The first cell seen with some kind of date, for error messages.
  struct Example {
    uint64_t line = 0;
    std::string cell;
  };

  struct Table {
    std::string name;
    std::string time_column;  // Empty if it has none.
    std::optional<Example> only_day_first;
    std::optional<Example> only_month_first;
    std::optional<Example> either;
    std::optional<DateOrder> usual;  // Its platform's.
    DateOrder date_order = DateOrder::kDayFirst;
  };

  void Describe(const TextFile& file, const Header& header, ListStyle list,
                uint64_t fallback_products);
  static void TrackForWarnings(const RowReader::Result& result, const TableRow& stated,
                               ImportWarnings& warnings);
  absl::Status AddRow(uint32_t index, const Header& header, Cells cells, RowReader::Result& result);
  static void NoteDate(Table& table, const TableRow& row, std::string_view cell);
  absl::Status SettleDateOrder(Table& table);
  absl::Status AddOrder(uint32_t index, std::vector<TableRow>& pending);
  absl::Status BadOrder(const Table& table, const std::vector<TableRow>& rows, Column column,
                        std::string_view cause);

  ImportSummary& summary_;
  OrderSpool& orders_;
  Spool rows_;
  std::map<uint32_t, Table> tables_;
  absl::Time now_ = absl::Now();
};

}  // namespace rosenets
