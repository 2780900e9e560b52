#include "client/output/json.h"

#include <cstdio>
#include <map>

#include "google/protobuf/util/time_util.h"

namespace rosenets::cli {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Most orders and products lack these details, so they are left out while they are empty. Each
// number is that of the message's first such field.
bool IsWrittenOnlyIfSet(const FieldDescriptor& field) {
  static const auto& first_numbers = *new std::map<std::string, int>{{"CatalogEntry", 8},
                                                                     {"ExperimentMeasure", 8},
                                                                     {"ForgetCustomerResponse", 4},
                                                                     {"Hiding", 1},
                                                                     {"Item", 5},
                                                                     {"OrderLine", 3},
                                                                     {"OrderSource", 1},
                                                                     {"ProductUpdate", 8},
                                                                     {"Purchase", 8},
                                                                     {"RecommendResponse", 9},
                                                                     {"Sale", 1},
                                                                     {"ShopProduct", 8},
                                                                     {"StoreSettings", 4}};
  const auto first = first_numbers.find(std::string(field.containing_type()->name()));
  return first != first_numbers.end() && field.number() >= first->second;
}

// `index` is negative for a field that is not repeated.
Json Value(const Message& message, const FieldDescriptor* field, int index) {
  const google::protobuf::Reflection& of = *message.GetReflection();
  const bool one = index < 0;
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_STRING:
      return one ? of.GetString(message, field) : of.GetRepeatedString(message, field, index);
    case FieldDescriptor::CPPTYPE_MESSAGE:
      if (one && !of.HasField(message, field)) return nullptr;
      return ToJson(one ? of.GetMessage(message, field)
                        : of.GetRepeatedMessage(message, field, index));
    // The API repeats only the two kinds above.
    case FieldDescriptor::CPPTYPE_INT32:
      return of.GetInt32(message, field);
    case FieldDescriptor::CPPTYPE_INT64:
      return of.GetInt64(message, field);
    case FieldDescriptor::CPPTYPE_UINT32:
      return of.GetUInt32(message, field);
    case FieldDescriptor::CPPTYPE_UINT64:
      return of.GetUInt64(message, field);
    case FieldDescriptor::CPPTYPE_DOUBLE:
      if (field->has_presence() && !of.HasField(message, field)) return nullptr;
      return of.GetDouble(message, field);
    case FieldDescriptor::CPPTYPE_BOOL:
      return of.GetBool(message, field);
    case FieldDescriptor::CPPTYPE_ENUM:
      return of.GetEnum(message, field)->name();
    default:
      return nullptr;
  }
}

}  // namespace

Json ToJson(const Message& message) {
  if (const auto* time = dynamic_cast<const google::protobuf::Timestamp*>(&message)) {
    return google::protobuf::util::TimeUtil::ToString(*time);
  }
  Json object = Json::object();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    Json& value = object[field->name()] =
        field->is_repeated() ? Json::array() : Value(message, field, -1);
    for (int index = 0;
         field->is_repeated() && index < message.GetReflection()->FieldSize(message, field);
         ++index) {
      value.push_back(Value(message, field, index));
    }
    const bool empty = value.empty() || value == Json(value.type());  // Such as "", 0 or false.
    if (empty && IsWrittenOnlyIfSet(*field)) object.erase(std::string(field->name()));
  }
  return object;
}

std::string ToLine(const Json& json) {
  return json.dump(-1, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + '\n';
}

void Print(const Json& json) { fputs(ToLine(json).c_str(), stdout); }

}  // namespace rosenets::cli
