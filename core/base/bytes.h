// Compact encodings of numbers, text and times, for the store, the log and import's spool.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "absl/time/time.h"

namespace rosenets {

// The bytes that pairs of hexadecimal digits stand for, or nothing if `digits` is anything else.
std::optional<std::string> FromHex(std::string_view digits);

class ByteWriter {
 public:
  // Seven bits a byte, lowest first.
  ByteWriter& Number(uint64_t value) {
    for (; value >= 0x80; value >>= 7) bytes_.push_back(static_cast<char>(value | 0x80));
    bytes_.push_back(static_cast<char>(value));
    return *this;
  }
  ByteWriter& Flag(bool value) { return Number(value ? 1 : 0); }
  // Zigzag: 0, -1, 1, -2 become 0, 1, 2, 3.
  ByteWriter& Signed(int64_t value) {
    return Number(static_cast<uint64_t>(value) << 1 ^ static_cast<uint64_t>(value >> 63));
  }
  // Eight bytes, highest first, so that keys sort by it.
  ByteWriter& Sortable(uint64_t value) {
    for (int shift = 56; shift >= 0; shift -= 8)
      bytes_.push_back(static_cast<char>(value >> shift));
    return *this;
  }
  // Its four bytes, lowest first.
  ByteWriter& Float(float value) {
    for (int shift = 0; shift < 32; shift += 8)
      bytes_.push_back(static_cast<char>(std::bit_cast<uint32_t>(value) >> shift));
    return *this;
  }
  ByteWriter& Raw(std::string_view bytes) {
    bytes_.append(bytes);
    return *this;
  }
  ByteWriter& Text(std::string_view text) { return Number(text.size()).Raw(text); }
  ByteWriter& Hash(const std::array<char, 16>& hash) { return Raw({hash.data(), hash.size()}); }
  // Seconds since 1970, then nanoseconds.
  ByteWriter& Time(absl::Time time);

  std::string Finish() { return std::move(bytes_); }

 private:
  std::string bytes_;
};

// Safe on any input: a read past the end gives zero or nothing, and ok() turns false for good.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  uint64_t Number() {
    uint64_t value = 0;
    for (int shift = 0; shift < 64 && !rest_.empty(); shift += 7) {
      const auto byte = static_cast<uint8_t>(rest_.front());
      rest_.remove_prefix(1);
      value |= uint64_t{byte & 0x7fU} << shift;
      if (byte < 0x80) return value;
    }
    return Fail();
  }
  uint64_t Below(uint64_t limit) {
    const uint64_t value = Number();
    return value < limit ? value : Fail();
  }
  uint32_t Number32() { return static_cast<uint32_t>(Below(uint64_t{1} << 32)); }
  bool Flag() { return Below(2) == 1; }
  // How many elements follow. Each takes a byte, so damage cannot make a reader reserve gigabytes.
  size_t Count() { return Below(rest_.size()); }
  int64_t Signed() {
    const uint64_t value = Number();
    return static_cast<int64_t>(value >> 1 ^ (0 - (value & 1)));
  }
  uint64_t Sortable() {
    uint64_t value = 0;
    for (const char byte : Raw(8)) value = value << 8 | static_cast<uint8_t>(byte);
    return value;
  }
  // Only a finite one.
  float Float() {
    uint32_t bits = 0;
    for (const char byte : Raw(4)) bits = bits >> 8 | uint32_t{static_cast<uint8_t>(byte)} << 24;
    if (!std::isfinite(std::bit_cast<float>(bits))) bits = Fail();
    return std::bit_cast<float>(bits);
  }
  std::string_view Raw(size_t size) {
    if (size > rest_.size()) size = Fail();
    return std::exchange(rest_, rest_.substr(size)).substr(0, size);
  }
  std::string_view Text() { return Raw(Number()); }
  std::array<char, 16> Hash() {
    std::array<char, 16> hash{};
    Raw(hash.size()).copy(hash.data(), hash.size());
    return hash;
  }
  absl::Time Time();

  uint64_t Fail() {
    ok_ = false;
    rest_ = {};
    return 0;
  }
  std::string_view rest() const { return rest_; }
  bool ok() const { return ok_; }
  // Whether everything was read, and nothing more.
  bool done() const { return ok_ && rest_.empty(); }

 private:
  std::string_view rest_;
  bool ok_ = true;
};

}  // namespace rosenets
