// The limits of the public API. docs/api.md lists what happens past each.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"

namespace rosenets {

inline constexpr int kDefaultK = 10;
inline constexpr int kMaxK = 100;
inline constexpr size_t kMaxHistoryIds = 1'000;
inline constexpr size_t kMaxExcludedIds = 10'000;
inline constexpr size_t kMaxOnlyIds = 10'000;
inline constexpr size_t kMaxBoosts = 1'000;
inline constexpr double kMaxBoost = 100;  // The least is one over this.
inline constexpr size_t kMaxProductsRead = 1'000;
inline constexpr size_t kMaxCategories = 100;  // Of a query, and of a product.

inline constexpr size_t kMaxBatchedLists = 1'000;
inline constexpr size_t kMaxDistinctLists = 20;
inline constexpr size_t kMaxFallbacks = 8;
inline constexpr size_t kMaxBatchedIds = 200'000;  // In all of a batch's requests together.

inline constexpr size_t kMaxBatchSize = 10'000;  // Purchases or products in one request.
inline constexpr size_t kMaxRequestBytes = size_t{4} << 20;

inline constexpr size_t kMaxEventsOfVisitor = 100;
// Visitors' ids come from browsers, so a store refuses events past either of these.
inline constexpr size_t kMaxStoredEvents = 30'000'000;
inline constexpr size_t kMaxVisitors = 5'000'000;
inline constexpr int kDefaultEventDays = 30;

inline constexpr size_t kMaxIdBytes = 256;
inline constexpr size_t kMaxTitleBytes = 1'024;
inline constexpr size_t kMaxLinkBytes = 2'048;
inline constexpr size_t kMaxPlatformBytes = 32;
inline constexpr size_t kMaxShopBytes = 100;
inline constexpr size_t kMaxPlatformIdBytes = 64;
inline constexpr size_t kMaxOtherCustomerIds = 8;  // Of an order's source.
inline constexpr size_t kMaxMergedIds = 100;       // Of one customer.
inline constexpr size_t kMaxOrderLines = 5'000;
inline constexpr size_t kMaxGuestIds = 1'000;   // Of one import.
inline constexpr size_t kMaxStoreIds = 100;     // In an export's settings.
inline constexpr size_t kMaxExperiments = 100;  // Whose days the server remembers.
inline constexpr size_t kMaxFormerIds = 100;    // Of one shop's product.
inline constexpr absl::Duration kMaxTimeAhead = absl::Hours(24);

// InvalidArgument errors that name the field and the limit.
inline absl::Status CheckLimit(std::string_view field, size_t size, size_t limit,
                               const char* unit) {
  if (size <= limit) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(std::string(field), " has ", size, " ", unit, "; the limit is ", limit, "."));
}

inline absl::Status CheckIdLength(const char* field, const std::string& id) {
  return CheckLimit(field, id.size(), kMaxIdBytes, "bytes in one id");
}

// Checks the names by which a shop platform identifies an order or a product.
inline absl::Status CheckPlatformId(const std::string& platform, const std::string& shop,
                                    const std::string& id) {
  if (platform.empty()) return absl::InvalidArgumentError("platform must not be empty.");
  absl::Status status = CheckLimit("platform", platform.size(), kMaxPlatformBytes, "bytes");
  status.Update(CheckLimit("shop", shop.size(), kMaxShopBytes, "bytes"));
  status.Update(CheckLimit("id", id.size(), kMaxPlatformIdBytes, "bytes"));
  return status;
}

inline absl::Status CheckId(const char* field, const std::string& id) {
  if (id.empty()) return absl::InvalidArgumentError(absl::StrCat(field, " must not be empty."));
  return CheckIdLength(field, id);
}

}  // namespace rosenets
