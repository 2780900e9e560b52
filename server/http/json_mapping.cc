#include "server/http/json_mapping.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/type_resolver_util.h"

#include "core/platforms/json_records.h"

namespace rosenets {
namespace {

namespace protobuf = google::protobuf;

constexpr const char* kTypePrefix = "type.googleapis.com";

protobuf::util::TypeResolver* Resolver() {
  static auto* const resolver = protobuf::util::NewTypeResolverForDescriptorPool(
      kTypePrefix, protobuf::DescriptorPool::generated_pool());
  return resolver;
}

std::string UrlOf(const protobuf::Descriptor& type) {
  return absl::StrCat(kTypePrefix, "/", type.full_name());
}

// Protobuf limits the depth of objects, but spends 300 bytes on each open array.
bool NestsTooDeeply(std::string_view json) {
  size_t arrays = 0;
  bool in_string = false;
  for (size_t at = 0; at < json.size() && arrays <= kMaxJsonDepth; ++at) {
    if (json[at] == '"') in_string = !in_string;
    if (!in_string && json[at] == '[') ++arrays;
    if (!in_string && json[at] == ']' && arrays > 0) --arrays;
    if (json[at] == '\\') ++at;
  }
  return arrays > kMaxJsonDepth;
}

struct BoundedText final : protobuf::io::CopyingOutputStream {
  explicit BoundedText(size_t limit) : limit(limit) {}

  bool Write(const void* bytes, int size) override {
    if (text && text->size() + size > limit) text.reset();
    if (text) text->append(static_cast<const char*>(bytes), size);
    return true;
  }

  size_t limit;
  std::optional<std::string> text = "";
};

}  // namespace

absl::StatusOr<std::string> JsonToWire(std::string_view json, const protobuf::Descriptor& type) {
  constexpr size_t kShown = 300;  // The cause may quote a value of any length.
  if (json.starts_with("\xef\xbb\xbf")) json.remove_prefix(3);
  if (NestsTooDeeply(json))
    return absl::InvalidArgumentError(
        absl::StrCat("The JSON is nested past the limit of ", kMaxJsonDepth, " levels."));
  std::string wire;
  const auto status = protobuf::util::JsonToBinaryString(Resolver(), UrlOf(type),
                                                         {json.data(), json.size()}, &wire);
  if (status.ok()) return wire;
  return absl::InvalidArgumentError(
      absl::StrCat("The body is not a ", type.name(), " in JSON (",
                   std::string(status.message()).substr(0, kShown),
                   "). Check it against recommender.proto. Ids are strings, in quotes."));
}

std::optional<std::string> MessageToJson(const protobuf::Message& message, size_t limit) {
  const std::string wire = message.SerializeAsString();
  protobuf::io::ArrayInputStream input(wire.data(), static_cast<int>(wire.size()));
  BoundedText json(limit);
  protobuf::io::CopyingOutputStreamAdaptor output(&json);
  const bool written = protobuf::util::BinaryToJsonStream(
                           Resolver(), UrlOf(*message.GetDescriptor()), &input, &output)
                           .ok() &&
                       output.Flush();
  return written ? std::move(json.text) : std::nullopt;
}

}  // namespace rosenets
