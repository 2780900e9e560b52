#include "core/platforms/json_fields.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace rosenets {
namespace {

bool IsEmptyString(const nlohmann::json& value) {
  return value.is_string() && value.get_ref<const std::string&>().empty();
}

}  // namespace

const nlohmann::json& JsonFields::Member(const Json& object, const char* key) {
  static const Json absent;
  const auto member = object.find(key);
  return member == object.end() ? absent : *member;
}

std::string JsonFields::Text(const Json& object, const char* key) {
  const Json& value = Member(object, key);
  if (value.is_number_integer()) return value.dump();
  if (value.is_string())
    return std::string(absl::StripAsciiWhitespace(value.get_ref<const std::string&>()));
  Require(value.is_null(), key, "must be a string");
  return "";
}

std::optional<int32_t> JsonFields::Quantity(const Json& object, const char* key) {
  const Json& value = Member(object, key);
  if (value.is_null()) return std::nullopt;
  double units = value.is_number() ? value.get<double>() : NAN;
  if (value.is_string() && !absl::SimpleAtod(value.get_ref<const std::string&>(), &units))
    units = NAN;
  const bool fits = std::abs(units) <= INT32_MAX;
  Require(fits, key, "must be a number of units");
  if (!fits) return std::nullopt;
  return static_cast<int32_t>(units < 0 ? std::floor(units) : std::ceil(units));
}

std::optional<absl::Time> JsonFields::Time(const Json& object, const char* key) {
  const std::string text = Text(object, key);
  if (text.empty()) return std::nullopt;
  for (const char* format : {"%Y-%m-%d%ET%H:%M:%E*S%Ez", "%Y-%m-%d%ET%H:%M:%E*S",
                             "%Y-%m-%d %H:%M:%E*S %Ez", "%Y-%m-%d %H:%M:%E*S"}) {
    absl::Time time;
    if (absl::ascii_isdigit(text[0]) && absl::ParseTime(format, text, &time, nullptr)) return time;
  }
  Require(false, key, "must be a time such as 2025-03-14T21:05:00Z");
  return std::nullopt;
}

std::span<const nlohmann::json> JsonFields::Array(const Json& object, const char* key) {
  const Json& value = Member(object, key);
  if (value.is_array()) return value.get_ref<const Json::array_t&>();
  Require(value.is_null(), key, "must be an array");
  return {};
}

std::string JsonFields::OptionalText(const Json& object, const char* key) {
  JsonFields strict;
  std::string text = strict.Text(object, key);
  if (!strict.error().ok()) left_out_.insert(key);
  return text;
}

std::optional<Money> JsonFields::Price(const Json& object, const char* key) {
  const Json& value = Member(object, key);
  if (value.is_null() || IsEmptyString(value)) return std::nullopt;
  const std::string text = value.is_string()   ? OptionalText(object, key)
                           : value.is_number() ? value.dump()
                                               : "";
  const std::optional<Money> price = ParseOrRoundMoney(text);
  if (!price) left_out_.insert(key);
  return price;
}

int64_t JsonFields::Amount(const Json& object, const char* key) {
  const Json& value = Member(object, key);
  double amount = value.is_number() ? value.get<double>() : 0;
  if (value.is_string() && !absl::SimpleAtod(value.get_ref<const std::string&>(), &amount))
    return 0;
  return RoundMoney(std::abs(amount)).value_or(0) * (amount < 0 ? -1 : 1);
}

int64_t JsonFields::Sum(const Json& object, const char* array, const char* key) {
  int64_t sum = 0;
  for (const Json& entry : Member(object, array)) sum = AddAmounts(sum, Amount(entry, key));
  return sum;
}

void JsonFields::ReadPrice(const Json& object, const char* key, ProductUpdate& update) {
  const std::optional<Money> price = Price(object, key);
  if (price) update.price = rosenets::Price{*price};
  if (IsEmptyString(Member(object, key))) update.price.emplace();
}

std::optional<std::string> JsonFields::Link(const Json& object, const char* key) {
  const Json& value = Member(object, key);
  std::string link = OptionalText(object, key);
  if (value.is_string() && (link.empty() || IsLink(link))) return link;
  if (!value.is_null()) left_out_.insert(key);
  return std::nullopt;
}

std::string JsonFields::Property(const Json& object, const char* key, const char* name_key,
                                 const char* name) {
  const Json& entries = Member(object, key);
  if (entries.is_object()) return OptionalText(entries, name);
  for (const Json& entry : entries) {
    if (Member(entry, name_key) == name) return OptionalText(entry, "value");
  }
  return "";
}

void JsonFields::Require(bool holds, const char* key, const char* requirement) {
  if (!holds && error_.ok())
    error_ = absl::InvalidArgumentError(absl::StrCat(key, " ", requirement));
}

}  // namespace rosenets
