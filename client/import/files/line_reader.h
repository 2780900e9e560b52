// Parses one line of an order: its product, its quantity less refunds, its price and its placement.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "client/import/files/prices.h"
#include "client/import/layouts/packed_lines.h"
#include "client/import/layouts/table_header.h"
#include "core/shop/order.h"

namespace rosenets {

// What is wrong with one value. `problem` completes the sentence: "VALUE" in column "NAME" ...
struct BadValue {
  Column column;
  std::string_view value;
  std::string problem;
};

struct ParsedLine {
  Line line;  // Without a product if it has none.
  bool is_tip = false;
  bool by_fallback = false;  // Whether another id or the title stands in for the SKU.
  bool refunded = false;     // Whether refunds brought its quantity to zero.
  std::string currency;      // The row's, or else the one that the price names.
  std::optional<BadValue> error;
  std::optional<BadValue> bad_price;
  bool unclear_refund =
      false;  // Whether a guessed column of refunds has a value that is not understood.
};

// The arguments must outlive it.
class LineReader {
 public:
  LineReader(const Header* header, PriceReader* prices);

  // Returns the values of a row that is one line.
  LineValues ValuesOf(Cells cells) const;
  // The amount of a return may have either sign. A negative quantity implies `is_return`.
  ParsedLine Read(const LineValues& values, bool is_return, std::string_view currency) const;

 private:
  enum class Refunds : uint8_t { kUnits, kMoney, kWholeLine };

  static Refunds KindOfRefunds(const Header& header);
  void ReadProduct(const LineValues& values, ParsedLine& parsed) const;
  void ReadPrice(const LineValues& values, bool is_return, ParsedLine& parsed) const;
  void TakeOffRefund(const LineValues& values, ParsedLine& parsed) const;

  const Header& header_;
  PriceReader& prices_;
  Refunds refunds_;
  bool quantity_is_net_;
};

// Takes up to so many units off a purchased line, with their share of its total. Returns how many.
int64_t TakeOffUnits(int64_t units, Line& line);

// Returns the value of `key` in a cell that has a "key: value" pair on each line.
std::string_view ValueOfKey(std::string_view cell, std::string_view key);

}  // namespace rosenets
