// What the API takes as JSON, and what it says of the rest.

#include "google/protobuf/text_format.h"

#include "rosenets/v1/recommender.pb.h"
#include "server/http/json_mapping.h"
#include "tests/harness/checks.h"

namespace rosenets {
namespace {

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

TEST(JsonMapping, AFaultIsRefusedAndItsFieldNamed) {
  for (const char* text :
       {"", "[]", "{} {}", "{\"customerId\": \"\xff\"}", R"({"customerId": "\ud800"})",
        R"({"customerId": 'a'})", R"({"history": [null]})", R"({"history": [["a"]]})",
        R"({"k": 1, "k": 2})"})
    EXPECT_THAT(ReadAs<v1::RecommendRequest>(text), Says("INVALID_ARGUMENT")) << text;
  for (const auto& [text, named] : {std::pair(R"({"customer": "c"})", "customer"),
                                    {R"({"customerId": 17850})", "17850"},
                                    {R"({"k": 1.5})", "1.5"},
                                    {R"({"k": 4294967297})", "4294967297"},
                                    {R"({"minPosition": -1})", "-1"},
                                    {R"({"mode": "PAPER"})", "PAPER"}})
    EXPECT_THAT(ReadAs<v1::RecommendRequest>(text), Says("INVALID_ARGUMENT", named)) << text;
  EXPECT_THAT(
      ReadAs<v1::RecordPurchasesRequest>(R"({"purchases": [{}, {"lines": [{"sku": "a"}]}]})"),
      Says("lines[0]", "sku"));
  for (const std::string time : {"1750000000", R"("2025-02-30T00:00:00Z")"})
    EXPECT_THAT(ReadAs<v1::Purchase>(R"({"purchaseTime": )" + time + "}"), Says("INVALID_ARGUMENT"))
        << time;
}

TEST(JsonMapping, AnAnswerPastTheLimitIsNotWritten) {
  v1::Item item;
  item.add_because("\1");
  EXPECT_EQ(MessageToJson(item, 22), R"({"because":["\u0001"]})");
  EXPECT_EQ(MessageToJson(item, 21), std::nullopt);
}

}  // namespace
}  // namespace rosenets
