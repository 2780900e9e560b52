// Protobuf's JSON mapping, within the API's limits. These are thread-safe.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "google/protobuf/message.h"

namespace rosenets {

// Builds no message, so that the result's lists can be counted before they cost memory. A field
// that `type` lacks is an error, because it is nearly always a misspelling.
absl::StatusOr<std::string> JsonToWire(std::string_view json,
                                       const google::protobuf::Descriptor& type);

// Returns nothing if the text would exceed `limit` bytes.
std::optional<std::string> MessageToJson(const google::protobuf::Message& message, size_t limit);

}  // namespace rosenets
