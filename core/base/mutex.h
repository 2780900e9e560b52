// A mutex whose use Clang checks, in `./dev lint`. Mark what it guards with ABSL_GUARDED_BY, and a
// function or lambda that needs it held with ROSENETS_HOLDS.
//
// Debian's absl::Mutex aborts on an inverted order of locks, and confuses ThreadSanitizer.
#pragma once

#include <mutex>

#include "absl/base/thread_annotations.h"

#define ROSENETS_HOLDS(mutex) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex)

namespace rosenets {

class ABSL_LOCKABLE Mutex : public std::mutex {};

// It works with std::condition_variable.
class ABSL_SCOPED_LOCKABLE MutexLock : public std::unique_lock<std::mutex> {
 public:
  explicit MutexLock(Mutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex) : unique_lock(mutex) {}
  ~MutexLock() ABSL_UNLOCK_FUNCTION() = default;

  void lock() ABSL_EXCLUSIVE_LOCK_FUNCTION() { unique_lock::lock(); }
  void unlock() ABSL_UNLOCK_FUNCTION() { unique_lock::unlock(); }
};

}  // namespace rosenets
