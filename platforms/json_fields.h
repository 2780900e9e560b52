// Reads typed members from a platform's JSON objects.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "nlohmann/json.hpp"

namespace rosenets {

// A member that is absent or null reads as empty. So does a member of the wrong type, and the first
// of those is recorded in error(), so that the caller needs to check only once, at the end.
class JsonFields {
 public:
  using Json = nlohmann::json;

  // Returns a JSON null if `object` is not an object or lacks the key.
  static const Json& Member(const Json& object, const char* key);

  // Returns a string without surrounding whitespace, or the exact digits of an integer.
  std::string Text(const Json& object, const char* key);
  // A fraction, as of goods sold by weight, is rounded away from zero.
  std::optional<int32_t> Quantity(const Json& object, const char* key);
  // Parses ISO 8601. A time without a zone is in UTC.
  std::optional<absl::Time> Time(const Json& object, const char* key);
  std::span<const Json> Array(const Json& object, const char* key);

  // Unless `holds`, records the InvalidArgument error "`key` `requirement`".
  void Require(bool holds, const char* key, const char* requirement);
  const absl::Status& error() const { return error_; }

 private:
  absl::Status error_;
};

}  // namespace rosenets
