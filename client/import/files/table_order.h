// Builds an order from all of its rows in a table.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "client/import/files/import_summary.h"
#include "client/import/files/table_row.h"

namespace rosenets {

// Returns one row with what the rows, which must not be empty, say about their whole order: the
// first state and details, and the earliest time. Its time is the same in both date orders.
TableRow SummariseRows(const std::vector<TableRow>& rows, DateOrder date_order);

// Applies what a table of orders says, in `order`, to the rows of its lines and to their summary.
void JoinOrder(const TableRow& order, TableRow& head, std::vector<TableRow>& rows);

// Subtracts the rows that are refunds from the others, and removes them.
void TakeOffRefunds(std::vector<TableRow>& rows, ImportSummary& summary);

// Returns the order whose lines are `rows` and whose other fields are in `head`, or nothing if it
// has no id and is unpaid. An unpaid order only cancels a stored one. `content` gets its
// HashContent(), whatever its status, so that a later export finds it.
std::optional<Order> BuildOrder(const TableRow& head, const std::vector<TableRow>& rows,
                                std::string_view platform, uint64_t& content,
                                ImportSummary& summary);

}  // namespace rosenets
