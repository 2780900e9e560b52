// Preloaded into a server, so that its time limits pass ten times as fast. It speeds up
// std::chrono::steady_clock and the waits that use it, and leaves gRPC's own clock alone.
#include <dlfcn.h>
#include <pthread.h>
#include <sys/timerfd.h>

#include <cstdint>
#include <ctime>

namespace {

constexpr int64_t kSpeed = 10;
constexpr int64_t kSecond = 1'000'000'000;

timespec Slowed(const timespec& time) {
  const int64_t nanoseconds = (time.tv_sec * kSecond + time.tv_nsec + kSpeed - 1) / kSpeed;
  return {nanoseconds / kSecond, nanoseconds % kSecond};
}

template <typename Function>
Function Original(const char* name) {
  return reinterpret_cast<Function>(dlsym(RTLD_NEXT, name));
}

}  // namespace

// Under other names, so that they need not match the libraries' declarations.
int64_t SteadyNow() asm("_ZNSt6chrono3_V212steady_clock3nowEv");
int WaitUntil(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
              const timespec* time) asm("pthread_cond_clockwait");
int SetTimer(int timer, int flags, const itimerspec* time,
             itimerspec* before) asm("timerfd_settime");

int64_t SteadyNow() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return kSpeed * (now.tv_sec * kSecond + now.tv_nsec);
}

int WaitUntil(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
              const timespec* time) {
  const timespec real = clock == CLOCK_MONOTONIC ? Slowed(*time) : *time;
  return Original<decltype(&WaitUntil)>("pthread_cond_clockwait")(condition, mutex, clock, &real);
}

int SetTimer(int timer, int flags, const itimerspec* time, itimerspec* before) {
  const itimerspec real = {time->it_interval, Slowed(time->it_value)};
  return Original<decltype(&SetTimer)>("timerfd_settime")(timer, flags, &real, before);
}
