// Writes a file atomically: it appears whole or not at all.
#pragma once

#include <cstdio>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"

namespace rosenets::cli {

// The data goes to a temporary file beside `path`, which only its owner can read and which Finish()
// renames. "-" is standard output, and a device or a pipe is written directly.
class OutputFile {
 public:
  explicit OutputFile(std::string path) : path_(std::move(path)) {}
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  absl::Status Open();
  absl::Status Write(std::string_view text);
  absl::Status Finish();

 private:
  absl::Status Failure() const;

  std::string path_;
  std::string temporary_;
  FILE* file_ = nullptr;
};

}  // namespace rosenets::cli
