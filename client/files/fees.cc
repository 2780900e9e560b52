#include "client/files/fees.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/text/cells.h"

namespace rosenets {
namespace {

// These make a fee of whatever they end or begin: "Amazon fee", "Frais de port".
constexpr std::string_view kFeeEndings =
    "fee fees charges surcharge commission gebuhr gebuhren versandkosten";
constexpr std::string_view kFeeBeginnings = "frais gastos recargo";

// These do only by themselves or with the next, for a "carriage clock" is none.
constexpr std::string_view kFeeWords =
    "postage post shipping delivery freight carriage handling packing packaging charge manual "
    "discount adjust adjustment debt tip gratuity donation tax vat insurance protection amount "
    "rounding livraison expedition remise pourboire montant versand porto verpackung rabatt "
    "trinkgeld pfand betrag envio flete descuento propina importe";
constexpr std::string_view kFeeQualifiers =
    "and of standard express expedited priority next same day overnight free flat rate local "
    "domestic international dotcom extra additional bad bank service sales cost costs custom order "
    "package route de et und y personnalise personalizado benutzerdefinierter costo";

std::string ForShell(const std::string& text) {
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || c == '-' || c == '_' || c == '.';
  };
  if (std::ranges::all_of(text, is_plain)) return text;
  return "'" + absl::StrReplaceAll(text, {{"'", R"('\'')"}}) + "'";
}

}  // namespace

bool LooksLikeFee(std::string_view product_id, std::string_view title) {
  const std::string_view name = title.empty() ? product_id : title;
  std::vector<std::string> words;
  for (const absl::string_view part :
       absl::StrSplit(absl::string_view(name.data(), name.size()), absl::ByAnyChar(" _-/()&'"))) {
    std::string word = Fold({part.data(), part.size()});
    if (!std::ranges::all_of(word, absl::ascii_isdigit)) words.push_back(std::move(word));
  }
  if (words.empty()) return false;
  if (IsOneOf(words.back(), kFeeEndings) || IsOneOf(words.front(), kFeeBeginnings)) return true;
  std::erase_if(words, [](const std::string& word) { return IsOneOf(word, kFeeQualifiers); });
  return !words.empty() && std::ranges::all_of(words, [](const std::string& word) {
    return IsOneOf(word, kFeeWords);
  });
}

std::string FeeWarning(std::span<const std::string> product_ids) {
  constexpr size_t kNamed = 30;
  std::vector<std::string> arguments;
  bool dashed = false;
  for (const std::string& id : product_ids) {
    // A terminal would be shown these escaped, and that is another id.
    if (arguments.size() == kNamed || std::ranges::any_of(id, absl::ascii_iscntrl)) continue;
    dashed |= id.starts_with('-');
    arguments.push_back(ForShell(id));
  }
  if (arguments.empty()) return "";
  return fmt::format(
      "Some products look like fees. Their lines stay; to keep them out of lists, run: rosenets "
      "hide {}{}",
      dashed ? "-- " : "", fmt::join(arguments, " "));
}

}  // namespace rosenets
