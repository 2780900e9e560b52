// Reads typed members from a platform's JSON objects.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "nlohmann/json.hpp"

#include "core/shop/listing.h"
#include "core/shop/money.h"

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

  // These read values whose absence must not cost the order or the product. One of the wrong type
  // or form reads as absent, and its key is recorded in left_out().
  std::string OptionalText(const Json& object, const char* key);
  std::optional<Money> Price(const Json& object, const char* key);
  // Returns an amount with its sign, or zero if there is none.
  static int64_t Amount(const Json& object, const char* key);
  // The sum of that over the entries of an array.
  static int64_t Sum(const Json& object, const char* array, const char* key);
  // An empty price or link clears the stored one.
  void ReadPrice(const Json& object, const char* key, ProductUpdate& update);
  std::optional<std::string> Link(const Json& object, const char* key);
  // Returns the "value" of the entry in the array `key` whose member `name_key` is `name`.
  std::string Property(const Json& object, const char* key, const char* name_key, const char* name);
  const std::set<std::string>& left_out() const { return left_out_; }

  // Unless `holds`, records the InvalidArgument error "`key` `requirement`".
  void Require(bool holds, const char* key, const char* requirement);
  const absl::Status& error() const { return error_; }

 private:
  absl::Status error_;
  std::set<std::string> left_out_;
};

}  // namespace rosenets
