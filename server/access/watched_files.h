// Reloads a set of secret files when their contents change.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace rosenets {

// Not thread-safe.
class WatchedFiles {
 public:
  // Takes the files' contents, in order; an empty path gives an empty content. If it returns an
  // error it must have changed nothing.
  using Adopt = std::function<absl::Status(const std::vector<std::string>& contents)>;

  WatchedFiles(std::string what, std::vector<std::string> paths, Adopt adopt)
      : what_(std::move(what)), paths_(std::move(paths)), adopt_(std::move(adopt)) {}

  absl::Status Load();
  // Passes the files to `adopt` if they have changed. An error is logged once, and leaves the old
  // contents in force.
  void Refresh();

 private:
  std::string what_;
  std::vector<std::string> paths_;
  Adopt adopt_;
  std::vector<std::string> adopted_;
  absl::Status reported_;
};

}  // namespace rosenets
