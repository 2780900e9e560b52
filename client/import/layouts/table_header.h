// Finds a table's header line, and works out which column holds what.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "client/import/layouts/column.h"
#include "client/import/layouts/export_layouts.h"
#include "client/import/text/cells.h"
#include "client/import/text/csv.h"
#include "core/shop/limits.h"
#include "core/shop/listing.h"

namespace rosenets {

// A table's column names, the role of each column, and a sample of its first rows.
class Header {
 public:
  static constexpr size_t kSearchedLines = 50;

  // Chooses the line and the separator that give the most recognised columns, without consuming the
  // file. An error lists the columns that were found.
  //
  // With `may_join`, a table of orders may lack the product column, and columns that flags name,
  // since another file may have them. join_needed() then holds the error.
  static absl::StatusOr<Header> Find(InputFile& file, TableKind kind, const ColumnFlags& flags,
                                     bool may_join = false);
  // In a table without products, chooses the order column that matches `key`, the folded name of
  // the lines' order column.
  void MatchKeyOfLines(std::string_view key);
  // The header of a file that is no table, but whose records have these fields.
  static absl::StatusOr<Header> OfFields(const InputFile& file, std::vector<std::string> names,
                                         TableKind kind, const ColumnFlags& flags);

  // Selects the workbook's sheet named `wanted` or, if that is empty, the sheet with the best
  // header. Returns a note for the user that names the sheet, or an empty string if there was no
  // choice.
  static absl::StatusOr<std::string> ChooseSheet(InputFile& file, TableKind kind,
                                                 const ColumnFlags& flags,
                                                 const std::string& wanted);

  // Returns whether any of `lines` names at least two columns of an order table (four, after the
  // first ten lines). The product column need not be one of them.
  static bool AnyLineIsHeader(std::span<const RawRow> lines);

  // Returns how many roles one line would fill as a header.
  static size_t RolesInLine(const std::string& line, TableKind kind, const ColumnFlags& flags);

  // Returns whether `name` is a known name for `column`.
  static bool IsNameOf(Column column, const std::string& name);

  // The roles that the columns would have without flags.
  Header Unflagged(TableKind kind) const { return {names_, separator_, 0, kind, {}}; }

  const ExportLayout& layout() const { return *layout_; }
  const std::vector<std::string>& names() const { return names_; }
  // The first rows, for decisions that need values as well as names.
  const std::vector<std::vector<std::string>>& sample() const { return sample_; }
  CsvDialect dialect() const { return {separator_, layout_->quotes}; }
  uint64_t lines_before_rows() const { return lines_before_rows_; }
  const absl::Status& join_needed() const { return join_needed_; }
  // The currency that the lines down to the header name, if the layout says how.
  const std::string& currency() const { return currency_; }

  bool Has(Column column) const { return IndexOf(column) != kAbsent; }
  size_t IndexOf(Column column) const { return indexes_[static_cast<size_t>(column)]; }
  // Empty if the table lacks the column, or the row is short.
  std::string_view Cell(Cells cells, Column column) const { return CellAt(cells, IndexOf(column)); }
  std::string_view CellAt(Cells cells, size_t index) const {
    if (index >= cells.size()) return {};
    const std::string_view cell = cells[index];
    return !layout_->blanks.empty() && IsOneOf(cell, layout_->blanks) ? std::string_view() : cell;
  }
  bool Flagged(Column column) const { return flagged_[static_cast<size_t>(column)]; }
  bool IsUsed(size_t index) const { return std::ranges::count(indexes_, index) > 0; }
  // Gives a role to a column that only looks like it. Each of its values must then be understood.
  void Guess(Column column, size_t index) {
    indexes_[static_cast<size_t>(column)] = index;
    guessed_[static_cast<size_t>(column)] = true;
  }
  bool Guessed(Column column) const { return guessed_[static_cast<size_t>(column)]; }
  // The role's column, and those that repeat its name, also with another "[store]" after it.
  std::vector<size_t> IndexesLike(Column column) const;
  // Returns whether the sample has values in this column, and at least half of them satisfy
  // `predicate`.
  bool MostValuesMatch(size_t index, bool (*predicate)(std::string_view cell)) const;
  // Judges by the sampled values.
  bool HoldsMoney(size_t index) const;
  const std::string& NameOf(Column column) const { return names_[IndexOf(column)]; }
  // Whether any column has one of these folded names.
  bool HasNamed(std::string_view words) const;
  // The cell in the first column with one of these folded names, whatever its role.
  std::string_view CellNamed(Cells cells, std::string_view words) const;
  bool IsNamed(Column column, std::string_view words) const;
  // Whether commas separate categories, as they do under a plural name.
  bool ListsCategories() const {
    return IsNamed(
        Column::kCategory,
        "categories productcategories categoriesxyz categoryids kategorien categorias producttype");
  }

