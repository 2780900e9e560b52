// Our JSON mapping against Protobuf's own.

#include "nlohmann/json.hpp"

#include <random>
#include <set>

#include "google/protobuf/text_format.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/message_differencer.h"

#include "rosenets/v1/recommender.pb.h"
#include "server/json/reader.h"
#include "server/json/writer.h"
#include "tests/harness/checks.h"
#include "tests/harness/must.h"

namespace rosenets {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

std::unique_ptr<Message> NewMessage(const google::protobuf::Descriptor* type) {
  return std::unique_ptr<Message>(
      google::protobuf::MessageFactory::generated_factory()->GetPrototype(type)->New());
}

void FillAtRandom(Message& message, std::mt19937& random);

void SetAtRandom(Message& message, const FieldDescriptor* field, std::mt19937& random) {
  const auto any = [&](auto... values) {
    return std::array{values...}[random() % sizeof...(values)];
  };
  const google::protobuf::Reflection& of = *message.GetReflection();
  if (field->message_type() != nullptr) {
    return FillAtRandom(field->is_repeated() ? *of.AddMessage(&message, field)
                                             : *of.MutableMessage(&message, field),
                        random);
  }
  if (field->type() == FieldDescriptor::TYPE_STRING) {
    const std::string text = any(std::string(), std::string("007"), std::string("\"\\/\n\0\x1f", 6),
                                 std::string("é€😀"), std::string(200, 'x'));
    return field->is_repeated() ? of.AddString(&message, field, text)
                                : of.SetString(&message, field, text);
  }
  ASSERT_FALSE(field->is_repeated())
      << "server/json has no lists of numbers: " << field->full_name();
  switch (field->type()) {
    case FieldDescriptor::TYPE_BOOL:
      return of.SetBool(&message, field, any(false, true));
    case FieldDescriptor::TYPE_ENUM:
      return of.SetEnumValue(&message, field, any(0, 1, 3, 99));
    case FieldDescriptor::TYPE_INT32:
      return of.SetInt32(&message, field, any(0, 7, -1, INT32_MIN, INT32_MAX));
    case FieldDescriptor::TYPE_UINT32:
      return of.SetUInt32(&message, field, any(0U, 7U, UINT32_MAX));
    case FieldDescriptor::TYPE_UINT64:
      return of.SetUInt64(&message, field, any(0UL, (1UL << 53) + 1, UINT64_MAX));
    case FieldDescriptor::TYPE_DOUBLE:
      return of.SetDouble(&message, field, any(0.0, 2.0, 0.1, 1.0 / 3, -1e-300, 1e300, HUGE_VAL));
    default:
      ADD_FAILURE() << "server/json does not know the type of " << field->full_name();
  }
}

void FillAtRandom(Message& message, std::mt19937& random) {
  if (auto* time = dynamic_cast<google::protobuf::Timestamp*>(&message)) {
    time->set_seconds(static_cast<int32_t>(random()));
    return time->set_nanos(random() % 2 == 0 ? 0 : 123'456'789);
  }
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    for (int times = random() % 3; times > 0; --times)
      SetAtRandom(message, message.GetDescriptor()->field(i), random);
  }
}

void ExpectBothWaysAsProtobuf(const Message& message, bool snake_case) {
  std::string theirs;
  ASSERT_TRUE(google::protobuf::util::MessageToJsonString(message, &theirs).ok());
  EXPECT_EQ(nlohmann::json::parse(MessageToJson(message, SIZE_MAX).value()),
            nlohmann::json::parse(theirs));

  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = options.always_print_enums_as_ints = snake_case;
  theirs.clear();
  ASSERT_TRUE(google::protobuf::util::MessageToJsonString(message, &theirs, options).ok());
  const std::unique_ptr<Message> read = NewMessage(message.GetDescriptor());
  ASSERT_TRUE(read->ParseFromString(Must(JsonToWire(theirs, *message.GetDescriptor()))));
  EXPECT_TRUE(google::protobuf::util::MessageDifferencer::Equals(message, *read)) << theirs;
}

