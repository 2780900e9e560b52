// The bytes of a file or of standard input, unpacked if they are gzipped.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

struct gzFile_s;

namespace rosenets {

class FileBytes {
 public:
  // "-" is standard input.
  static absl::StatusOr<FileBytes> Open(const std::string& path);

  // Returns the next piece, or an empty one at the end.
  absl::StatusOr<std::string> Read();

  const std::string& name() const { return name_; }
  // A pipe has no time, and always gives zero for the fraction.
  std::optional<absl::Time> modified() const { return modified_; }
  double fraction_read() const;

 private:
  std::string name_;
  std::shared_ptr<gzFile_s> file_;
  uint64_t size_ = 0;
  std::optional<absl::Time> modified_;
};

}  // namespace rosenets
