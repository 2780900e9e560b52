// Files and waiting, for tests.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <map>
#include <sstream>
#include <string>
#include <thread>

namespace rosenets {

inline std::string ReadFile(const std::filesystem::path& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

inline void WriteFile(const std::filesystem::path& path, const std::string& content) {
  std::ofstream(path, std::ios::binary) << content;
}

// The content of every file under a folder.
inline std::map<std::string, std::string> FilesUnder(const std::filesystem::path& folder) {
  std::map<std::string, std::string> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    std::error_code gone;
    if (entry.is_regular_file(gone)) files[entry.path()] = ReadFile(entry.path());
  }
  return files;
}

inline bool AnyFileHolds(const std::filesystem::path& folder, const std::string& text) {
  for (const auto& [path, content] : FilesUnder(folder)) {
    if (content.find(text) != std::string::npos) return true;
  }
  return false;
}

// The limit only ends a test that has failed; nothing is asserted about speed.
#ifdef __SANITIZE_ADDRESS__
inline constexpr std::chrono::minutes kPatience(10);  // Tuning is over ten times slower.
#else
inline constexpr std::chrono::minutes kPatience(1);
#endif

inline bool Eventually(const std::function<bool()>& holds) {
  using std::chrono::milliseconds;
  const auto start = std::chrono::steady_clock::now();
  while (!holds()) {
    const auto waited = duration_cast<milliseconds>(std::chrono::steady_clock::now() - start);
    if (waited > kPatience) return false;
    // Asking often would take the processor from the other tests.
    std::this_thread::sleep_for(std::clamp(waited / 10, milliseconds(5), milliseconds(100)));
  }
  return true;
}

// How often a fault test repeats: `usual`, or `soak` under ./dev soak.
inline int Rounds(int usual, int soak) {
  return secure_getenv("ROSENETS_SOAK") != nullptr ? soak : usual;
}

// A folder that lasts as long as this object.
class Scratch {
 public:
  Scratch() : path_(std::filesystem::temp_directory_path() / "rosenets-test-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) std::abort();
  }
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string operator/(const std::string& name) const { return path_ + "/" + name; }

  // Returns its path.
  std::string Write(const std::string& name, const std::string& content) const {
    WriteFile(*this / name, content);
    return *this / name;
  }

 private:
  std::string path_;
};

// A made-up sample in tests/inputs.
inline std::string Sample(const std::string& name) {
  return ROSENETS_SOURCE_DIR "/tests/inputs/" + name;
}

// The --encoding of the sample with this file name.
inline std::string EncodingOfSample(const std::string& name) {
  if (name == "spreadsheet-unicode.txt") return "utf-16";
  const bool western = name == "spreadsheet-windows.csv" || name == "tiendanube.csv" ||
                       name == "tiendanube-products.csv";
  return western ? "windows-1252" : "utf-8";
}

// A public data set, which may be absent. docs/evaluation.md says where each comes from.
inline std::string DataSet(const std::string& name) {
  const char* folder = secure_getenv("ROSENETS_DATA");
  return std::string(folder != nullptr ? folder : ROSENETS_SOURCE_DIR "/../shared/data") + "/" +
         name;
}

}  // namespace rosenets
