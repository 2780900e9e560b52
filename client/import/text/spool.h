// An external sort, for more records than fit in memory.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "client/import/text/temporary_file.h"

namespace rosenets {

// Whenever the records exceed `memory` bytes, they are written to a temporary file as a sorted run.
class Spool {
 public:
  static constexpr size_t kDefaultMemory = size_t{48} << 20;

  explicit Spool(size_t memory = kDefaultMemory) : memory_(memory) {}

  absl::Status Add(std::string_view key, std::string_view value);

  // Visits the records in bytewise order of their keys, and those with equal keys in the order in
  // which they were added.
  absl::Status ForEach(
      absl::FunctionRef<absl::Status(std::string_view key, std::string_view value)> visit);

 private:
  struct Entry {
    uint32_t offset;
    uint32_t key_size;
    uint32_t value_size;
  };

  std::string_view Key(const Entry& entry) const {
    return {bytes_.data() + entry.offset, entry.key_size};
  }
  std::string_view Value(const Entry& entry) const {
    return {bytes_.data() + entry.offset + entry.key_size, entry.value_size};
  }
  void Sort();
  absl::Status Spill();

  size_t memory_;
  std::string bytes_;
  std::vector<Entry> entries_;
  std::vector<TemporaryFile> runs_;
};

}  // namespace rosenets
