// Deals with the columns that no known name has given a role, although they look as if they had
// one.
#pragma once

#include <vector>

#include "absl/status/status.h"

#include "client/import/layouts/table_header.h"

namespace rosenets {

// Has the header guess the columns of each row's type, refund, status, price and discount. Returns
// InvalidArgument if one looks like the order or the time, because a wrong guess at those would
// spoil the orders' ids.
absl::Status GuessUnusedOrderColumns(const InputFile& file, Header& header);

// A catalog's column that says whether a product is for sale.
struct StatusColumn {
  std::vector<size_t> indexes;  // One for each of the shop's stores.
  Column role;                  // With kHidden, yes hides the product.
};

// Returns those that have such a role, and the unused ones that look like it.
std::vector<StatusColumn> StatusColumnsOf(const Header& header);

}  // namespace rosenets
