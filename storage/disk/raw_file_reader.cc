#include "storage/disk/raw_file_reader.h"

#include <fcntl.h>
#include <lz4.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <bit>

#include "rocksdb/db.h"
#include "rocksdb/sst_file_reader.h"
#include "rocksdb/write_batch.h"

#include "core/base/bytes.h"
#include "core/base/status_macros.h"

namespace rosenets {
namespace {

uint64_t LowestFirst(std::string_view bytes) {
  uint64_t value = 0;
  for (size_t i = bytes.size(); i > 0; --i) value = value << 8 | static_cast<uint8_t>(bytes[i - 1]);
  return value;
}

// A table is a row of blocks, each followed by its kind of compression and a checksum.
constexpr size_t kTrailerBytes = 5;
constexpr size_t kMaxBlockBytes = 16 << 20;  // Far beyond the largest order.

bool IsSealed(std::string_view bytes, size_t size, rocksdb::CompressionType compression) {
  constexpr uint32_t kKindFactor = 0x6b9083d9;
  if (size == 0 || size + kTrailerBytes > bytes.size() ||
      static_cast<uint8_t>(bytes[size]) != compression)
    return false;
  const uint32_t checksum =
      static_cast<uint32_t>(XXH3_64bits(bytes.data(), size)) ^ compression * kKindFactor;
  return checksum == LowestFirst(bytes.substr(size + 1, 4));
}

// Sequences the entries of a plain block of data at the start of `bytes`, and returns its size, or
// zero if there is none. A key shares its start with the one before, and ends in a tag of eight
// bytes. After the entries come the offset of every sixteenth, the first being zero, and their
// count.
size_t WalkEntries(std::string_view bytes, VisitRawRecord take) {
  constexpr size_t kTagBytes = 8;
  ByteReader in(bytes.substr(0, kMaxBlockBytes));
  std::string key;
  size_t end = 0;
  for (size_t entries = 0;; ++entries) {
    const uint64_t shared = in.Number();
    const uint64_t fresh = in.Number();
    if (shared == 0 && fresh == 0) return entries == 0 ? 0 : end + 4 * ((entries + 15) / 16) + 4;
    if (shared > key.size()) return 0;
    const uint64_t value_size = in.Number();
    key.resize(shared);
    key += in.Raw(fresh);
    const std::string_view value = in.Raw(value_size);
    if (!in.ok() || key.size() <= kTagBytes) return 0;
    const std::string_view whole = key;
    const uint64_t tag = LowestFirst(whole.substr(key.size() - kTagBytes));
    if ((tag & 0xff) > 1) return 0;  // Neither a deletion nor a value.
    take({whole.substr(0, key.size() - kTagBytes),
          (tag & 1) != 0 ? std::optional(value) : std::nullopt, tag >> 8});
    end = value.data() + value.size() - bytes.data();
  }
}

// How many of `bytes` are LZ4 that unpacks to exactly `size`; zero if they are not.
size_t MeasureLz4(std::string_view bytes, size_t size) {
  ByteReader in(bytes);
  const auto length = [&](uint64_t nibble) {
    for (uint64_t more = nibble == 15 ? 255 : 0; more == 255; nibble += more)
      more = LowestFirst(in.Raw(1));
    return nibble;
  };
  for (size_t unpacked = 0; unpacked < size;) {
    const uint64_t token = LowestFirst(in.Raw(1));
    const std::string_view literals = in.Raw(length(token >> 4));
    if (!in.ok()) return 0;
    unpacked += literals.size();
    if (unpacked == size) return literals.data() + literals.size() - bytes.data();
    const uint64_t back = LowestFirst(in.Raw(2));
    if (back == 0 || back > unpacked) return 0;
    unpacked += 4 + length(token & 15);
  }
  return 0;
}

// Returns the size of the sound block at the start of `bytes`, or zero.
size_t TakeBlock(std::string_view bytes, VisitRawRecord take) {
  const auto ignore = [](const RawRecord& /*record*/) {};
  if (IsSealed(bytes, WalkEntries(bytes, ignore), rocksdb::kNoCompression))
    return WalkEntries(bytes, take) + kTrailerBytes;

  ByteReader in(bytes);
  const uint64_t size = in.Below(kMaxBlockBytes);
  if (size == 0) return 0;
  const size_t header = in.Raw(0).data() - bytes.data();
  const size_t packed = MeasureLz4(bytes.substr(header), size);
  if (packed == 0 || !IsSealed(bytes, header + packed, rocksdb::kLZ4Compression)) return 0;
  std::string block(size, '\0');
  const int unpacked = LZ4_decompress_safe(&bytes[header], block.data(), static_cast<int>(packed),
                                           static_cast<int>(size));
  // The table's index is such a block too, but has another shape.
  if (unpacked == std::ssize(block) && WalkEntries(block, ignore) == size) WalkEntries(block, take);
  return header + packed + kTrailerBytes;
}

// A log is a row of fragments, none across the end of a block. A header holds a checksum, a length
// and which part of a write this is.
constexpr size_t kLogBlockBytes = 32 << 10;
constexpr size_t kLogHeaderBytes = 7;

uint32_t MaskedCrc32c(std::string_view bytes) {
  static constexpr std::array<uint32_t, 256> kSteps = [] {
    std::array<uint32_t, 256> steps{};
    for (uint32_t byte = 0; byte < steps.size(); ++byte) {
      uint32_t& step = steps[byte] = byte;
      for (int bit = 0; bit < 8; ++bit) step = step >> 1 ^ (step & 1) * 0x82f63b78;
    }
    return steps;
  }();
  uint32_t crc = ~0U;
  for (const char byte : bytes) crc = crc >> 8 ^ kSteps[(crc ^ static_cast<uint8_t>(byte)) & 0xff];
  return std::rotr(~crc, 15) + 0xa282ead8;
}

struct Fragment {
  std::string_view bytes;
  bool first;
  bool last;
};

std::optional<Fragment> FragmentAt(std::string_view bytes) {
  enum Part : uint8_t { kWhole = 1, kFirst, kMiddle, kLast };
  if (bytes.size() < kLogHeaderBytes) return std::nullopt;
  const uint64_t size = LowestFirst(bytes.substr(4, 2));
  const auto part = static_cast<uint8_t>(bytes[6]);
  if (part < kWhole || part > kLast || size > bytes.size() - kLogHeaderBytes ||
      MaskedCrc32c(bytes.substr(6, size + 1)) != LowestFirst(bytes.substr(0, 4)))
    return std::nullopt;
  return Fragment{bytes.substr(kLogHeaderBytes, size), part == kWhole || part == kFirst,
                  part == kWhole || part == kLast};
}

class BatchReader final : public rocksdb::WriteBatch::Handler {
 public:
  BatchReader(uint64_t sequence, VisitRawRecord take) : sequence_(sequence), take_(take) {}

