// Parses the values of table cells, undoing the changes that spreadsheets and databases make to
// them. An error message completes the sentence: "VALUE" in column "NAME" ...
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace rosenets {

// Removes surrounding whitespace, including no-break and zero-width spaces.
std::string_view Trim(std::string_view text);

// Normalises a name for matching: lower case, without accents, spaces or punctuation. "#" becomes
// "no", so "Order #" folds to "orderno".
std::string Fold(std::string_view text);

// Like Fold(), but keeps words apart, also those of "OnHold", and keeps other scripts.
std::string FoldWords(std::string_view text);

// Returns the text in quotes, shortened if it is long, for use in a message.
std::string Quote(std::string_view text);

// Returns whether a cell is empty or holds a marker such as NULL or NaN. Lower-case "null" is a
// value.
bool IsMissing(std::string_view cell);

// Returns the id in a cell, undoing spreadsheet forms such as 17850.0, ="00731" and '00731. Refuses
// 1.23457E+11, whose digits are lost.
absl::StatusOr<std::string> ReadId(std::string_view cell);

// Takes 2, 2.0000, 2,00, 1 200, (2) and 2-. A fraction, as of goods sold by weight, is rounded away
// from zero.
absl::StatusOr<int32_t> ReadQuantity(std::string_view cell);

// Parses the usual spellings of yes and no. Returns nullopt for anything else.
std::optional<bool> ReadYesNo(std::string_view cell);

// Splits at | and ; and, if `at_commas`, at commas. A backslash keeps a comma or a slash as it is.
// With `slashes`, any other slash leads to a subcategory.
std::vector<std::string> SplitCategories(std::string_view cell, bool at_commas,
                                         bool slashes = false);

// Returns the offset of `word` in `words`, a list separated by single spaces, or npos if it is not
// there. An earlier word has a smaller offset.
constexpr size_t FindWord(std::string_view word, std::string_view words) {
  if (word.empty() || word.find(' ') != std::string_view::npos) return std::string_view::npos;
  for (size_t at = words.find(word); at != std::string_view::npos; at = words.find(word, at + 1)) {
    const size_t end = at + word.size();
    if ((at == 0 || words[at - 1] == ' ') && (end == words.size() || words[end] == ' ')) return at;
  }
  return std::string_view::npos;
}

constexpr bool IsOneOf(std::string_view word, std::string_view words) {
  return FindWord(word, words) != std::string_view::npos;
}

// Returns whether any of `words` occurs anywhere within `text`.
bool ContainsAny(std::string_view text, std::string_view words);

}  // namespace rosenets
