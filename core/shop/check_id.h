// InvalidArgument errors that name the field and the limit.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"

#include "core/shop/limits.h"

namespace rosenets {

inline absl::Status CheckLimit(std::string_view field, size_t size, size_t limit,
                               const char* unit) {
  if (size <= limit) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(std::string(field), " has ", size, " ", unit, "; the limit is ", limit, "."));
}

inline absl::Status CheckIdLength(const char* field, const std::string& id) {
  return CheckLimit(field, id.size(), kMaxIdBytes, "bytes in one id");
}

inline absl::Status CheckId(const char* field, const std::string& id) {
  if (id.empty()) return absl::InvalidArgumentError(absl::StrCat(field, " must not be empty."));
  return CheckIdLength(field, id);
}

}  // namespace rosenets
