// The CLI's text output. Control characters in every string are escaped before it is printed.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rosenets::cli {

void PrintOut(std::string_view line);  // To standard output.
void PrintErr(std::string_view line);  // To standard error.

// 1,234,567.
std::string Grouped(uint64_t number);
// "1 order", "25,900 orders".
std::string Counted(uint64_t number, std::string_view noun);
// Formats the gain of `value` over `over`, such as "+25%". Empty if `over` is zero.
std::string Gain(double value, double over);
// "a", "a and b", "a, b and c".
std::string Listed(const std::vector<std::string>& items);

// A table with aligned columns. A column that is empty in every row is left out.
class Table {
 public:
  // A heading that starts with > is aligned to the right. If all are empty, none is printed.
  explicit Table(std::vector<std::string> headings);

  void Add(std::vector<std::string> cells);
  void Print() const;

 private:
  std::vector<bool> right_;
  std::vector<std::vector<std::string>> rows_;
};

// A progress bar on standard error, shown only if that is a terminal and erased on destruction. Use
// it from one thread at a time.
class Progress {
 public:
  explicit Progress(std::string label);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void Show(double fraction);

 private:
  std::string label_;
  bool on_terminal_;
  std::chrono::steady_clock::time_point next_;
};

}  // namespace rosenets::cli
