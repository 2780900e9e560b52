// Preloaded into a server, to stop it at its calls to the disk:
//   SHIM_HANG_PART=TEXT SHIM_HANG_WHILE=FILE   syncs of paths with TEXT wait while FILE exists, and
//                                              create FILE.reached
//   SHIM_KILL_AT=N                             SIGKILL before the Nth sync, rename or removal
//   SHIM_FULL_PART=TEXT SHIM_FULL_WHILE=FILE   writes to paths with TEXT find no room while FILE
//   exists SHIM_NO_LINKS=1                            hard links are not permitted
#include <dlfcn.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <thread>

namespace {

void Step() {
  static std::atomic<int64_t> steps = 0;
  const char* last = secure_getenv("SHIM_KILL_AT");
  if (last != nullptr && ++steps == std::stol(last)) std::raise(SIGKILL);
}

void Hang(int descriptor) {
  const char* part = secure_getenv("SHIM_HANG_PART");
  const char* flag = secure_getenv("SHIM_HANG_WHILE");
  if (part == nullptr || flag == nullptr || !std::filesystem::exists(flag)) return;
  const std::string path =
      std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor));
  if (path.find(part) == std::string::npos) return;
  std::ofstream(std::string(flag) + ".reached").close();
  while (std::filesystem::exists(flag)) std::this_thread::sleep_for(std::chrono::milliseconds(5));
}

bool IsFull(int descriptor) {
  const char* part = secure_getenv("SHIM_FULL_PART");
  const char* flag = secure_getenv("SHIM_FULL_WHILE");
  if (part == nullptr || flag == nullptr || !std::filesystem::exists(flag)) return false;
  const std::string path =
      std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor));
  if (path.find(part) == std::string::npos) return false;
  errno = ENOSPC;
  return true;
}

template <typename Result, typename... Arguments>
Result Original(const char* name, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
}

template <typename... Arguments>
int Forward(const char* name, Arguments... arguments) {
  Step();
  return Original<int>(name, arguments...);
}

}  // namespace

// Under other names, so that they need not match the C library's declarations.
int Fsync(int descriptor) asm("fsync");
int Fdatasync(int descriptor) asm("fdatasync");
int Rename(const char* from, const char* to) asm("rename");
int Unlink(const char* path) asm("unlink");
int UnlinkAt(int folder, const char* path, int flags) asm("unlinkat");
int Link(const char* from, const char* to) asm("link");
ssize_t Write(int descriptor, const void* bytes, size_t size) asm("write");
ssize_t WriteAt(int descriptor, const void* bytes, size_t size, off_t offset) asm("pwrite");

int Link(const char* from, const char* to) {
  if (secure_getenv("SHIM_NO_LINKS") == nullptr) return Original<int>("link", from, to);
  errno = EPERM;
  return -1;
}

ssize_t Write(int descriptor, const void* bytes, size_t size) {
  return IsFull(descriptor) ? -1 : Original<ssize_t>("write", descriptor, bytes, size);
}

ssize_t WriteAt(int descriptor, const void* bytes, size_t size, off_t offset) {
  return IsFull(descriptor) ? -1 : Original<ssize_t>("pwrite", descriptor, bytes, size, offset);
}

int Fsync(int descriptor) {
  Hang(descriptor);
  return Forward("fsync", descriptor);
}
int Fdatasync(int descriptor) {
  Hang(descriptor);
  return Forward("fdatasync", descriptor);
}
int Rename(const char* from, const char* to) { return Forward("rename", from, to); }
int Unlink(const char* path) { return Forward("unlink", path); }
int UnlinkAt(int folder, const char* path, int flags) {
  return Forward("unlinkat", folder, path, flags);
}
