// Splits cells that list all the products of an order.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/names.h"

namespace rosenets {

enum class ListStyle : uint8_t {
  kNone,
  kBrackets,  // ['Oat Milk', "Baker's Yeast"], or [{"sku": "A", "qty": 2}]
  kCounts,    // 2× Wool socks, grey, 1× Darning egg; or Wool socks x2, Darning egg x1
  kBars,
  kSemicolons,
  kCommas,
  kLines,
  kSpaces,
};

inline constexpr Names<ListStyle, 8> kListStyleNames = {{{"none", ListStyle::kNone},
                                                         {"brackets", ListStyle::kBrackets},
                                                         {"counts", ListStyle::kCounts},
                                                         {"bars", ListStyle::kBars},
                                                         {"semicolons", ListStyle::kSemicolons},
                                                         {"commas", ListStyle::kCommas},
                                                         {"lines", ListStyle::kLines},
                                                         {"spaces", ListStyle::kSpaces}}};

struct ListEntry {
  std::string name;
  std::optional<int32_t> count;
};

// Returns nullopt if the cell is not a list of that style. `style` must not be kNone. Empty entries
// are dropped.
std::optional<std::vector<ListEntry>> SplitList(std::string_view cell, ListStyle style);

// Returns whether the same entries come first in some of these lists and later in others, as
// products do. The parts of one name, as in "Fern print | wall art", keep their positions.
bool EntriesChangePlaces(std::span<const std::vector<std::string>> lists);

}  // namespace rosenets
