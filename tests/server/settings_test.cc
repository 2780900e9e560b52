// A setting means what was typed, or is refused.
#include "absl/time/clock.h"

#include "tests/harness/live_server.h"
#include "tests/harness/memory_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

class Settings : public LiveServer {
 protected:
  // In the scratch folder, so that a path which is misread stays there.
  Arguments Command(const Arguments& flags) {
    return Arguments{"env", "-C", scratch_ / "", kServer, "--listen", "127.0.0.1:0"} + flags;
  }

  Arguments File(const std::string& text) { return {"--config", scratch_.Write("config", text)}; }

  // Its log, up to where it serves or exits.
  std::string Log(const Arguments& flags, const Arguments& environment = {}) {
    Process server(Command(flags), environment);
    Eventually([&] {
      return server.err().find("Serving gRPC") != std::string::npos || !server.Running();
    });
    return server.err();
  }
};

TEST_F(Settings, APathInTheFileKeepsItsSpacesCommasAndHashes) {
  for (const auto& [text, folder] :
       std::map<std::string, std::string>{{"data-dir = my shop", "my shop"},
                                          {"data-dir = a, b  # The store.\n", "a, b"},
                                          {"data-dir=shop#1", "shop#1"},
                                          {"data-dir = \"shop #2\" # Quoted.", "shop #2"},
                                          {"data-dir = '[3]'", "[3]"},
                                          {"\xef\xbb\xbf; From Windows.\r\n[default]\r\ndata_dir = "
                                           "bob's\r\nallow-unauthenticated\r\n",
                                           "bob's"}}) {
    EXPECT_THAT(Log(File(text)), Says("Serving gRPC"));
    EXPECT_TRUE(std::filesystem::exists(scratch_ / folder + "/ROSENETS")) << text;
  }
}

TEST_F(Settings, TheFileTakesAListOfServersAndAnAddressInBrackets) {
  // Both are read, and then refused for another reason.
  EXPECT_THAT(Log(File("data-dir = d\nnats = [\n  \"nats://127.0.0.1:1\", # One.\n  "
                       "nats://127.0.0.1:2\n]\nleave-group = yes")),
              Says("leave out --nats"));
  EXPECT_THAT(Log(File("data-dir = d\nhttp-listen = [::]:0\n")),
              Says("--http-listen [::]:0 reaches beyond"));
}

TEST_F(Settings, WhatIsDoubtfulIsRefusedAndCreatesNothing) {
  for (const auto& [text, message] : std::map<std::string, std::string>{
           {"data-dir = a\ndata_dir = b", "line 2: \"data-dir\" is set twice"},
           {"data-dir", "needs a value"},
           {"data-dir a", "line 1: expected KEY = VALUE"},
           {"data-dir = \"a", "quote is not closed"},
           {"data-dir = \"a\" b", "after a closing quote"},
           {"data-dir = [a]", "put it in quotes"},
           {"data-dir = shop #2", "Put the path in quotes"},
           {"data-dir = ~/a", "write the whole path"},
           {"data-dir = a\nretention = 0x10",
            "line 2: --retention: \"0x10\" is not a whole number"},
           {"data-dir = a\nretention =", "not a whole number"},
           {"data-dir = a\nrebuild = 1st", "true or false"},
           {"data-dir = a\nnats = ,", "names no server"},
           {"data-dir = a\nhttp-host = shop.example:8080", "without a scheme or a port"},
           {"data-dir = a\nhttp-listen = 127.0.0.01:0", "leading zeros"}}) {
    EXPECT_THAT(Log(File(text)), Says(message));
  }
  EXPECT_THAT(Log({"--data-dir", "--rebuild"}), Says("--data-dir: its value is missing"));
  EXPECT_THAT(Log({"--data-dir", "a"}, {"ROSENETS_ALLOW_UNAUTHENTICATED=2no"}),
              Says("true or false"));
  EXPECT_THAT(Log({"--config", "absent"}), Says("absent is not a readable file"));
  EXPECT_EQ(FilesUnder(scratch_ / "").size(), 1);
}

TEST_F(Settings, ANumberWithALeadingZeroIsDecimal) {
  const auto days_kept = [&](const std::string& store, const Arguments& flags,
                             const Arguments& wrapper) {
    Start(flags, store, wrapper);
    const absl::Time cutoff =
        absl::FromUnixSeconds(Must(client_->GetStats()).retention_cutoff().seconds());
    return absl::ToDoubleHours(absl::Now() - cutoff) / 24;
  };
  EXPECT_NEAR(days_kept("1", {"--retention", "030"}, {}), 30, 1);
  EXPECT_NEAR(days_kept("2", File("retention = 030 #days"), {}), 30, 1);
  EXPECT_NEAR(days_kept("3", {}, {"env", "ROSENETS_RETENTION=030"}), 30, 1);
}

TEST_F(Settings, TheCliTakesNumbersAndIdsAsTyped) {
  Start();
  std::vector<reference::Ids> baskets;
  for (int i = 0; i < 12; ++i) baskets.push_back({"[" + std::to_string(i) + "]"});
  Must(client_->RecordPurchases(BatchOf(Baskets(baskets))));
  Digest();
  EXPECT_EQ(ProductsIn(Ask({"recommend", "-k", "010"})).size(), 10);
  Ask({"stock", "[0]", "--out"});
  EXPECT_THAT(ProductsIn(Ask({"recommend", "-k", "20", "--exclude", "[1]"})),
              AllOf(::testing::SizeIs(10), Not(Contains("[0]"))));
  for (const Arguments& wrong :
       std::vector<Arguments>{{"recommend", "-k", "0x10"},
                              {"recommend", "--tau", ""},
                              {"recommend", "--min-position", "-1"},
                              {"backups", "--keep", ""},
                              {"bench", "--duration", "0.1", "--rate", "nan"}}) {
    const Finished refused = Cli(wrong);
    EXPECT_EQ(refused.status, 2) << wrong[1];
    EXPECT_THAT(refused.err, Says("number"));
  }
}

}  // namespace
}  // namespace rosenets
