#include "core/shop/email.h"

#include <algorithm>
#include <utility>

#include "core/base/text.h"
#include "core/shop/limits.h"

namespace rosenets {

bool IsEmail(std::string_view id) {
  return std::ranges::count(id, '@') == 1 && !id.starts_with('@') && !id.ends_with('@') &&
         id.find(' ') == std::string_view::npos;
}

std::optional<std::string> LowerCaseEmail(std::string_view id) {
  if (!IsEmail(id)) return std::nullopt;
  std::string lower = LowerCase(id);
  if (lower == id || lower.size() > kMaxIdBytes) return std::nullopt;
  return lower;
}

std::string NormalCustomerId(std::string id) {
  std::optional<std::string> lower = LowerCaseEmail(id);
  return lower ? *std::move(lower) : std::move(id);
}

}  // namespace rosenets
