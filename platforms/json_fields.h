// The members of a platform's JSON objects.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "nlohmann/json.hpp"

namespace rosenets {

// A member that is absent or null reads as empty. So does one of the wrong type, and the first of
// those is kept as the fault, so that a reader checks once, at its end.
class JsonFields {
 public:
  using Json = nlohmann::json;

  // Null if `object` is none, or lacks the key.
  static const Json& Member(const Json& object, const char* key);

  // Trimmed. A whole number gives its digits, exactly.
  std::string Text(const Json& object, const char* key);
  // A fraction, as of goods sold by weight, is rounded away from zero.
  std::optional<int32_t> Quantity(const Json& object, const char* key);
  // ISO 8601; in UTC if it names no zone.
  std::optional<absl::Time> Time(const Json& object, const char* key);
  std::span<const Json> Array(const Json& object, const char* key);

  // The fault is then InvalidArgument: "KEY `demand`".
  void Require(bool holds, const char* key, const char* requirement);
  const absl::Status& error() const { return error_; }

 private:
  absl::Status error_;
};

}  // namespace rosenets
