// The user's options for reading a file, for what cannot be detected from the file itself.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"

#include "client/import/layouts/column.h"
#include "client/import/text/dates.h"
#include "client/import/text/lists.h"
#include "core/base/names.h"
#include "core/base/text.h"

namespace rosenets {

enum class Format : uint8_t { kAuto, kTable, kJsonLines, kSequences, kPaths, kJson, kBaskets };

inline constexpr Names<Format, 7> kFormatNames = {{{"auto", Format::kAuto},
                                                   {"table", Format::kTable},
                                                   {"jsonl", Format::kJsonLines},
                                                   {"sequences", Format::kSequences},
                                                   {"paths", Format::kPaths},
                                                   {"json", Format::kJson},
                                                   {"baskets", Format::kBaskets}}};

inline constexpr Names<DateOrder, 2> kDateOrderNames = {
    {{"day-first", DateOrder::kDayFirst}, {"month-first", DateOrder::kMonthFirst}}};

inline constexpr Names<char, 2> kDecimalMarkNames = {{{"point", '.'}, {"comma", ','}}};

struct ReadOptions {
  bool IsGood(std::string_view status) const {
    return std::ranges::any_of(good_statuses, [&](const std::string& good) {
      return LowerCase(good) == LowerCase(status);
    });
  }

  Format format = Format::kAuto;
  ColumnFlags columns;
  std::optional<DateOrder> date_order;
  absl::TimeZone zone = absl::UTCTimeZone();
  std::string encoding = "UTF-8";
  char decimal_mark = 0;
  std::optional<absl::Time> as_of;  // Takes the place of each file's own time.
  std::string sheet;
  std::optional<ListStyle> product_list;
  bool skip_bad_rows = false;
  // Whether a Shopify product's status alone decides if it is hidden.
  bool shopify_headless = false;
  std::vector<std::string> guest_ids;
  std::vector<std::string> customer_ids;  // Each is one customer, however many orders it has.
  // The statuses that mean paid or, in a catalog, live. If there are any, an unknown one means
  // neither.
  std::vector<std::string> good_statuses;
};

}  // namespace rosenets