  rocksdb::Status PutCF(uint32_t family, const rocksdb::Slice& key,
                        const rocksdb::Slice& value) override {
    return Take(family, key, value.ToStringView());
  }
  rocksdb::Status DeleteCF(uint32_t family, const rocksdb::Slice& key) override {
    return Take(family, key, std::nullopt);
  }

 private:
  rocksdb::Status Take(uint32_t family, const rocksdb::Slice& key,
                       std::optional<std::string_view> value) {
    if (family == 0) take_({key.ToStringView(), value, sequence_});
    ++sequence_;
    return rocksdb::Status::OK();
  }

  uint64_t sequence_;
  VisitRawRecord take_;
};

// Of a write that lacks its end, this takes the entries that are whole.
void TakeBatch(std::string batch, VisitRawRecord take) {
  BatchReader reader(LowestFirst(std::string_view(batch).substr(0, 8)), take);
  rocksdb::WriteBatch(std::move(batch)).Iterate(&reader).PermitUncheckedError();
}

}  // namespace

std::optional<TableLabel> ReadLabel(const Path& table) {
  rocksdb::SstFileReader reader{rocksdb::Options()};
  if (!reader.Open(table).ok()) return std::nullopt;
  const auto properties = reader.GetTableProperties();
  if (properties == nullptr || properties->column_family_name.empty()) return std::nullopt;
  return TableLabel{properties->column_family_name == rocksdb::kDefaultColumnFamilyName,
                    properties->num_entries};
}

absl::StatusOr<std::string> ReadAroundBadSectors(const Path& path) {
  constexpr size_t kPageBytes = 4'096;
  ASSIGN_OR_RETURN(const File file, File::Open(path, O_RDONLY));
  std::error_code error;
  const uint64_t size = std::filesystem::file_size(path, error);
  std::string bytes(error ? 0 : size, '\0');
  for (size_t at = 0; at < bytes.size(); at += kPageBytes)
    file.Read(at, kPageBytes).value_or("").copy(&bytes[at], bytes.size() - at);
  return bytes;
}

void ScanRawTable(std::string_view bytes, VisitRawRecord take) {
  while (!bytes.empty()) bytes.remove_prefix(std::max<size_t>(1, TakeBlock(bytes, take)));
}

uint64_t ScanRawLog(std::string_view bytes, VisitRawRecord take) {
  uint64_t useless = 0;
  std::optional<std::string> batch;  // The fragments so far of one write. The first may be empty.
  bool broken = false;               // Whether damage came after them.
  for (size_t at = 0; at < bytes.size();) {
    const size_t room = kLogBlockBytes - at % kLogBlockBytes;
    if (room < kLogHeaderBytes) {  // Padding.
      at += room;
      continue;
    }
    const std::optional<Fragment> fragment = FragmentAt(bytes.substr(at, room));
    if (!fragment) {
      broken = true;
      ++useless;
      ++at;
      continue;
    }
    at += kLogHeaderBytes + fragment->bytes.size();
    // A write that damage broke off has something after it. One that a crash cut short has not.
    if (std::exchange(broken, false) && batch) TakeBatch(*std::exchange(batch, std::nullopt), take);
    if (fragment->first) batch.emplace();
    if (!batch) {
      useless += fragment->bytes.size();
      continue;
    }
    *batch += fragment->bytes;
    if (fragment->last) TakeBatch(*std::exchange(batch, std::nullopt), take);
  }
  return useless + (batch ? batch->size() : 0);
}

}  // namespace rosenets
