// What one server takes on at once. docs/reliability.md says what happens past each.
#pragma once

#include <chrono>
#include <cstddef>

namespace rosenets {

inline constexpr size_t kMaxConnections = 2'000;
inline constexpr int kLongestSilenceMs = 20'000;  // Of a peer that was sent something.
inline constexpr int kMaxCallsPerConnection = 256;
inline constexpr size_t kMaxTransportBytes = size_t{512} << 20;  // gRPC's own buffers.

inline constexpr size_t kMaxPurchaseStreams = 64;
inline constexpr size_t kMaxQueuedWriteBytes = size_t{32} << 20;
inline constexpr size_t kMaxUnansweredBytes = size_t{8} << 20;  // Of one stream.
inline constexpr size_t kMaxCommitBytes = size_t{8} << 20;

inline constexpr size_t kMaxQueuedTasks = 256;  // Costly recommendations; operators' calls.
inline constexpr size_t kMaxPagedCalls = 8;     // Exports and the like.
inline constexpr std::chrono::seconds kLongestPageWait{60};

inline constexpr int kMaxListedEdges = 10'000;
inline constexpr int kDefaultListedEdges = 20;

// Of a group. NATS takes up to nine seconds to elect a leader.
inline constexpr std::chrono::seconds kLogPatience{12};
inline constexpr std::chrono::seconds kLongestPositionWait{1};
inline constexpr size_t kMaxLogMessageBytes = size_t{256} << 10;
inline constexpr size_t kMaxMessagesRead = 64;  // At once.
inline constexpr size_t kRememberedSenders = 64;

inline constexpr std::chrono::seconds kStopGrace{5};
inline constexpr std::chrono::milliseconds kLastBytesGrace{
    500};  // For answers that are being sent.

}  // namespace rosenets
