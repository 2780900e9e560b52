// Parses untrusted JSON, with limits on its depth and size.
#pragma once

#include <cstdint>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "nlohmann/json_fwd.hpp"

namespace rosenets {

inline constexpr size_t kMaxJsonDepth = 64;
inline constexpr size_t kMaxJsonRecordBytes = size_t{8} << 20;

// Parses one whole value, such as a webhook's body. The caller must limit its size. Returns
// InvalidArgument, with a clause that says why, if the text is not JSON or is nested too deeply.
absl::StatusOr<nlohmann::json> ParseJson(std::string_view text);

// Returns the next piece of the input, which stays valid until the next call, or an empty piece at
// the end.
using NextPiece = absl::FunctionRef<absl::StatusOr<std::string_view>()>;

// Calls `visit` for each record in one or more JSON documents, holding only one record in memory at
// a time. The records are the elements of an array, which is either bare or wrapped as in
// {"orders": [...]}. Under any other key, as in {"result": {"data": [...]}}, an array holds the
// records if its first element has an order's lines. A document without such an array is itself one
// record.
//
// `line` counts from 1. During a visit it is the line on which the record starts; after an
// InvalidArgument error about the text it is the line of the error. Errors from `next` and `visit`
// are returned unchanged.
absl::Status ForEachJsonRecord(NextPiece next, uint64_t& line,
                               absl::FunctionRef<absl::Status(const nlohmann::json&)> visit);

// Returns whether the document that begins with `start` has such an array, with a whole record.
bool StartsWithListOfRecords(std::string_view start);

}  // namespace rosenets
