// Reads the prices in a table.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "client/import/files/read_options.h"
#include "client/import/layouts/table_header.h"
#include "client/import/text/amounts.h"
#include "core/shop/money.h"

namespace rosenets {

// Whether 1.234 is over a thousand is decided by --decimal-mark, or else by the first rows' other
// prices, the currency or the platform. Failing all those it is assumed, and Check() then tests
// that against the whole file.
class PriceReader {
 public:
  PriceReader(const Header& header, const ReadOptions& options);

  // `currency` is the row's, if that is known.
  std::optional<Amount> Read(std::string_view cell, std::string_view currency);

  // Call it after the last row. Returns InvalidArgument if a price may have been misread.
  absl::Status Check(const InputFile& file) const;

 private:
  char certain_mark_;
  char usual_mark_;  // The platform's.
  std::set<char> seen_marks_;
  std::map<char, std::string> assumed_;  // A cell for each decimal mark that was assumed.
};

}  // namespace rosenets
