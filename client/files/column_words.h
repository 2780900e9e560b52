// Understanding a column's name by its words, in English, French, German and Spanish.
#pragma once

#include <optional>
#include <string_view>

#include "client/files/column.h"

namespace rosenets {

struct ColumnMatch {
  Column column;
  int rank;  // Among names for the same column, less is better.
};

// Takes a folded name: iddecommande, artikeltitel, fechaventa. Each of its words must be known, so
// that "ship date" and "order total" mean nothing.
std::optional<ColumnMatch> MatchColumnName(std::string_view folded);

// Whether a folded name has a word that suggests an order's id, or a time, whatever its others are.
bool HintsAtOrder(std::string_view folded);
bool HintsAtTime(std::string_view folded);

}  // namespace rosenets
