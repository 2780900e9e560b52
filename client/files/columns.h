// Finding a table's header, and what its columns hold.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "client/files/column.h"
#include "client/files/platforms.h"
#include "client/text/csv.h"
#include "client/text/words.h"

namespace rosenets {

class Header {
 public:
  static constexpr size_t kSearchedLines = 50;
  static constexpr size_t kSampledLines = 250;

  // Peeks for the line and the separator that name the most columns. Errors show those found.
  static absl::StatusOr<Header> Find(TextFile& file, TableKind kind, const ColumnFlags& flags);

  // Turns a workbook to the sheet called `wanted`; if that is empty, to the one with the best
  // header. Returns a note that says which, or nothing for a file that has no choice.
  static absl::StatusOr<std::string> ChooseSheet(TextFile& file, TableKind kind,
                                                 const ColumnFlags& flags,
                                                 const std::string& wanted);

  // Whether any of `lines` names two columns of orders, whether or not one is the product.
  static bool Resembles(std::span<const std::string> lines);

  // Whether a table would take a column called `name` for this one.
  static bool IsNameOf(Column column, const std::string& name);

  const Platform& platform() const { return *platform_; }
  const std::vector<std::string>& names() const { return names_; }
  // The first rows, for what only values can tell.
  const std::vector<std::vector<std::string>>& sample() const { return sample_; }
  char separator() const { return separator_; }
  uint64_t lines_before_rows() const { return lines_before_rows_; }

  bool Has(Column column) const { return PlaceOf(column) != kAbsent; }
  size_t PlaceOf(Column column) const { return places_[static_cast<size_t>(column)]; }
  // Empty if the table lacks the column, or the row is short.
  std::string_view Cell(Cells cells, Column column) const {
    if (PlaceOf(column) >= cells.size()) return {};
    const std::string_view cell = cells[PlaceOf(column)];
    return !platform_->blanks.empty() && IsOneOf(cell, platform_->blanks) ? std::string_view()
                                                                          : cell;
  }
  bool Flagged(Column column) const { return flagged_[static_cast<size_t>(column)]; }
  bool IsUsed(size_t place) const { return std::ranges::count(places_, place) > 0; }
  // Whether the sample has values at this place, and at least half of them are so.
  bool Mostly(size_t place, bool (*is_so)(std::string_view cell)) const;
  const std::string& NameOf(Column column) const { return names_[PlaceOf(column)]; }
  // Whether any column has one of these folded names.
  bool HasNamed(std::string_view words) const;
  bool IsNamed(Column column, std::string_view words) const;
  // Whether commas separate categories, as they do under a plural name.
  bool ListsCategories() const {
    return IsNamed(Column::kCategory,
                   "categories productcategories categoryids kategorien categorias");
  }

  // Whether a row is a comment, a total, a footer, or the header again, as where files were joined.
  bool IsRemark(Cells cells) const;
  // Why a row's cells cannot be matched to the columns; empty if they can.
  std::string Misfit(Cells cells) const;
  // "VALUE" in column "NAME" `problem`.
  std::string Complain(Cells cells, Column column, std::string_view problem) const;
  // How the file was read, for people.
  std::string Describe(const TextFile& file) const;

 private:
  static constexpr size_t kAbsent = SIZE_MAX;

  Header(std::vector<std::string> names, char separator, uint64_t lines_before_rows, TableKind kind,
         const ColumnFlags& flags);

  static std::vector<Header> Candidates(std::span<const std::string> lines, TableKind kind,
                                        const ColumnFlags& flags);
  void Assign(Column column, std::string_view words);
  static absl::StatusOr<Header> BestCandidates(TextFile& file, TableKind kind,
                                               const ColumnFlags& flags);
  void AssignByWords(Column column, Column meant);
  void TakeSample(std::span<const std::string> lines);
  bool IsOtherKind(TableKind kind) const;
  void Recognise(TableKind kind);
  void RecogniseProduct(TableKind kind);
  void RecogniseBuyer();
  void RecogniseTime();
  void RecogniseOutcome();
  bool Outranks(const Header& other) const;
  size_t recognised() const;
  absl::Status Explain(const TextFile& file, TableKind kind) const;

  std::vector<std::string> names_;
  std::vector<std::string> folded_;
  const Platform* platform_;
  std::vector<std::vector<std::string>> sample_;
  char separator_;
  uint64_t lines_before_rows_;
  std::array<size_t, kColumns> places_;
  std::array<bool, kColumns> flagged_{};
  std::array<bool, kColumns> by_words_{};
  std::string unmatched_flag_;
};

}  // namespace rosenets
