// Unpacks the lines of an order that an export has written as "key: value" pairs within cells.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "client/import/layouts/table_header.h"
#include "client/import/text/re2_compat.h"

namespace rosenets {

// One line's values by role. They point into the row's cells.
using LineValues = std::array<std::string_view, kColumns>;

class LineUnpacker {
 public:
  // The header's layout must have `packed`.
  explicit LineUnpacker(const Header& header);

  // Whether the table's product column is one that holds such lines. A flag may name another.
  bool applies() const { return applies_; }

  // A cell that has text but no known key gives a line without values.
  std::vector<LineValues> Unpack(Cells cells) const;

 private:
  void UnpackCell(std::string_view cell, std::vector<LineValues>& lines) const;

  const PackedLines& packed_;
  RE2 key_;
  std::vector<size_t> indexes_;
  bool applies_ = false;
};

}  // namespace rosenets
