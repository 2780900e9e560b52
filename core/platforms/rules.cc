#include "core/platforms/rules.h"

#include <algorithm>
#include <array>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

#include "core/base/text.h"
#include "core/shop/limits.h"

namespace rosenets {
namespace {

// Each list has words in lower case without punctuation, separated by single spaces.
constexpr std::string_view kHiddenStatuses =
    "draft archived disabled inactive unlisted unpublished private pending future trash deleted "
    "hidden";
constexpr std::string_view kLiveStatuses = "active enabled publish published live";
constexpr std::string_view kInStockStatuses =
    "in instock available lowstock backorder onbackorder preorder lieferbar presale onlineonly "
    "limitedavailability availablefororder buildtoorder madetoorder";
constexpr std::string_view kSoldOutStatuses =
    "out outofstock soldout unavailable notavailable discontinued ausverkauft pending markassold "
    "reserved instoreonly";
constexpr std::string_view kShopifyTips =
    "tip trinkgeld pourboire propina gorjeta mancia fooi customamount customsale";

bool ListContains(std::string_view list, const std::string& word) {
  return absl::StrContains(" " + std::string(list) + " ", " " + word + " ");
}

// Keeps only the ASCII letters and digits, in lower case.
std::string NormalizeWord(std::string_view text) {
  std::string word;
  for (const char c : text) {
    if (absl::ascii_isalnum(c)) word += absl::ascii_tolower(c);
  }
  return word;
}

}  // namespace

std::string DecodeEntities(std::string_view html) {
  static constexpr auto kNamed = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"amp", "&"}, {"lt", "<"}, {"gt", ">"}, {"quot", "\""}, {"apos", "'"}, {"nbsp", "\u00a0"}});
  std::string text;
  for (size_t i = 0; i < html.size(); ++i) {
    const size_t length =
        html[i] == '&' ? html.substr(i + 1, 10).find(';') : std::string_view::npos;
    const std::string name(length == std::string_view::npos ? "" : html.substr(i + 1, length));
    std::string decoded;
    uint32_t code = 0;
    if (const auto* named =
            std::ranges::find(kNamed, name, [](const auto& entry) { return entry.first; });
        named != kNamed.end()) {
      decoded = named->second;
    } else if (name.starts_with("#x")
                   ? absl::SimpleHexAtoi(name.substr(2), &code)
                   : name.starts_with('#') && absl::SimpleAtoi(name.substr(1), &code)) {
      decoded = Utf8Of(code);
    }
    text += decoded.empty() ? html.substr(i, 1) : decoded;
    if (!decoded.empty()) i += length + 1;
  }
  return text;
}

std::optional<bool> IsHiddenStatus(std::string_view status) {
  const std::string word = NormalizeWord(status);
  if (ListContains(kHiddenStatuses, word)) return true;
  if (ListContains(kLiveStatuses, word)) return false;
  return std::nullopt;
}

bool IsHiddenVisibility(std::string_view visibility) {
  return ListContains("hidden search", NormalizeWord(visibility));
}

std::optional<bool> IsInStockStatus(std::string_view status) {
  const std::string word = NormalizeWord(status);
  if (ListContains(kInStockStatuses, word)) return true;
  if (ListContains(kSoldOutStatuses, word)) return false;
  return std::nullopt;
}

bool SellsWithoutStock(bool tracked, std::string_view inventory_policy) {
  return !tracked || NormalizeWord(inventory_policy) == "continue";
}

std::string ShopNameOf(std::string_view address) {
  if (const size_t scheme = address.find("://"); scheme != std::string_view::npos)
    address.remove_prefix(scheme + 3);
  if (address.ends_with('/')) address.remove_suffix(1);
  if (address.size() > kMaxShopBytes || !std::ranges::all_of(address, absl::ascii_isgraph))
    return "";
  return absl::AsciiStrToLower(std::string(address));
}

std::string ShopifyLink(std::string_view handle) {
  std::string link = "/products/";
  for (const char c : handle) {
    if (absl::ascii_isalnum(c) || c == '-' || c == '_') {
      link += c;
    } else {
      link += "%" + absl::AsciiStrToUpper(
                        absl::StrCat(absl::Hex(static_cast<uint8_t>(c), absl::kZeroPad2)));
    }
  }
  return link;
}

uint64_t VersionAt(std::optional<absl::Time> updated) {
  return std::max<int64_t>(absl::ToUnixMicros(updated.value_or(absl::UnixEpoch())), 0);
}

bool IsShopifyTip(std::string_view title, bool requires_shipping) {
  std::string word = absl::AsciiStrToLower(std::string(title));
  std::erase(word, ' ');
  return !requires_shipping && ListContains(kShopifyTips, word);
}

}  // namespace rosenets
