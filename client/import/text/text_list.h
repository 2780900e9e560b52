// A list of strings, read by index, that may be larger than memory.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "client/import/text/temporary_file.h"

namespace rosenets {

// The first texts stay in memory, and the rest go to temporary files. Add all before reading any.
class TextList {
 public:
  static constexpr size_t kDefaultMemory = size_t{8} << 20;

  explicit TextList(size_t memory = kDefaultMemory) : memory_(memory) {}

  absl::Status Add(std::string_view text);
  // `number` is below size().
  absl::StatusOr<std::string> At(uint64_t number) const;
  uint64_t size() const { return size_; }

 private:
  size_t memory_;
  uint64_t size_ = 0;
  std::string bytes_;
  std::vector<uint32_t> ends_;
  TemporaryFile texts_{nullptr, fclose};
  TemporaryFile places_{nullptr, fclose};  // An offset and a size for each of `texts_`.
  uint64_t bytes_on_disk_ = 0;
};

}  // namespace rosenets
