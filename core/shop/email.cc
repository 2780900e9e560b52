#include "core/shop/email.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/shop/limits.h"

namespace rosenets {

std::optional<std::string> LowerCaseEmail(std::string_view id) {
  if (std::ranges::count(id, '@') != 1 || id.starts_with('@') || id.ends_with('@') ||
      id.find(' ') != std::string_view::npos)
    return std::nullopt;
  std::string lower = LowerCase(id);
  if (lower == id || lower.size() > kMaxIdBytes) return std::nullopt;
  return lower;
}

}  // namespace rosenets
