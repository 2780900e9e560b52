#include "core/shop/fees.h"

#include <algorithm>
#include <array>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"

#include "core/base/text.h"

namespace rosenets {
namespace {

enum class FeeWord : uint8_t {
  kOther,
  kEnding,    // It makes a fee of whatever it ends: "Amazon fee".
  kFee,       // Only with the like of it, and with qualifiers.
  kCarrying,  // The same. Before kCover, it also makes a fee of whatever precedes the two.
  kCover,     // As kFee.
  kAlone,     // Only as the whole name: a "service manual" is a book.
  kQualifier,
};

FeeWord SenseOfFeeWord(absl::string_view word) {
  static const auto& senses = *new auto([] {
    absl::flat_hash_map<absl::string_view, FeeWord> all;
    for (const auto& [sense, words] : std::to_array<std::pair<FeeWord, const char*>>(
             {{FeeWord::kEnding, "fee fees surcharge gebühr gebühren versandkosten"},
              {FeeWord::kFee,
               "postage freight carriage handling packing packaging charge charges commission "
               "discount adjust adjustment debt gratuity donation tax vat amount rounding frais "
               "livraison expédition expedition remise pourboire montant versand verpackung rabatt "
               "trinkgeld pfand betrag gastos recargo envío envio flete descuento propina importe "
               "spese spedizione verzendkosten frete"},
              {FeeWord::kCarrying, "shipping delivery"},
              {FeeWord::kCover, "protection insurance"},
              {FeeWord::kAlone, "manual post porto tip"},
              {FeeWord::kQualifier,
               "and of standard express expedited priority next same day overnight free flat rate "
               "local domestic international uk eu us dhl ups fedex usps dpd gls colissimo ground "
               "dotcom extra additional bad bank service sales cost costs custom order package "
               "plan route de di d port dossier et und y personnalisé personalizado "
               "benutzerdefinierter costo"}})) {
      for (const absl::string_view one : absl::StrSplit(words, ' ')) all[one] = sense;
    }
    return all;
  }());
  const auto found = senses.find(word);
  return found == senses.end() ? FeeWord::kOther : found->second;
}

// Apps sell it as "Navidium Shipping Protection - Tier 2" or "Package Protection by Route".
bool NamesShippingInsurance(std::span<const absl::string_view> words) {
  for (size_t i = 1; i < words.size(); ++i) {
    const bool of_parcel =
        SenseOfFeeWord(words[i - 1]) == FeeWord::kCarrying || words[i - 1] == "package";
    const bool ends = i + 1 == words.size() || words[i + 1] == "by" || words[i + 1] == "tier";
    if (of_parcel && ends && SenseOfFeeWord(words[i]) == FeeWord::kCover) return true;
  }
  return false;
}

bool IsAscii(absl::string_view text) { return std::ranges::all_of(text, absl::ascii_isascii); }

bool IsFeeByItsWords(absl::string_view lower) {
  const auto has_letters = [](absl::string_view word) {
    return !IsAscii(word) || std::ranges::any_of(word, absl::ascii_isalpha);
  };
  const std::vector<absl::string_view> words =
      absl::StrSplit(lower, absl::ByAnyChar(" _-/()&',.:+"), has_letters);
  if (words.empty()) return false;
  const bool is_fairy = words.back() == "fee" && !IsAscii(lower);  // In German.
  if ((SenseOfFeeWord(words.back()) == FeeWord::kEnding && !is_fairy) ||
      NamesShippingInsurance(words))
    return true;
  if (words.size() == 1 && words[0] == "charge" && lower != "charge")
    return false;  // A model, such as "Charge 5".
  bool any = false;
  for (const absl::string_view word : words) {
    const FeeWord sense = SenseOfFeeWord(word);
    if (sense == FeeWord::kOther || sense == FeeWord::kAlone) return false;
    any |= sense != FeeWord::kQualifier;
  }
  return any;
}

}  // namespace

bool NamesAFee(std::string_view name) {
  const std::string lower = LowerCase(name);
  const size_t variant = std::min(lower.find(" - "), lower.find(" ("));  // "Shipping - Zone A"
  return SenseOfFeeWord(lower) == FeeWord::kAlone || IsFeeByItsWords(lower) ||
         (variant != std::string::npos && IsFeeByItsWords(lower.substr(0, variant)));
}

}  // namespace rosenets
