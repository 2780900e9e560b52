#include "core/base/text.h"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace rosenets {
namespace {

struct Character {
  utf8proc_int32_t code = 0;
  size_t bytes = 0;  // Zero if it is not UTF-8.
};

Character FirstCharacter(std::string_view text) {
  Character first;
  first.bytes = std::max<utf8proc_ssize_t>(
      0, utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text),
                          &first.code));
  return first;
}

// Empty if `text` is not UTF-8.
std::string Mapped(std::string_view text, int options) {
  uint8_t* raw = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const uint8_t*>(text.data()), std::ssize(text), &raw,
                   static_cast<utf8proc_option_t>(UTF8PROC_STABLE | options));
  const std::unique_ptr<uint8_t, void (*)(void*)> owner(raw, std::free);
  return {raw, raw + std::max<utf8proc_ssize_t>(size, 0)};
}

bool IsControl(int32_t code) {
  return code < 0x20 || (code >= 0x7f && code <= 0x9f) || (code >= 0x2028 && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069);
}

}  // namespace

std::string Printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const Character character = FirstCharacter(text);
    if (character.bytes > 0 && !IsControl(character.code)) {
      shown += text.substr(0, character.bytes);
      text.remove_prefix(character.bytes);
    } else {
      absl::StrAppend(&shown, "\\x",
                      absl::Hex(static_cast<uint8_t>(text.front()), absl::kZeroPad2));
      text.remove_prefix(1);
    }
  }
  return shown;
}

size_t ValidUtf8Prefix(std::string_view text) {
  size_t valid = 0;
  while (valid < text.size()) {
    const size_t bytes = FirstCharacter(text.substr(valid)).bytes;
    if (bytes == 0) break;
    valid += bytes;
  }
  return valid;
}

namespace {

enum class Kind : uint8_t { kOther, kSpaced, kUnspaced };

Kind KindOf(int32_t code) {
  const utf8proc_category_t category = utf8proc_category(code);
  if (category < UTF8PROC_CATEGORY_LU || category > UTF8PROC_CATEGORY_NO) return Kind::kOther;
  constexpr std::pair<int32_t, int32_t> kUnspacedScripts[] = {
      {0x0e00, 0x0eff},    // Thai and Lao.
      {0x1000, 0x109f},    // Myanmar.
      {0x1780, 0x17ff},    // Khmer.
      {0x3005, 0x30ff},    // Kana.
      {0x3400, 0x9fff},    // Han,
      {0x20000, 0x3ffff},  // and its rarer part.
  };
  for (const auto& [first, last] : kUnspacedScripts) {
    if (code >= first && code <= last) return Kind::kUnspaced;
  }
  return Kind::kSpaced;
}

}  // namespace

std::vector<std::string> WordsOf(std::string_view text) {
  const std::string folded = WithoutCaseAndAccents(text) + " ";
  std::vector<std::string> words;
  std::vector<size_t> starts;  // Of the current run's characters.
  Kind run = Kind::kOther;
  const auto add = [&](size_t begin, size_t end) {
    words.push_back(folded.substr(begin, end - begin));
  };
  for (size_t at = 0; at < folded.size();) {
    const auto [code, length] = FirstCharacter(std::string_view(folded).substr(at));
    starts.push_back(at);
    if (const Kind kind = KindOf(code); kind != run) {
      if (run == Kind::kSpaced || (run == Kind::kUnspaced && starts.size() == 2))
        add(starts[0], at);
      for (size_t i = 2; run == Kind::kUnspaced && i < starts.size(); ++i)
        add(starts[i - 2], starts[i]);
      starts = {at};
      run = kind;
    }
    at += length;
  }
  std::ranges::sort(words);
  words.erase(std::ranges::unique(words).begin(), words.end());
  return words;
}

std::string Utf8Of(uint32_t code) {
  const auto point = static_cast<utf8proc_int32_t>(code);
  if (point <= 0 || !utf8proc_codepoint_valid(point)) return "";
  std::array<utf8proc_uint8_t, 4> bytes{};
  return {bytes.begin(), bytes.begin() + utf8proc_encode_char(point, bytes.data())};
}

std::string LowerCase(std::string_view text) {
  std::string lower;
  for (Character letter; !text.empty() && (letter = FirstCharacter(text)).bytes > 0;
       text.remove_prefix(letter.bytes))
    lower += letter.code == 0 ? std::string(1, 0) : Utf8Of(utf8proc_tolower(letter.code));
  return lower.append(text);
}

std::string WithoutCaseAndSpaces(std::string_view text) {
  std::string folded =
      Mapped(text, UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_IGNORE);
  std::erase_if(folded, absl::ascii_isspace);
  return folded;
}

std::string WithoutCaseAndAccents(std::string_view text) {
  if (std::ranges::all_of(text, absl::ascii_isascii))
    return absl::AsciiStrToLower(std::string(text));
  const std::string apart = Mapped(text, UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD);
  std::string bare;
  for (std::string_view rest = apart; !rest.empty();) {
    const auto [code, bytes] = FirstCharacter(rest);
    const bool is_accent = code >= 0x300 && code <= 0x36f;
    if (!is_accent) bare += rest.substr(0, bytes);
    rest.remove_prefix(bytes);
  }
  // Unicode does not take these letters apart.
  absl::StrReplaceAll({{"đ", "d"}, {"ı", "i"}, {"ł", "l"}, {"ø", "o"}, {"æ", "ae"}, {"œ", "oe"}},
                      &bare);
  return Mapped(bare, UTF8PROC_COMPOSE);
}

size_t ColumnsOf(std::string_view text) {
  size_t columns = 0;
  for (Character next; !text.empty() && (next = FirstCharacter(text)).bytes > 0;
       text.remove_prefix(next.bytes))
    columns += utf8proc_charwidth(next.code);
  return columns + text.size();
}

}  // namespace rosenets
