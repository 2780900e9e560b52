// Infers a column's role from the words in its name, in English, French, German and Spanish.
#pragma once

#include <optional>
#include <string_view>

#include "client/import/layouts/column.h"

namespace rosenets {

struct ColumnMatch {
  Column column;
  int rank;  // Among names for the same column, less is better.
};

// Takes a folded name, such as iddecommande, artikeltitel or fechaventa. Every word in it must be
// known, so "ship date" and "order total" match nothing.
std::optional<ColumnMatch> MatchColumnName(std::string_view folded);

// These return whether any word of a folded name suggests an order id, or a time.
bool HintsAtOrder(std::string_view folded);
bool HintsAtTime(std::string_view folded);

}  // namespace rosenets
