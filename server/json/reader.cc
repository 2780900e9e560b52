#include "server/json/reader.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "absl/numeric/int128.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/util/time_util.h"
#include "nlohmann/json.hpp"

#include "core/base/text.h"
#include "server/json/wire_format.h"

namespace rosenets {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;

bool IsTime(const FieldDescriptor& field) {
  return field.message_type() != nullptr &&
         field.message_type()->well_known_type() == Descriptor::WELLKNOWNTYPE_TIMESTAMP;
}

using Range = std::pair<absl::int128, absl::int128>;

template <typename Number>
Range RangeOf() {
  return {std::numeric_limits<Number>::min(), std::numeric_limits<Number>::max()};
}

// Nothing unless the field holds whole numbers.
std::optional<Range> RangeOf(const FieldDescriptor& field) {
  switch (field.type()) {
    case FieldDescriptor::TYPE_ENUM:
    case FieldDescriptor::TYPE_INT32:
      return RangeOf<int32_t>();
    case FieldDescriptor::TYPE_UINT32:
      return RangeOf<uint32_t>();
    case FieldDescriptor::TYPE_INT64:
      return RangeOf<int64_t>();
    case FieldDescriptor::TYPE_UINT64:
      return RangeOf<uint64_t>();
    default:
      return std::nullopt;
  }
}

// What one value of the field must be.
std::string KindOf(const FieldDescriptor& field) {
  if (IsTime(field)) return "a time such as \"2025-03-14T21:05:00Z\"";
  if (field.message_type() != nullptr) return "an object";
  if (const auto* choices = field.enum_type()) {
    std::string text = "one of ";
    for (int i = 0; i < choices->value_count(); ++i)
      absl::StrAppend(&text, i > 0 ? ", " : "", choices->value(i)->name());
    return text;
  }
  if (const std::optional<Range> range = RangeOf(field)) {
    return absl::StrCat("a whole number from ", static_cast<int64_t>(range->first), " to ",
                        static_cast<uint64_t>(range->second));
  }
  if (field.type() == FieldDescriptor::TYPE_STRING) return "a string, in quotes";
  return field.type() == FieldDescriptor::TYPE_BOOL ? "true or false" : "a number";
}

// Each event returns whether to go on. It follows the descriptors, which also bound the depth.
class Transcoder {
 public:
  explicit Transcoder(const Descriptor* root) : root_(root) {}

  const absl::Status& fault() const { return fault_; }
  std::string TakeWire() { return std::move(wire_); }

  bool start_object(size_t /*size*/) {
    const Descriptor* type = root_;
    if (!open_.empty()) {
      const FieldDescriptor* field = BeginValue();
      if (field == nullptr || field->message_type() == nullptr || IsTime(*field)) return Misfit();
      type = field->message_type();
    }
    open_.push_back({.type = type, .start = wire_.size()});
    return true;
  }

  bool end_object() {
    const size_t start = open_.back().start;
    open_.pop_back();
    if (!open_.empty()) InsertVarint(start, wire_.size() - start);
    return true;
  }

  bool start_array(size_t /*size*/) {
    if (!open_.empty() && open_.back().field->is_repeated() && !open_.back().elements) {
      open_.back().elements = 0;
      return true;
    }
    BeginValue();
    return Misfit();
  }

  bool end_array() {
    open_.back().elements.reset();
    return true;
  }

  bool key(const std::string& name) {
    Object& object = open_.back();
    for (int i = 0; i < object.type->field_count(); ++i) {
      object.field = object.type->field(i);
      if (name != object.field->json_name() && name != object.field->name()) continue;
      if (std::ranges::count(object.named, object.field) > 0)
        return Fail(Path() + " is given twice. Keep one.");
      object.named.push_back(object.field);
      return true;
    }
    return Unknown(name);
  }

  // As a field's value it is the same as leaving the field out.
  bool null() {
    if (open_.empty() || open_.back().elements) {
      BeginValue();
      return Misfit();
    }
    open_.back().named.pop_back();
    return true;
  }

  bool boolean(bool value) {
    const FieldDescriptor* field = BeginValue();
    if (field == nullptr || field->type() != FieldDescriptor::TYPE_BOOL) return Misfit();
    return PutVarint(value ? 1 : 0);
  }

  bool number_integer(int64_t value) { return PutWhole(BeginValue(), value); }
  bool number_unsigned(uint64_t value) { return PutWhole(BeginValue(), value); }
  bool number_float(double value, const std::string& /*text*/) {
    return PutReal(BeginValue(), value);
  }

  bool string(const std::string& text) {
    const FieldDescriptor* field = BeginValue();
    if (field == nullptr) return Misfit();
    if (field->type() == FieldDescriptor::TYPE_STRING) return PutBytes(text);
    if (IsTime(*field)) {
      google::protobuf::Timestamp time;
      if (!google::protobuf::util::TimeUtil::FromString(text, &time)) return Misfit();
      return PutBytes(time.SerializeAsString());
    }
    if (field->enum_type() != nullptr) {
      const auto* choice = field->enum_type()->FindValueByName(text);
      return choice != nullptr ? PutWhole(field, choice->number()) : Misfit();
    }
    if (absl::int128 whole; absl::SimpleAtoi(text, &whole)) return PutWhole(field, whole);
    double real = 0;
    return absl::SimpleAtod(text, &real) ? PutReal(field, real) : Misfit();
  }

