#include "client/import/files/prices.h"

#include "fmt/format.h"

namespace rosenets {

PriceReader::PriceReader(const Header& header, const ReadOptions& options)
    : certain_mark_(options.decimal_mark), usual_mark_(header.layout().decimal_mark) {
  for (const Cells cells : header.sample()) {
    for (const Column column : {Column::kPrice, Column::kLineTotal, Column::kSalePrice})
      Read(header.Cell(cells, column), "");
  }
  assumed_.clear();
  if (certain_mark_ == 0 && seen_marks_.size() == 1) certain_mark_ = *seen_marks_.begin();
}

std::optional<Amount> PriceReader::Read(std::string_view cell, std::string_view currency) {
  std::optional<Amount> amount = ReadAmount(cell, certain_mark_);
  if (!amount || certain_mark_ != 0) return amount;
  if (amount->decimal_mark != 0) seen_marks_.insert(amount->decimal_mark);
  if (amount->unclear_mark == 0) return amount;
  const int decimals = DecimalsOf(amount->currency.empty() ? currency : amount->currency);
  if (decimals != 2)
    return ReadAmount(cell, decimals == 0 ? kNeverThreeDecimals : amount->unclear_mark);
  if (usual_mark_ != 0) return ReadAmount(cell, usual_mark_);
  // In 1,299 and in 1.299 EUR the mark nearly always groups. A bare 1.299 is as often either.
  const char mark = amount->unclear_mark == ',' ? '.' : amount->has_unit ? ',' : '?';
  assumed_.try_emplace(mark, cell);
  return amount;
}

absl::Status PriceReader::Check(const InputFile& file) const {
  for (const auto& [mark, cell] : assumed_) {
    const bool holds = mark == '?' ? seen_marks_ == std::set{'.'}
                                   : seen_marks_.empty() || seen_marks_.contains(mark);
    if (holds) continue;
    return absl::FailedPreconditionError(fmt::format(
        "{}: it is not clear whether the price {} is over a thousand. Pass --decimal-mark comma if "
        "1.234 is over a thousand in this file, or --decimal-mark point if 1,234 is.",
        file.name(), Quote(cell)));
  }
  return absl::OkStatus();
}

}  // namespace rosenets
