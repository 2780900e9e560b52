// Counting on the wire, against Protobuf's own parser; and the size of an answer.
#include "server/node/requests.h"

#include <random>
#include <set>

#include "rosenets/v1/admin.pb.h"
#include "rosenets/v1/recommender.pb.h"
#include "server/node/call.h"
#include "tests/harness/checks.h"

namespace rosenets {
namespace {

// Gives every repeated field one element. Returns whether there was any.
bool FillLists(google::protobuf::Message& message) {
  bool any = false;
  const google::protobuf::Reflection& fields = *message.GetReflection();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const auto* field = message.GetDescriptor()->field(i);
    any |= field->is_repeated();
    if (field->enum_type() != nullptr) {
      if (field->is_repeated()) fields.AddEnumValue(&message, field, 1);
    } else if (field->message_type() == nullptr) {
      if (field->is_repeated()) fields.AddString(&message, field, "a");
    } else if (field->is_repeated()) {
      FillLists(*fields.AddMessage(&message, field));
    } else {
      // The occurrences of such a field are merged, but would be counted one by one.
      const bool holds_list = FillLists(*fields.MutableMessage(&message, field));
      any |= holds_list;
      const std::set<std::string> allowed_once = {"source", "own", "details", "settings",
                                                  "request"};
      EXPECT_TRUE(!holds_list || allowed_once.contains(std::string(field->name())))
          << field->full_name() << " holds a list";
    }
  }
  return any;
}

TEST(Requests, AMessageWithAListMayOccurOnlyOnce) {
  using std::string_literals::operator""s;
  v1::RecordPurchasesRequest orders;
  v1::UpdateProductsRequest products;
  // Each has an empty message twice: a source, a product's own item, and that item's details.
  EXPECT_THAT(Outcome(ParseRequest("\x0a\x04\x5a\x00\x5a\x00"s, orders)), Says("source has 2"));
  EXPECT_THAT(Outcome(ParseRequest("\x1a\x04\x22\x00\x22\x00"s, products)), Says("own has 2"));
  EXPECT_THAT(Outcome(ParseRequest("\x1a\x06\x22\x04\x12\x00\x12\x00"s, products)),
              Says("details has 2"));
}

TEST(Requests, APackedListIsCountedBeforeItIsParsed) {
  v1::RecommendRequest sent;
  v1::RecommendRequest parsed;
  for (int i = 0; i < 8; ++i) sent.add_fallback(v1::KIND_SIMILAR);
  EXPECT_EQ(Outcome(ParseRequest(sent.SerializeAsString(), parsed)), "OK");
  EXPECT_EQ(parsed.fallback_size(), 8);
  // Two messages in a row are read as one, with both lists.
  EXPECT_THAT(Outcome(ParseRequest(sent.SerializeAsString() + sent.SerializeAsString(), parsed)),
              Says("fallback has 16", "8"));
}

TEST(Requests, EveryRepeatedFieldOfEveryRequestHasALimit) {
  for (const auto* file : {v1::Purchase::descriptor()->file(), v1::Backup::descriptor()->file()}) {
    for (int i = 0; i < file->service(0)->method_count(); ++i) {
      const auto* type = file->service(0)->method(i)->input_type();
      const std::unique_ptr<google::protobuf::Message> request(
          google::protobuf::MessageFactory::generated_factory()->GetPrototype(type)->New());
      FillLists(*request);
      EXPECT_EQ(Outcome(ParseRequest(request->SerializeAsString(), *request)), "OK")
          << type->name();
    }
  }
}

TEST(Requests, DamagedBytesAreReadAsProtobufReadsThem) {
  v1::RecordPurchasesRequest sound;
  for (int i = 0; i < 3; ++i) {
    v1::Purchase& purchase = *sound.add_purchases();
    purchase.set_order_id("order");
    purchase.set_revision(300);
    purchase.mutable_purchase_time()->set_seconds(1'600'000'000);
    for (int j = 0; j < 10 * i; ++j) purchase.add_lines()->set_product_id("p");
  }
  std::mt19937 random(1);
  int parsed = 0;
  for (int round = 0; round < 20'000; ++round) {
    std::string bytes = sound.SerializeAsString();
    for (int i = 0; i <= round % 2; ++i)
      bytes[random() % bytes.size()] = static_cast<char>(random());
    v1::RecordPurchasesRequest expected;
    v1::RecordPurchasesRequest actual;
    const bool valid = expected.ParseFromString(bytes);
    ASSERT_EQ(ParseRequest(bytes, actual).ok(), valid) << ::testing::PrintToString(bytes);
    if (!valid) continue;
    ++parsed;
    expected.DiscardUnknownFields();
    ASSERT_EQ(actual.SerializeAsString(), expected.SerializeAsString());
  }
  EXPECT_GT(parsed, 1'000);
}

TEST(Answers, OneThatIsTooLargeIsRefusedWithItsLimit) {
  struct Recorded final : UnaryCall {
    using UnaryCall::UnaryCall;
    bool Abandoned() const override { return false; }
    bool Reserve(size_t /*bytes*/) override { return true; }
    void Respond(const absl::Status& status,
                 const google::protobuf::Message* /*response*/) override {
      outcome = status;
    }
    absl::Status outcome;
  };
  const Tokens tokens;
  const auto node = std::make_unique<Node>(tokens);
  Recorded call(node.get(), Rpc("GetProducts"));
  call.NewResponse<v1::GetProductsResponse>().add_products()->set_title(std::string(32 << 20, 't'));
  call.Finish(absl::OkStatus());
  EXPECT_THAT(Outcome(call.outcome), Says("RESOURCE_EXHAUSTED", "33554432"));
}

}  // namespace
}  // namespace rosenets
