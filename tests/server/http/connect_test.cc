// The API over HTTP, with clients that are not ours.

#include "tests/harness/growth.h"
#include "tests/harness/live_http.h"
#include "tests/harness/raw_client.h"

namespace rosenets {
namespace {

class Connect : public LiveHttp {
 protected:
  static constexpr const char* kProtos = ROSENETS_SOURCE_DIR "/proto";
  static constexpr const char* kOrder =
      R"({"purchases": [{"orderId": "1", "lines": [{"productId": "a"}]}]})";

  void StartWithTokens() {
    StartApi({"--tokens-file", scratch_.Write("tokens", "read r\nwrite w\nadmin a\n")});
    ASSERT_EQ(Cli({"import", Sample("clean.csv")}, {"ROSENETS_TOKEN=w"}).status, 0);
  }

  static Finished Script(const std::string& name, const Arguments& arguments) {
    return rosenets::Run(
        Arguments{"node", ROSENETS_SOURCE_DIR "/tests/server/http/" + name} + arguments,
        {"NODE_PATH=" ROSENETS_SOURCE_DIR "/build/tools/node_modules"});
  }

  static std::string RawCall(const std::string& call, const std::string& body) {
    return "POST /" + (kApi + call) +
           " HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
           "Content-Length: " +
           std::to_string(body.size()) + "\r\n\r\n" + body;
  }
};

TEST_F(Connect, CurlAndBufGetTheAnswerThatGrpcGives) {
  StartApi();
  Ask({"import", Sample("clean.csv")});
  const std::string question = R"({"customer_id": "c@example.com", "k": 3, "tau": 1})";
  const auto buf = [&](const Arguments& flags, const std::string& url) {
    return ParsedOutput(rosenets::Run(Arguments{"buf", "curl", "--schema", kProtos, "--data",
                                                question, url + kApi + "Recommend"} +
                                      flags));
  };
  const json expected =
      buf({"--protocol", "grpc", "--http2-prior-knowledge"}, "http://" + server_->address() + "/");
  ASSERT_EQ(expected.at("items").size(), 3);
  EXPECT_EQ(buf({}, server_->url()), expected);
  EXPECT_EQ(Answer("Recommend", question), expected);
  EXPECT_EQ(json::parse(Post(server_->url() + kApi + "Recommend",
                             R"({"customerId": "c@example.com", "k": 3, "tau": 1})",
                             {"content-type: Application/JSON; charset=utf-8",
                              "Transfer-Encoding: chunked"})
                            .body),
            expected);
  EXPECT_THAT(Get("metrics"), Says("rosenets_calls_total{method=\"Recommend\",status=\"OK\"} 4\n"));
  Stop();
}

TEST_F(Connect, NodesClientWritesReadsAndUnderstandsErrorsInJsonBinaryAndGzip) {
  StartWithTokens();
  ASSERT_EQ(rosenets::Run({"buf", "build", kProtos, "-o", scratch_ / "api.binpb"}).status, 0);
  const Finished node = Script("connect_test.cjs", {server_->url(), scratch_ / "api.binpb"});
  EXPECT_EQ(node.status, 0) << node.err;
}

TEST_F(Connect, EveryUnaryCallOfTheServiceIsThereUnderItsRoleAndNoOther) {
  StartWithTokens();
  const std::map<std::string, int> roles = {
      {"Recommend", 0},      {"BatchRecommend", 0}, {"GetProducts", 0},    {"RecordPurchases", 1},
      {"UpdateProducts", 1}, {"MergeCustomers", 1}, {"ForgetCustomer", 2}, {"RecordEvents", 1}};
  const google::protobuf::ServiceDescriptor& service = *v1::Item::descriptor()->file()->service(0);
  for (int i = 0; i < service.method_count(); ++i) {
    const std::string call(service.method(i)->name());
    SCOPED_TRACE(call);
    if (service.method(i)->client_streaming()) {
      EXPECT_THAT(Try(call, "{}").error(), Says("404 unimplemented", "need gRPC", "/Recommend"));
      continue;
    }
    // The body is not looked at before the token.
    EXPECT_THAT(Try(call, "[").error(), Says("401 unauthenticated"));
    for (int role = 0; role < 3; ++role) {
      EXPECT_THAT(Try(call, "[", {std::string("Authorization: Bearer ") + "rwa"[role]}).error(),
                  Says(role < roles.at(call) ? "403 permission_denied" : "400 invalid_argument"));
    }
  }
  EXPECT_EQ(Post(server_->url() + "rosenets.v1.AdminService/GetStats", "{}",
                 {"Authorization: Bearer a", "Content-Type: application/json"})
                .status,
            404);
  // With tokens, a proxy may pass on any name.
  EXPECT_EQ(Try("Recommend", "{}", {"Authorization: Bearer r", "Host: shop.example"}).status, 200);
}

TEST_F(Connect, IsOffUnlessAskedFor) {
  Start({"--http-listen", "127.0.0.1:0"});
  const HttpReply reply = Try("RecordPurchases", kOrder);
  EXPECT_EQ(reply.status, 405);
  EXPECT_THAT(reply.body, Says("--http-api"));
  EXPECT_EQ(Must(client_->GetStats()).orders(), 0);
  EXPECT_THAT(rosenets::Run({kServer, "--data-dir", scratch_ / "other", "--http-api"}).err,
              Says("--http-api needs --http-listen"));
}

TEST_F(Connect, AWrongRequestGetsTheProtocolsErrorAndTheRemedy) {
  StartApi({"--http-host", "rosenets"});
  const std::vector<std::array<std::string, 3>> cases = {
      {"Content-Encoding: br", "501 unimplemented", "Use gzip"},
      {"Content-Encoding: gzip", "400 invalid_argument", "not complete gzip"},
      {"Connect-Protocol-Version: 2", "400 invalid_argument", "must be 1"},
      {"Connect-Timeout-Ms: 5s", "400 invalid_argument", "10 digits"},
      {"Connect-Timeout-Ms: 0", "504 deadline_exceeded", "safe to send again"},
      {"Content-Type: text/plain", "415", "application/json"},
      {"Content-Type: application/proto", "400 invalid_argument", "cannot be parsed"},
      {"Origin: http://localhost", "403 permission_denied", "backend"},
      {"Host: other.example", "403 permission_denied", "--http-host"}};
  for (const auto& [header, code, remedy] : cases)
    EXPECT_THAT(Try("RecordPurchases", kOrder, {header}).error(), Says(code, remedy)) << header;
  EXPECT_THAT(Get(kApi + std::string("Recommend")), Says("POST", "status 405"));
  EXPECT_EQ(Must(client_->GetStats()).orders(), 0);
  EXPECT_EQ(
      Answer("RecordPurchases", kOrder, {"Host: rosenets:8080", "Connect-Timeout-Ms: 9999999999"}),
      json({{"accepted", 1}}));
}

TEST_F(Connect, GrpcsLimitsHoldAndALongListIsRefusedBeforeItCostsMemory) {
  StartApi();
  const MemoryGrowth growth(*server_);
  std::string purchases = R"({"purchases": [{})";
  while (purchases.size() < 4'000'000) purchases += ",{}";
  EXPECT_THAT(Try("RecordPurchases", purchases + "]}").error(),
              Says("400 invalid_argument", "the limit is 10000"));
  EXPECT_THAT(Try("Recommend", R"({"history": )" + std::string(1'000'000, '[')).error(),
              Says("400 invalid_argument"));
  EXPECT_THAT(Try("Recommend", "{}" + std::string(4 << 20, ' ')).error(),
              Says("429 resource_exhausted", "4194304"));
  EXPECT_EQ(Try("Recommend", "{}" + std::string((4 << 20) - 2, ' ')).status, 200);
  growth.ExpectUnder(48);
}

TEST_F(Connect, AGzippedCallIsAnsweredLikeAPlainOneWithinTheSameLimit) {
  StartWithTokens();
  const auto gzip = [&](const std::string& text) {
    return rosenets::Run({"gzip", "-c", scratch_.Write("plain", text)}).out;
  };
  const Arguments headers = {"Authorization: Bearer r", "Content-Encoding: gzip"};
  const std::string question = R"({"productIds": ["STOVE"]})";
  const json expected = Answer("GetProducts", question, {headers[0]});
  ASSERT_EQ(expected.at("products").size(), 1);
  const std::string packed = gzip(question);
  EXPECT_EQ(Answer("GetProducts", packed, headers), expected);
  EXPECT_EQ(Try("Recommend", "", headers + Arguments{"Content-Type: application/proto"}).status,
            200);
  for (const std::string& damaged : {packed.substr(0, packed.size() - 1), packed + "more"})
    EXPECT_THAT(Try("GetProducts", damaged, headers).error(), Says("400", "not complete gzip"));

  const MemoryGrowth growth(*server_);
  const std::string spaces = gzip(std::string((4 << 20) - question.size(), ' '));
  EXPECT_EQ(Answer("GetProducts", spaces + packed, headers), expected);
  std::string two_gigabytes;
  for (int i = 0; i < 500; ++i) two_gigabytes += spaces;
  for (const std::string& large : {spaces + packed + gzip(" "), two_gigabytes})
    EXPECT_THAT(Try("GetProducts", large, headers).error(), Says("429", "Unpacked", "4194304"));
  growth.ExpectUnder(48);

  // Without a token, the answer comes before any of the body is sent.
  const RawClient anonymous(server_->url());
  const std::string call = RawCall("GetProducts", two_gigabytes);
  anonymous.Send(call.substr(0, call.find("\r\n\r\n")) + "\r\nContent-Encoding: gzip\r\n\r\n");
  EXPECT_THAT(anonymous.Receive(), Says("HTTP/1.1 401"));
}

TEST_F(Connect, OneConnectionCarriesReadsAndWritesInTurnAndACallerMayLeaveHalfway) {
  StartApi();
  const std::string write = RawCall("RecordPurchases", kOrder);
  RawClient(server_->url()).Send(write.substr(0, write.size() - 1));
  const RawClient client(server_->url());
  client.Send(write + RawCall("Recommend", R"({"k": 40})") + write);
  EXPECT_THAT(client.Receive("duplicates"),
              Says(R"({"accepted":1})", "worstCaseExact", R"({"duplicates":1})"));
  EXPECT_TRUE(Eventually([&] {
    return Get("metrics").find("{method=\"RecordPurchases\",status=\"CANCELLED\"} 1\n") !=
           std::string::npos;
  }));
  Stop();
}

TEST_F(Connect, APageOfAnotherSiteCannotWriteThroughChromium) {
  if (!HasChromium()) GTEST_SKIP() << "chromium is not on the PATH.";
  StartApi();
  const Finished browser = Script("foreign_page_test.cjs", {server_->url()});
  EXPECT_EQ(browser.out,
            "other origin: blocked blocked opaque opaque opaque\nform: 415\nrebound name: 403 403 "
            "415 415 415\n")
      << browser.err;
  EXPECT_EQ(Must(client_->GetStats()).orders(), 0);
}

TEST_F(Connect, ThePhpExampleDrawsAGridWithEverythingEscapedOrElseItsFallback) {
  StartWithTokens();
  Answer("UpdateProducts",
         R"({"products": [{"productId": "GAS-230", "parentId": "gas", "title": "<b>Gas</b> & é",
             "imageUrl": "/a\" onerror='b'.png"},
             {"productId": "TENT-2P", "hidden": true},
             {"productId": "gas", "price": "6.9", "url": "https://shop.example/\"><script>"}]})",
         {"Authorization: Bearer w"});
  const auto page = [&](const std::string& token) {
    return rosenets::Run(
        {"php", ROSENETS_SOURCE_DIR "/client/examples/php/storefront.php", "", "STOVE"},
        {"ROSENETS_URL=" + server_->url(), "ROSENETS_TOKEN=" + token});
  };
  EXPECT_THAT(page("r").out,
              Says(R"(<li><a href="https://shop.example/&quot;&gt;&lt;script&gt;">)"
                   R"(<span class="picture"><img src="/a&quot; onerror=&#039;b&#039;.png" alt="" )"
                   R"(loading="lazy"></span>&lt;b&gt;Gas&lt;/b&gt; &amp; é</a><b>$6.90</b><form)",
                   R"(<li><a><span class="picture"></span>MAT-R4</a><form)"));
  EXPECT_THAT(Get("metrics", {"--oauth2-bearer", "r"}), Not(Says("GetProducts")));
  // Escaping would not disarm this link, so the example relies on the server to refuse it.
  EXPECT_THAT(Try("UpdateProducts", R"({"products": [{"productId": "a", "url": "javascript:b"}]})",
                  {"Authorization: Bearer w"})
                  .error(),
              Says("400", "url is not a link"));
  EXPECT_THAT(page("wrong").err, Says("falling back: The token is not in"));
  Stop();
  EXPECT_THAT(page("r").out, Says(R"(<a href="/gift-card">)", "Gift card", R"(value="fallback")"));
}

// The body's end comes after 3 s, in two steps that are each within the example's limit of 2 s.
TEST(PhpExample, GivesUpOnABodyThatStalls) {
  constexpr const char* kScript = R"(
    const server = require('http').createServer((request, response) => {
      response.write('{"items": [');
      setTimeout(() => response.write('{"product": {"productId": "late"}}'), 1500);
      setTimeout(() => response.end(']}'), 3000);
    }).listen(0, '127.0.0.1', () => {
      const env = {...process.env, ROSENETS_URL: 'http://127.0.0.1:' + server.address().port};
      require('child_process').spawn('php', [process.argv[1]], {env, stdio: 'inherit'}).on('exit', process.exit);
    });)";
  EXPECT_THAT(rosenets::Run({"node", "-e", kScript,
                             ROSENETS_SOURCE_DIR "/client/examples/php/storefront.php"})
                  .out,
              Says("Gift card"));
}

}  // namespace
}  // namespace rosenets
