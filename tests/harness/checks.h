// GoogleTest with absl::Status.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"

#include "tests/harness/must.h"

namespace rosenets {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using ::testing::UnorderedElementsAre;

// "CODE: message", or "OK".
inline std::string Outcome(const absl::Status& status) { return status.ToString(); }

template <typename T>
std::string Outcome(const absl::StatusOr<T>& result) {
  return result.status().ToString();
}

template <typename... Parts>
auto Says(const Parts&... parts) {
  return AllOf(HasSubstr(parts)...);
}

}  // namespace rosenets
