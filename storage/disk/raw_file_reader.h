// Reads records from RocksDB's files without its manifest, skipping any damage.
//
// RocksDB's own repair gives up a whole table for one bad block or a lost footer, and its reader of
// single tables hides deletions. So this finds blocks and log records by their shape, and believes
// only those whose checksum holds.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "storage/disk/files.h"

namespace rosenets {

// One version of a key. Of two, the one with the higher sequence number is the later.
struct RawRecord {
  std::string_view key;
  std::optional<std::string_view> value;  // None for a deletion.
  uint64_t sequence = 0;
};
using VisitRawRecord = absl::FunctionRef<void(const RawRecord&)>;

struct TableLabel {
  bool of_records = false;
  uint64_t entries = 0;
};

// What a table says of itself; nothing if that cannot be read.
std::optional<TableLabel> ReadLabel(const Path& table);

// A whole file, with zeros where the disk cannot read it.
absl::StatusOr<std::string> ReadAroundBadSectors(const Path& path);

// These two are safe on any bytes.
void ScanRawTable(std::string_view bytes, VisitRawRecord take);
// Passes on only the records' family. Returns how many bytes were of no use.
uint64_t ScanRawLog(std::string_view bytes, VisitRawRecord take);

}  // namespace rosenets
