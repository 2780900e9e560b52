#include "server/host/available_memory.h"

#include <sys/resource.h>

#include <algorithm>
#include <fstream>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"

namespace rosenets {
namespace {

// The number after the word `key` in a file or, without a key, at its start.
std::optional<uint64_t> NumberIn(const Path& file, std::string_view key = "") {
  std::ifstream words(file);
  for (std::string word; word != key && words >> word;) {
  }
  uint64_t number = 0;
  return words >> number ? std::optional(number) : std::nullopt;
}

uint64_t LeftOf(uint64_t limit, uint64_t used) { return limit - std::min(limit, used); }

// The kernel drops cached files before it kills a process, so those do not count as used.
uint64_t LeftInCgroup(const Path& folder, bool version_1) {
  const auto limit = NumberIn(folder / (version_1 ? "memory.limit_in_bytes" : "memory.max"));
  if (!limit) return UINT64_MAX;
  const uint64_t used =
      NumberIn(folder / (version_1 ? "memory.usage_in_bytes" : "memory.current")).value_or(0);
  uint64_t cached = 0;
  for (const std::string key : {"active_file", "inactive_file"})
    cached += NumberIn(folder / "memory.stat", version_1 ? "total_" + key : key).value_or(0);
  return LeftOf(*limit, LeftOf(used, cached));
}

uint64_t LeftInCgroups(const Path& root) {
  uint64_t left = UINT64_MAX;
  std::ifstream lines(root / "proc/self/cgroup");
  for (std::string line; std::getline(lines, line);) {
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3 || (!fields[1].empty() && fields[1] != "memory")) continue;
    // A limit on any ancestor counts. In a container the top folder is the container's own group.
    Path folder = root / "sys/fs/cgroup" / fields[1];
    left = std::min(left, LeftInCgroup(folder, !fields[1].empty()));
    for (const Path& part : Path(fields[2]).relative_path())
      left = std::min(left, LeftInCgroup(folder /= part, !fields[1].empty()));
  }
  return left;
}

}  // namespace

uint64_t AvailableMemory(const Path& root) {
  constexpr uint64_t kKiB = 1'024;
  uint64_t left = LeftInCgroups(root);
  if (const auto machine = NumberIn(root / "proc/meminfo", "MemAvailable:"))
    left = std::min(left, *machine * kKiB);
  for (const auto& [resource, key] : {std::pair(RLIMIT_DATA, "VmData:"), {RLIMIT_AS, "VmSize:"}}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      left = std::min(left, LeftOf(limit.rlim_cur,
                                   NumberIn(root / "proc/self/status", key).value_or(0) * kKiB));
  }
  return left;
}

}  // namespace rosenets
