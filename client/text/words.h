// Vocabularies, written as words with single spaces between them.
#pragma once

#include <string_view>

namespace rosenets {

// Where `word` stands in `words`, so that earlier ones give less; npos if it is not there.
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

}  // namespace rosenets
