// Converts a Protobuf message to its JSON form.

#pragma once

#include <optional>
#include <string>

#include "google/protobuf/message.h"

namespace rosenets {

// Follows Protobuf's JSON mapping: names are in lowerCamelCase, 64-bit numbers are strings, and
// fields with default values are left out. Returns nullopt if the text would exceed `limit` bytes.
// Thread-safe.
//
// Protobuf's own printer would cost more than the rest of a call. This one supports the kinds of
// field that RecommenderService uses, and a test compares it with Protobuf's on every message.
std::optional<std::string> MessageToJson(const google::protobuf::Message& message, size_t limit);

}  // namespace rosenets
