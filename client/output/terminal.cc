#include "client/output/terminal.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "fmt/format.h"
#include "fmt/ranges.h"

#include "core/base/text.h"

namespace rosenets::cli {
namespace {

void Write(FILE* stream, std::string_view text) { fwrite(text.data(), 1, text.size(), stream); }

}  // namespace

void PrintOut(std::string_view line) { Write(stdout, Printable(line) + '\n'); }

void PrintErr(std::string_view line) {
  fflush(stdout);
  Write(stderr, Printable(line) + '\n');
}

std::string Grouped(uint64_t number) { return fmt::format("{}", fmt::group_digits(number)); }

std::string Counted(uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", Grouped(number), noun, number == 1 ? "" : "s");
}

std::string Gain(double value, double over) {
  return over > 0 ? fmt::format("{:+}%", std::lround(100 * (value / over - 1))) : "";
}

std::string Listed(const std::vector<std::string>& items) {
  if (items.size() < 2) return items.empty() ? "" : items[0];
  return fmt::format("{} and {}", fmt::join(items.begin(), items.end() - 1, ", "), items.back());
}

Table::Table(std::vector<std::string> headings) {
  for (std::string& heading : headings) {
    right_.push_back(heading.starts_with('>'));
    if (right_.back()) heading.erase(0, 1);
  }
  Add(std::move(headings));
}

void Table::Add(std::vector<std::string> cells) {
  cells.resize(right_.size());
  for (std::string& cell : cells) cell = Printable(cell);
  rows_.push_back(std::move(cells));
}

void Table::Print() const {
  std::vector<size_t> widths(right_.size());
  for (size_t column = 0; column < widths.size(); ++column) {
    for (size_t row = 1; row < rows_.size(); ++row)
      widths[column] = std::max(widths[column], ColumnsOf(rows_[row][column]));
    if (widths[column] > 0) widths[column] = std::max(widths[column], ColumnsOf(rows_[0][column]));
  }
  for (const std::vector<std::string>& row : rows_) {
    std::string line;
    for (size_t column = 0; column < widths.size(); ++column) {
      if (widths[column] == 0) continue;
      const std::string padding(widths[column] - ColumnsOf(row[column]), ' ');
      line += (right_[column] ? padding + row[column] : row[column] + padding) + "  ";
    }
    line.erase(line.find_last_not_of(' ') + 1);
    if (!line.empty()) PrintOut(line);
  }
}

Progress::Progress(std::string label)
    : label_(std::move(label)), on_terminal_(isatty(STDERR_FILENO) == 1) {
  Show(0);
}

Progress::~Progress() {
  if (on_terminal_) Write(stderr, "\r\x1b[K");
}

void Progress::Show(double fraction) {
  constexpr int kBarWidth = 30;
  if (!on_terminal_ || std::chrono::steady_clock::now() < next_) return;
  next_ = std::chrono::steady_clock::now() + std::chrono::milliseconds(50);
  fraction = std::clamp(fraction, 0.0, 1.0);
  Write(stderr, fmt::format("\r{} [{:<{}}] {:3.0f}%", label_,
                            std::string(static_cast<size_t>(fraction * kBarWidth), '#'), kBarWidth,
                            100 * fraction));
}

}  // namespace rosenets::cli
