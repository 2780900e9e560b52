// Reads order tables, which have one row for each order line, in any order. The orders' own
// fields may be a second table, which shares the order id.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/clock.h"

#include "client/import/files/import_summary.h"
#include "client/import/files/order_spool.h"
#include "client/import/files/table_row.h"
#include "client/import/text/spool.h"

namespace rosenets {

// Reading takes two steps, because only a whole column shows whether the day or the month comes
// first, and an order's rows may be anywhere in the file.
class TableReader {
 public:
  // With `may_join`, a table without products gives the customer, time and status of the orders
  // whose lines are in the other tables.
  TableReader(ImportSummary* summary, OrderSpool* orders, bool may_join)
      : summary_(*summary), orders_(*orders), may_join_(may_join) {}

  // Returns whether a file has orders without lines. Read it last, since the lines tell its key.
  bool NeedsLines(InputFile& file) const;
  // Checks and spools one file's rows.
  absl::Status Read(InputFile& file, uint32_t index);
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
    const ExportLayout* layout = nullptr;
    bool has_lines = true;
    bool has_customers = true;
    absl::Status join_needed;
    DateOrder date_order = DateOrder::kDayFirst;
  };

  // What a table without lines says about one order.
  struct Head {
    TableRow row;
    const Table* table = nullptr;
    bool used = false;
  };

  void Describe(const InputFile& file, const Header& header, ListStyle list,
                const RowReader& reader);
  void NoteUnclear(const InputFile& file, const Header& header, Cells cells, Column column);
  absl::Status AddRow(uint32_t index, const Header& header, Cells cells, RowReader::Result& result);
  absl::Status AddEventRow(uint32_t index, RowReader::Result& result);
  absl::Status MoveEvents();
  static void NoteDate(Table& table, const TableRow& row, std::string_view cell);
  absl::Status SettleDateOrder(Table& table);
  absl::Status PrepareJoin();
  absl::Status GroupRows();
  void SetHead(const Table& table, TableRow row);
  absl::Status AddOrder(uint32_t index, std::vector<TableRow>& pending);
  absl::Status BadOrder(const Table& table, const std::vector<TableRow>& rows, Column column,
                        std::string_view cause);

  ImportSummary& summary_;
  OrderSpool& orders_;
  bool may_join_;
  Spool rows_;
  Spool event_rows_;  // They wait until the order of day and month is known.
  std::map<uint32_t, Table> tables_;
  std::string key_of_lines_;           // The folded name of the first order column beside products.
  std::set<Column> matched_flags_;     // Those that name a column of some table.
  const Table* head_table_ = nullptr;  // One of the tables without lines, if there are any.
  Head head_;                          // The latest in the order of the keys.
  uint64_t joined_ = 0;
  absl::Time now_ = absl::Now();
};

}  // namespace rosenets