  bool binary(const nlohmann::json::binary_t& /*value*/) { return Misfit(); }

  bool parse_error(size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& /*error*/) {
    return Fail(
        absl::StrCat("The body is not JSON in UTF-8: it goes wrong at byte ", position, "."));
  }

 private:
  struct Object {
    const Descriptor* type;
    size_t start;                            // In wire_.
    const FieldDescriptor* field = nullptr;  // Of the last key.
    std::optional<int> elements;             // Begun so far, while that field's array is open.
    std::vector<const FieldDescriptor*> named;
  };

  // Writes the tag. Null if no single value belongs here.
  const FieldDescriptor* BeginValue() {
    if (open_.empty()) return nullptr;
    Object& object = open_.back();
    const FieldDescriptor* field = object.field;
    if (object.elements) {
      ++*object.elements;
    } else if (field->is_repeated() || !CheckAlone(object)) {
      return nullptr;
    }
    PutVarint(WireTag(*field));
    return field;
  }

  bool CheckAlone(const Object& object) {
    const auto* choice = object.field->containing_oneof();
    for (const FieldDescriptor* other : object.named) {
      if (choice != nullptr && other != object.field && other->containing_oneof() == choice)
        return Fail(absl::StrCat(Path(), " and ", other->name(), " are both given. Keep one."));
    }
    return true;
  }

  bool PutWhole(const FieldDescriptor* field, absl::int128 value) {
    const std::optional<Range> range = field != nullptr ? RangeOf(*field) : std::nullopt;
    if (!range) return PutReal(field, static_cast<double>(value));
    if (value < range->first || value > range->second) return Misfit();
    return PutVarint(absl::Int128Low64(value));
  }

  bool PutReal(const FieldDescriptor* field, double value) {
    if (field == nullptr) return Misfit();
    if (field->type() == FieldDescriptor::TYPE_DOUBLE) {
      for (int shift = 0; shift < 64; shift += 8)
        wire_ += static_cast<char>(std::bit_cast<uint64_t>(value) >> shift);
      return true;
    }
    const bool exact = std::abs(value) <= 0x1p53 && value == std::trunc(value);
    return exact && RangeOf(*field) ? PutWhole(field, static_cast<int64_t>(value)) : Misfit();
  }

  bool PutBytes(const std::string& bytes) {
    PutVarint(bytes.size());
    wire_ += bytes;
    return true;
  }

  bool PutVarint(uint64_t value) {
    InsertVarint(wire_.size(), value);
    return true;
  }

  void InsertVarint(size_t place, uint64_t value) {
    std::array<uint8_t, 10> bytes;
    const uint8_t* end =
        google::protobuf::io::CodedOutputStream::WriteVarint64ToArray(value, bytes.data());
    wire_.insert(place, reinterpret_cast<const char*>(bytes.data()), end - bytes.data());
  }

  // Such as purchases[2].lines[0].quantity.
  std::string Path() const {
    std::string path;
    for (const Object& object : open_) {
      absl::StrAppend(&path, path.empty() ? "" : ".", object.field->name());
      if (object.elements) absl::StrAppend(&path, "[", *object.elements - 1, "]");
    }
    return path;
  }

  bool Misfit() {
    if (open_.empty()) return Fail("The body must be one JSON object, such as {}.");
    const Object& object = open_.back();
    const bool whole_list = object.field->is_repeated() && !object.elements;
    return Fail(
        absl::StrCat(Path(), " must be ", whole_list ? "an array" : KindOf(*object.field), "."));
  }

  bool Unknown(const std::string& name) {
    constexpr size_t kShownBytes = 64;
    const Descriptor& type = *open_.back().type;
    open_.pop_back();
    std::string message =
        absl::StrCat(open_.empty() ? "The request" : Path(), " has no field \"",
                     Printable(name.substr(0, kShownBytes)), "\". Its fields are ");
    for (int i = 0; i < type.field_count(); ++i)
      absl::StrAppend(&message, i > 0 ? ", " : "", type.field(i)->name());
    return Fail(message + ".");
  }

  bool Fail(const std::string& message) {
    fault_.Update(absl::InvalidArgumentError(message));
    return false;
  }

  const Descriptor* root_;
  std::vector<Object> open_;
  std::string wire_;
  absl::Status fault_;
};

}  // namespace

absl::StatusOr<std::string> JsonToWire(std::string_view json, const Descriptor& type) {
  if (json.empty()) return absl::InvalidArgumentError("The body is empty. Send at least {}.");
  // The parser would take it for the end.
  if (json.find('\0') != std::string_view::npos)
    return absl::InvalidArgumentError("The body is not JSON in UTF-8: it has a zero byte.");
  Transcoder transcoder(&type);
  if (!nlohmann::json::sax_parse(json, &transcoder)) return transcoder.fault();
  return transcoder.TakeWire();
}

}  // namespace rosenets
