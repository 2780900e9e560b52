// Limits on the work that one server accepts at once. docs/reliability.md says what happens past
// each.
#pragma once

#include <chrono>
#include <cstddef>

namespace rosenets {

inline constexpr size_t kMaxPurchaseStreams = 64;
inline constexpr size_t kMaxQueuedWriteBytes = size_t{32} << 20;
inline constexpr size_t kMaxQueuedEventBytes = size_t{8} << 20;  // In a queue of their own.
inline constexpr size_t kMaxUnansweredBytes = size_t{8} << 20;   // Of one stream.

inline constexpr size_t kMaxStreamedBytes = size_t{256} << 20;      // Queued by all streams.
inline constexpr size_t kMaxUnsentReceiptBytes = size_t{32} << 20;  // Of all streams.

// These two apply to each pool of workers.
inline constexpr size_t kMaxQueuedTasks = 256;
inline constexpr size_t kMaxQueuedTaskBytes = size_t{32} << 20;

inline constexpr size_t kMaxAnswerBytes = size_t{32} << 20;
inline constexpr size_t kMaxUnsentBytes = size_t{128} << 20;  // Of all answers but small ones,
inline constexpr size_t kSmallAnswerBytes = size_t{4} << 10;  // which cost less than their call.
inline constexpr std::chrono::seconds kLongestAnswerWait{20};

inline constexpr size_t kMaxReflectionStreams = 1'000;
inline constexpr size_t kMaxReflectionRequestBytes = size_t{4} << 10;

inline constexpr size_t kMaxPagedCalls = 8;  // Exports and the like.
inline constexpr std::chrono::seconds kLongestPageWait{60};

inline constexpr int kMaxListedEdges = 10'000;
inline constexpr int kDefaultListedEdges = 20;

inline constexpr std::chrono::seconds kLongestPositionWait{1};  // For a min_position.

inline constexpr std::chrono::seconds kStopGrace{5};
// How long a stopping server waits for the responses that are being sent.
inline constexpr std::chrono::milliseconds kLastBytesGrace{500};

}  // namespace rosenets
