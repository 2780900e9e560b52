#include "server/node/requests.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/container/node_hash_map.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/io/coded_stream.h"

#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "rosenets/v1/admin.pb.h"
#include "rosenets/v1/recommender.pb.h"

namespace rosenets {
namespace {

namespace wire {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;

// Protobuf's wire format, as its encoding guide defines it. Protobuf's own helpers are not public.
enum WireType : uint8_t { kVarint, kFixed64, kLengthDelimited, kStartGroup, kEndGroup, kFixed32 };

// The tag that precedes a value of the field, unless the field is packed.
uint32_t WireTag(const google::protobuf::FieldDescriptor& field) {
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
bool SkipWireValue(google::protobuf::io::CodedInputStream& input, uint32_t tag) {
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

struct Limit {
  std::string_view field;
  size_t count = 0;
  const char* unit = "entries";
  bool rejects_its_order = false;  // And not the request.
  size_t within = SIZE_MAX;        // Elements of the lists in all its entries together.
};

// Every repeated field of a request needs a line, or it may hold nothing. Packed numbers are
// counted by their bytes.
constexpr auto kLimits = std::to_array<Limit>({
    {"RecommendRequest.history", kMaxHistoryIds, "ids"},
    {"RecommendRequest.exclude", kMaxExcludedIds, "ids"},
    {"RecommendRequest.categories", kMaxCategories, "ids"},
    {"RecommendRequest.all_categories", kMaxCategories, "ids"},
    {"RecommendRequest.exclude_categories", kMaxCategories, "ids"},
    {"RecommendRequest.pinned", kMaxK, "ids"},
    {"RecommendRequest.only", kMaxOnlyIds, "ids"},
    {"RecommendRequest.boosts", kMaxBoosts},
    {"RecommendRequest.fallback", kMaxFallbacks},
    {"ExplainRequest.request", 1, "occurrences"},
    {"ExplainRequest.shown", kMaxDistinctLists* kMaxK, "ids"},
    {.field = "BatchRecommendRequest.requests",
     .count = kMaxBatchedLists,
     .within = kMaxBatchedIds},
    {"GetProductsRequest.product_ids", kMaxProductsRead, "ids"},
    {"ListProductsRequest.product_ids", kMaxBatchSize, "ids"},
    {"RecordPurchasesRequest.purchases", kMaxBatchSize},
    {"RecordEventsRequest.events", kMaxBatchSize},
    {"StreamPurchasesRequest.purchases", kMaxBatchSize},
    {"Purchase.lines", kMaxOrderLines, "entries", true},
    {"UpdateProductsRequest.products", kMaxBatchSize},
    {"ProductUpdate.categories", kMaxCategories},
    {.field = "UpdateProductsRequest.shop_products",
     .count = kMaxBatchSize,
     .within = kMaxBatchedIds},
    {"ShopProduct.variants", kMaxBatchSize},
    {"ShopProduct.former_ids", kMaxFormerIds, "ids"},
    {"StoreSettings.experiments", kMaxExperiments},
    // Protobuf merges the occurrences of a message, and with them its lists.
    {"Purchase.source", 1, "occurrences"},
    {"ShopProduct.own", 1, "occurrences"},
    {"ShopItem.details", 1, "occurrences"},
    {"OrderSource.other_customer_ids", kMaxOtherCustomerIds, "ids"},
    {"ImportErasuresRequest.erasures", kMaxBatchSize},
    {"ImportMergesRequest.ids", kMaxBatchSize},
    {"ImportMergesRequest.hashes", kMaxBatchSize},
    {"ImportMergesRequest.spellings", kMaxBatchSize},
    {"ImportSettingsRequest.settings", 1, "occurrences"},
    {"StoreSettings.store_ids", kMaxStoreIds, "ids"},
    {"CheckImportRequest.sampled_orders", kMaxBatchSize},
    {"CheckImportRequest.customer_orders", kMaxBatchSize},
    {"CheckImportRequest.guest_ids", kMaxGuestIds, "ids"},
});

struct Field;
using Shape = std::vector<Field>;
using Shapes = absl::node_hash_map<const Descriptor*, Shape>;

struct Field {
  const FieldDescriptor* descriptor;
  uint32_t tag;
  uint32_t packed_tag;  // The same as `tag` for a field that cannot be packed.
  Limit limit;
  const Shape* message;  // Null for any other type.
};

const Shape& AddShape(const Descriptor& message, Shapes& shapes) {
  const auto [entry, added] = shapes.try_emplace(&message);
  Shape& shape = entry->second;
  for (int i = 0; added && i < message.field_count(); ++i) {
    const FieldDescriptor* field = message.field(i);
    const std::string name = absl::StrCat(message.name(), ".", field->name());
    const auto* listed = std::ranges::find(kLimits, name, &Limit::field);
    const Limit unlisted = {.count = field->is_repeated() ? 0 : SIZE_MAX};
    shape.push_back(
        {field, WireTag(*field),
         field->is_packable() ? (WireTag(*field) & ~7U) | kLengthDelimited : WireTag(*field),
         listed != kLimits.end() ? *listed : unlisted,
         field->message_type() != nullptr ? &AddShape(*field->message_type(), shapes) : nullptr});
  }
  return shape;
}

Shapes ShapesOfRequests() {
  Shapes shapes;
  for (const Descriptor* member :
       {v1::RecommendRequest::descriptor(), v1::GetStatsRequest::descriptor()}) {
    const google::protobuf::ServiceDescriptor& service = *member->file()->service(0);
    for (int i = 0; i < service.method_count(); ++i)
      AddShape(*service.method(i)->input_type(), shapes);
  }
  return shapes;
}

// Which element of its parent a message is. The request itself has no field.
struct Place {
  const FieldDescriptor* field = nullptr;
  int index = 0;
};

struct ScanResult {
  bool has_skipped_fields = false;  // Whether anything is to be left out.
  size_t elements = 0;              // Of all lists so far.
  TruncatedOrders truncated;
};

absl::Status TooMany(const Field& field, size_t count, const Place& place) {
  absl::Status status =
      CheckLimit(field.descriptor->name(), count, field.limit.count, field.limit.unit);
  if (place.field == nullptr) return status;
  return absl::InvalidArgumentError(absl::StrCat(place.field->name(), "[", place.index, "].",
                                                 status.message(), " Nothing was changed."));
}

void AppendVarint(uint32_t value, std::string& out) {
  std::array<uint8_t, 5> bytes;
  out.insert(out.end(), bytes.data(),
             google::protobuf::io::CodedOutputStream::WriteVarint32ToArray(value, bytes.data()));
}

// `rest` follows the tag of a packed field.
size_t PackedBytes(std::string_view rest) {
  uint32_t size = 0;
  google::protobuf::io::CodedInputStream(reinterpret_cast<const uint8_t*>(rest.data()),
                                         static_cast<int>(rest.size()))
      .ReadVarint32(&size);
  return size;
}

// Checks one message. If `kept` is given, appends to it all that is worth parsing.
absl::Status Scan(std::string_view bytes, const Shape& shape, const Place& place,
                  ScanResult& result, std::string* kept) {
  google::protobuf::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(bytes.data()),
                                               static_cast<int>(bytes.size()));
  absl::InlinedVector<size_t, 16> counts(shape.size());
  const size_t elements_before = result.elements;
  for (size_t start = 0; start < bytes.size(); start = input.CurrentPosition()) {
    const uint32_t tag = input.ReadTag();
    const auto field = std::ranges::find_if(
        shape, [&](const Field& one) { return one.tag == tag || one.packed_tag == tag; });
    const bool known = field != shape.end();
    const size_t added =
        known && tag != field->tag ? PackedBytes(bytes.substr(input.CurrentPosition())) : 1;
    const size_t count = known ? counts[field - shape.begin()] += added : 0;
    const bool wanted = known && count - 1 <= field->limit.count;
    result.has_skipped_fields |= !wanted;
    if (known && field->descriptor->is_repeated()) ++result.elements;
    if (!wanted || field->message == nullptr) {
      if (!SkipWireValue(input, tag)) return Unparsable();
      if (wanted && kept != nullptr) *kept += bytes.substr(start, input.CurrentPosition() - start);
      continue;
    }
    int size = 0;
    if (!input.ReadVarintSizeAsInt(&size) || !input.Skip(size)) return Unparsable();
    std::string inner;
    RETURN_IF_ERROR(Scan(bytes.substr(input.CurrentPosition() - size, size), *field->message,
                         {field->descriptor, static_cast<int>(count - 1)}, result,
                         kept != nullptr ? &inner : nullptr));
    if (kept == nullptr) continue;
    AppendVarint(tag, *kept);
    AppendVarint(inner.size(), *kept);
    *kept += inner;
  }
  for (size_t i = 0; i < shape.size(); ++i) {
    if (const Limit& limit = shape[i].limit; limit.within != SIZE_MAX) {
      RETURN_IF_ERROR(CheckLimit(shape[i].descriptor->name(),
                                 result.elements - elements_before - counts[i], limit.within,
                                 "ids in all its entries together"));
    }
    if (counts[i] <= shape[i].limit.count) continue;
    if (!shape[i].limit.rejects_its_order) return TooMany(shape[i], counts[i], place);
    result.truncated.lines[place.index] = counts[i];
  }
  return absl::OkStatus();
}

}  // namespace wire

}  // namespace

void TruncatedOrders::CorrectLineCounts(Receipt& receipt) const {
  for (auto& [index, rejection] : receipt.rejections) {
    if (const auto truncated = lines.find(index); truncated != lines.end())
      rejection = TooManyLines(truncated->second);
  }
}

absl::StatusOr<TruncatedOrders> ParseRequest(std::string_view bytes,
                                             google::protobuf::Message& request) {
  static const wire::Shapes& shapes = *new wire::Shapes(wire::ShapesOfRequests());
  const wire::Shape& shape = shapes.at(request.GetDescriptor());
  wire::ScanResult result;
  RETURN_IF_ERROR(wire::Scan(bytes, shape, {}, result, nullptr));
  std::string kept;
  if (result.has_skipped_fields) {
    RETURN_IF_ERROR(wire::Scan(bytes, shape, {}, result, &kept));
    bytes = kept;
  }
  if (!request.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return Unparsable();
  return std::move(result.truncated);
}

absl::Status Unparsable() {
  return absl::InvalidArgumentError("The request cannot be parsed. Check that every id is UTF-8.");
}

}  // namespace rosenets
