// Limits on a node's use of its group's log.
#pragma once

#include <chrono>
#include <cstddef>

namespace rosenets {

// How long a failing use of the log is retried. NATS takes up to nine seconds to elect a leader.
inline constexpr std::chrono::seconds kLogRetryTimeout{12};
inline constexpr size_t kMaxLogMessageBytes = size_t{256} << 10;
inline constexpr size_t kMaxMessagesRead = 256;  // In one read, which also ends at these two.
inline constexpr size_t kMaxBytesRead = size_t{8} << 20;
inline constexpr std::chrono::seconds kLongestRead{1};
// Limits on what a read has requested and not yet received, since pings and writes wait behind it.
inline constexpr size_t kMaxMessagesInFlight = 32;
inline constexpr size_t kMaxBytesInFlight = size_t{1} << 20;
// After this, a message that the log's leader does not give is taken to be lost.
inline constexpr std::chrono::seconds kMissingMessageTimeout{3};
inline constexpr size_t kRememberedSenders = 64;

}  // namespace rosenets