TEST(JsonMapping, EveryMessageOfTheApiIsWrittenAndReadAsProtobufDoes) {
  const google::protobuf::FileDescriptor& file = *v1::RecommendRequest::descriptor()->file();
  std::mt19937 random(1);
  for (int i = 0; i < file.message_type_count(); ++i) {
    for (int round = 0; round < 40; ++round) {
      const std::unique_ptr<Message> message = NewMessage(file.message_type(i));
      FillAtRandom(*message, random);
      ExpectBothWaysAsProtobuf(*message, round % 2 == 0);
    }
  }
}

// The message's text form, or the error.
template <typename Request>
std::string ReadAs(const std::string& text) {
  const absl::StatusOr<std::string> wire = JsonToWire(text, *Request::descriptor());
  Request request;
  if (!wire.ok() || !request.ParseFromString(*wire)) return Outcome(wire);
  google::protobuf::TextFormat::Printer printer;
  printer.SetSingleLineMode(true);
  std::string line;
  EXPECT_TRUE(printer.PrintToString(request, &line));
  return line.substr(0, line.size() - 1);
}

TEST(JsonMapping, TakesTheOtherFormsThatTheMappingAllows) {
  EXPECT_EQ(ReadAs<v1::RecommendRequest>(
                "\xef\xbb\xbf"
                R"({"k": "7", "tau": 2.0, "history": null, "exclude": [], "min_position": 1e3})"),
            "k: 7 tau: 2 min_position: 1000");
  EXPECT_EQ(
      ReadAs<v1::Purchase>(
          R"({"purchaseTime": "1970-01-01T02:00:05+02:00", "revision": 18446744073709551615})"),
      "purchase_time { seconds: 5 } revision: 18446744073709551615");
}

TEST(JsonMapping, AFaultNamesItsFieldAndWhatBelongsThere) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "The body is empty"},
      {"[]", "one JSON object"},
      {"null", "one JSON object"},
      {"{} {}", "goes wrong at byte 4"},
      {std::string("{}\0{", 4), "zero byte"},
      {"{\"customerId\": \"\xff\"}", "not JSON in UTF-8"},
      {R"({"customerId": "\ud800"})", "not JSON in UTF-8"},
      {R"({"customer": "c"})", "has no field \"customer\". Its fields are customer_id, history"},
      {R"({"customerId": 17850})", "customer_id must be a string, in quotes"},
      {R"({"customerId": "a", "customer_id": "b"})", "customer_id is given twice"},
      {R"({"history": "a"})", "history must be an array"},
      {R"({"history": ["a", null]})", "history[1] must be a string"},
      {R"({"history": [["a"]]})", "history[0] must be a string"},
      {R"({"k": [1]})", "k must be a whole number"},
      {R"({"k": {}})", "k must be a whole number"},
      {R"({"k": 1.5})", "k must be a whole number"},
      {R"({"k": 4294967297})", "k must be a whole number from -2147483648 to 2147483647"},
      {R"({"minPosition": -1})", "min_position must be a whole number from 0"},
      {R"({"minPosition": 18446744073709551616})", "min_position must be a whole number"},
      {R"({"mode": "PAPER"})", "mode must be one of MODE_UNSPECIFIED, MODE_PERSONAL"},
      {R"({"allowRepeats": 1})", "allow_repeats must be true or false"}};
  for (const auto& [text, message] : cases)
    EXPECT_THAT(ReadAs<v1::RecommendRequest>(text), Says("INVALID_ARGUMENT", message)) << text;
  EXPECT_THAT(
      ReadAs<v1::RecordPurchasesRequest>(R"({"purchases": [{}, {"lines": [{"sku": "a"}]}]})"),
      Says("purchases[1].lines[0] has no field \"sku\""));
  for (const std::string time : {"1750000000", R"("2025-02-30T00:00:00Z")", R"({"seconds": 1})"}) {
    EXPECT_THAT(ReadAs<v1::Purchase>(R"({"purchaseTime": )" + time + "}"),
                Says("purchase_time must be a time such as"));
  }
}

TEST(JsonMapping, AnAnswerPastTheLimitIsNotWritten) {
  v1::Item item;
  item.add_because("\1");
  EXPECT_EQ(MessageToJson(item, 22), R"({"because":["\u0001"]})");
  EXPECT_EQ(MessageToJson(item, 21), std::nullopt);
}

}  // namespace
}  // namespace rosenets
