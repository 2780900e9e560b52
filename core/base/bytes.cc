#include "core/base/bytes.h"

#include <charconv>

namespace rosenets {

std::optional<std::string> FromHex(std::string_view digits) {
  if (digits.size() % 2 != 0) return std::nullopt;
  std::string bytes;
  for (const char* pair = digits.data(); bytes.size() < digits.size() / 2; pair += 2) {
    uint8_t byte = 0;
    if (std::from_chars(pair, pair + 2, byte, 16).ptr != pair + 2) return std::nullopt;
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

ByteWriter& ByteWriter::Time(absl::Time time) {
  const timespec parts = absl::ToTimespec(time);
  return Signed(parts.tv_sec).Number(parts.tv_nsec);
}

absl::Time ByteReader::Time() {
  const absl::Time seconds = absl::FromUnixSeconds(Signed());
  return seconds + absl::Nanoseconds(Below(1'000'000'000));
}

}  // namespace rosenets
