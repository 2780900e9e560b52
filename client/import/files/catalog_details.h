// Reads a product's price, picture and link from a row of a catalog.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/time/clock.h"

#include "client/import/files/prices.h"
#include "client/import/files/read_options.h"
#include "client/import/layouts/table_header.h"

namespace rosenets {

// Each function returns nothing if the row has no such value. If it has one that cannot be read,
// the reason is added to `dropped`. The arguments must outlive this object.
class CatalogDetails {
 public:
  using Dropped = std::vector<std::string>;

  CatalogDetails(const Header* header, const ReadOptions* options, PriceReader* prices)
      : header_(*header), options_(*options), prices_(*prices) {}

  // With any sale or discount. Returns FailedPrecondition if the dates of that are not clear.
  absl::StatusOr<std::optional<Price>> ReadPrice(Cells cells, Dropped& dropped) const;
  // The first of the pictures in the cell.
  std::optional<std::string> Image(Cells cells, Column column, Dropped& dropped) const;
  std::optional<std::string> Link(Cells cells, Dropped& dropped) const;

 private:
  std::optional<int64_t> Number(Cells cells, Column column, Dropped& dropped) const;
  absl::Status ReadSalePeriod(Cells cells, Price::Sale& sale) const;

  const Header& header_;
  const ReadOptions& options_;
  PriceReader& prices_;
};

}  // namespace rosenets