  // Like ReadId(). A platform's own SKU, handle or name may be longer than an id, and is shortened.
  // In another table, that is more likely the wrong column.
  absl::StatusOr<std::string> ProductId(std::string_view cell) const {
    return cell.size() > kMaxIdBytes && !layout_->platform.empty() ? FitId(std::string(cell))
                                                                   : ReadId(cell);
  }

  // Returns whether a row is a comment, a total, a footer, or a repeated header from joined files.
  bool IsNonDataRow(Cells cells) const;
  // Returns why a row's cells cannot be matched to the columns, or an empty string if they can.
  std::string CheckCellCount(Cells cells) const;
  // Returns the message: "VALUE" in column "NAME" `problem`.
  std::string CellError(Cells cells, Column column, std::string_view problem) const;
  // Returns a note for the user on the file's format and columns.
  std::string Describe(const InputFile& file) const;

 private:
  static constexpr size_t kAbsent = SIZE_MAX;

  Header(std::vector<std::string> names, char separator, uint64_t lines_before_rows, TableKind kind,
         const ColumnFlags& flags);

  // Choosing the header line (table_header.cc).
  static std::vector<Header> Candidates(std::span<const RawRow> lines, TableKind kind,
                                        const ColumnFlags& flags);
  static absl::StatusOr<Header> BestCandidate(InputFile& file, TableKind kind,
                                              const ColumnFlags& flags);
  bool Outranks(const Header& other) const;
  size_t recognised() const;
  void TakeSample(std::span<const RawRow> lines);
  void DropContradictedGuesses();
  bool IsOtherKind(TableKind kind) const;
  absl::Status Validate(const InputFile& file, TableKind kind) const;

  // Deciding which column holds what (column_detection.cc).
  static size_t NumberIn(const std::string& flag);  // Zero if the flag is not a column number.
  void Assign(Column column, std::string_view words);
  void AssignByWords(Column column, Column meant);
  void AssignFromLayout(bool details);
  void Recognise(TableKind kind);
  void RecogniseWithoutMoney(TableKind kind);
  bool IsMoneyAsId(Column column) const;
  void RecogniseDetails(TableKind kind);
  void RecogniseProduct(TableKind kind);
  void RecogniseOrderAndCustomer();
  void RecogniseTime();
  void RecogniseQuantityAndStatus();

  std::vector<std::string> names_;
  std::vector<std::string> folded_;
  const ExportLayout* layout_;
  std::vector<std::vector<std::string>> sample_;
  char separator_;
  uint64_t lines_before_rows_;
  std::array<size_t, kColumns> indexes_;
  std::array<bool, kColumns> flagged_{};
  std::array<bool, kColumns> by_words_{};
  std::array<bool, kColumns> guessed_{};
  std::vector<bool> ignored_;  // By index: the columns that no role is guessed for.
  std::string unmatched_flag_;
  absl::Status join_needed_;
  std::string currency_;
};

}  // namespace rosenets
