// Protobuf's wire format, as its encoding guide defines it. Protobuf's own helpers are not public.
#pragma once

#include <cstdint>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/io/coded_stream.h"

namespace rosenets {

enum WireType : uint8_t { kVarint, kFixed64, kLengthDelimited, kStartGroup, kEndGroup, kFixed32 };

// The tag that precedes a value of the field, unless the field is packed.
inline uint32_t WireTag(const google::protobuf::FieldDescriptor& field) {
  using Field = google::protobuf::FieldDescriptor;
  const auto tag = static_cast<uint32_t>(field.number()) << 3;
  switch (field.type()) {
    case Field::TYPE_STRING:
    case Field::TYPE_BYTES:
    case Field::TYPE_MESSAGE:
      return tag | kLengthDelimited;
    case Field::TYPE_DOUBLE:
    case Field::TYPE_FIXED64:
    case Field::TYPE_SFIXED64:
      return tag | kFixed64;
    case Field::TYPE_FLOAT:
    case Field::TYPE_FIXED32:
    case Field::TYPE_SFIXED32:
      return tag | kFixed32;
    default:
      return tag | kVarint;
  }
}

// Skips the value that follows `tag`. Returns false if it is malformed.
inline bool SkipWireValue(google::protobuf::io::CodedInputStream& input, uint32_t tag) {
  if (tag >> 3 == 0) return false;
  uint64_t number = 0;
  int size = 0;
  switch (tag & 7) {
    case kVarint:
      return input.ReadVarint64(&number);
    case kFixed64:
      return input.Skip(8);
    case kLengthDelimited:
      return input.ReadVarintSizeAsInt(&size) && input.Skip(size);
    case kStartGroup:
      if (!input.IncrementRecursionDepth()) return false;
      for (uint32_t inner = 0; (inner = input.ReadTag()) != tag + (kEndGroup - kStartGroup);) {
        if (!SkipWireValue(input, inner)) return false;
      }
      input.DecrementRecursionDepth();
      return true;
    case kFixed32:
      return input.Skip(4);
    default:
      return false;
  }
}

}  // namespace rosenets
