#include "server/http/json_mapping.h"

#include <algorithm>
#include <span>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/type_resolver_util.h"
#include "nlohmann/json.hpp"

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

// Finds what Protobuf's parser would let pass: text that is not JSON, a list in a list, null in a
// list, and a field that is given twice. It also limits the depth before Protobuf spends memory on
// it.
class StrictJson final : public nlohmann::json::json_sax_t {
 public:
  const std::string& fault() const { return fault_; }

  bool null() override { return !InList() || Refuse("a list holds null"); }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(int64_t /*value*/) override { return true; }
  bool number_unsigned(uint64_t /*value*/) override { return true; }
  bool number_float(double /*value*/, const std::string& /*text*/) override { return true; }
  bool string(std::string& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_object(size_t /*size*/) override { return Open(keys_.size()); }
  bool start_array(size_t /*size*/) override {
    return InList() ? Refuse("a list holds a list") : Open(kList);
  }
  bool key(std::string& name) override {
    constexpr size_t kMostFields = 100;  // More than any message has.
    const auto own = std::span(keys_).subspan(open_.back());
    if (own.size() == kMostFields) return Refuse("an object has too many fields");
    if (std::ranges::count(own, name) > 0) return Refuse(name + " is given twice");
    keys_.push_back(name);
    return true;
  }
  bool end_object() override {
    keys_.resize(open_.back());
    return end_array();
  }
  bool end_array() override {
    open_.pop_back();
    return true;
  }
  bool parse_error(size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& /*error*/) override {
    return Refuse(absl::StrCat("the syntax or the UTF-8 is wrong at byte ", position));
  }

 private:
  static constexpr size_t kList = SIZE_MAX;

  bool InList() const { return !open_.empty() && open_.back() == kList; }
  bool Open(size_t what) {
    open_.push_back(what);
    return open_.size() <= kMaxJsonDepth ||
           Refuse(absl::StrCat("it is nested past the limit of ", kMaxJsonDepth, " levels"));
  }
  bool Refuse(std::string fault) {
    fault_ = std::move(fault);
    return false;
  }

  std::vector<size_t> open_;  // For each open object, where its keys start. For a list, kList.
  std::vector<std::string> keys_;
  std::string fault_;
};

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
  const auto refusal = [&](const std::string& cause) {
    return absl::InvalidArgumentError(absl::StrCat(
        "The body is not a ", type.name(), " in JSON (", cause.substr(0, kShown),
        "). Check it against recommender.proto.",
        absl::StrContains(cause, "TYPE_STRING") ? " Ids are strings, in quotes." : ""));
  };
  if (StrictJson strict; !nlohmann::json::sax_parse(json, &strict)) return refusal(strict.fault());
  std::string wire;
  const auto status = protobuf::util::JsonToBinaryString(Resolver(), UrlOf(type),
                                                         {json.data(), json.size()}, &wire);
  if (!status.ok()) return refusal(std::string(status.message()));
  return wire;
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
