#include <sys/stat.h>

#include "absl/strings/ascii.h"

#include "client/connection.h"
#include "tests/harness/live_server.h"
#include "tests/harness/raw_call.h"

namespace rosenets {
namespace {

class Access : public LiveServer {
 protected:
  // Sends an empty message, whatever the kind of call.
  grpc::StatusCode CallWith(const std::string& token, const std::string& method) {
    return static_cast<grpc::StatusCode>(
        RawCall(client_->connection().channel(), method, token).Send("").Finish().code());
  }

  Finished StartAndFail(const Arguments& flags, const Arguments& environment = {}) {
    return rosenets::Run(
        Arguments{"timeout", "20", kServer, "--data-dir", scratch_ / "store"} + flags, environment);
  }
};

TEST_F(Access, EveryCallInTheDescriptorsNeedsItsRole) {
  const Arguments roles = {"read", "storefront", "write", "admin"};
  const std::map<std::string, size_t> needed = {{"Recommend", 0},         {"GetProducts", 0},
                                                {"GetStats", 0},          {"ListEdges", 0},
                                                {"RecordPurchases", 2},   {"StreamPurchases", 2},
                                                {"UpdateProducts", 2},    {"ForgetCustomer", 3},
                                                {"GetCustomer", 3},       {"ExportOrders", 3},
                                                {"ImportErasures", 3},    {"Verify", 3},
                                                {"CreateBackup", 3},      {"ListBackups", 3},
                                                {"PruneBackups", 3},      {"Tune", 3},
                                                {"SetTuning", 3},         {"UpgradeGroup", 3},
                                                {"SetGroupRetention", 3}, {"MergeCustomers", 2},
                                                {"ImportMerges", 2},      {"ListProducts", 2},
                                                {"BatchRecommend", 0},    {"ListCustomers", 3},
                                                {"GetSalesReport", 3},    {"CheckImport", 2},
                                                {"ImportSettings", 3},    {"Explain", 0},
                                                {"ListCategories", 0},    {"RecordEvents", 1},
                                                {"ListShopRecords", 2},   {"RecordSync", 2}};
  Start({"--tokens-file",
         scratch_.Write("tokens",
                        "# roles\r\nread read-secret\r\n\nwrite write-secret\nadmin "
                        "admin-secret\nmetrics metrics-secret\nstorefront storefront-secret")});
  size_t walked = 0;
  for (const auto* file : {v1::Purchase::descriptor()->file(), v1::Backup::descriptor()->file()}) {
    ASSERT_EQ(file->service_count(), 1);
    for (int i = 0; i < file->service(0)->method_count(); ++i, ++walked) {
      const std::string name(file->service(0)->method(i)->name());
      const std::string method = absl::StrCat("/", file->service(0)->full_name(), "/", name);
      SCOPED_TRACE(method);
      for (const char* token : {"", "admin-secre", "admin-secrets"})
        EXPECT_EQ(CallWith(token, method), grpc::UNAUTHENTICATED);
      EXPECT_EQ(CallWith("metrics-secret", method), grpc::PERMISSION_DENIED);
      for (size_t role = 0; role < roles.size(); ++role) {
        const grpc::StatusCode code = CallWith(roles[role] + "-secret", method);
        EXPECT_EQ(code == grpc::PERMISSION_DENIED, role < needed.at(name));
        EXPECT_THAT(code, Not(::testing::AnyOf(grpc::UNAUTHENTICATED, grpc::UNIMPLEMENTED)));
      }
    }
  }
  EXPECT_EQ(walked, needed.size());
  EXPECT_EQ(Cli({"health"}).status, 0);
  EXPECT_THAT(Cli({"stats"}).err, Says("ROSENETS_TOKEN"));
}

TEST_F(Access, TheTokenThatPrometheusGetsReadsTheMetricsAlone) {
  std::filesystem::copy(ROSENETS_SOURCE_DIR "/deploy/make-secrets.sh",
                        scratch_ / "make-secrets.sh");
  const std::string secrets = scratch_ / "secrets/";
  // The second run finds the folder as release 0.3.0 left it.
  for (int run = 0; run < 2; ++run) {
    ASSERT_EQ(rosenets::Run({scratch_ / "make-secrets.sh", "localhost"}).status, 0);
    const auto files = FilesUnder(secrets + "prometheus");
    ASSERT_EQ(files.size(), 1);
    EXPECT_THAT(
        ReadFile(ROSENETS_SOURCE_DIR "/deploy/prometheus.production.yml"),
        Says("/secrets/" + std::filesystem::path(files.begin()->first).filename().string()));
    const std::string token(absl::StripAsciiWhitespace(files.begin()->second));
    Start({"--tokens-file", secrets + "server/tokens", "--http-listen", "127.0.0.1:0"});
    EXPECT_THAT(Get("metrics", {"--oauth2-bearer", token}), Says("status 200"));
    EXPECT_THAT(Get("api/search?q=ann", {"--oauth2-bearer", token}), Says("status 403"));
    EXPECT_THAT(Cli({"recommend"}, {"ROSENETS_TOKEN=" + token}).err, Says("role read"));

    std::filesystem::rename(files.begin()->first, secrets + "prometheus/read.token");
    std::filesystem::remove(secrets + "metrics.token");
    WriteFile(secrets + "server/tokens", "read " + ReadFile(secrets + "read.token"));
  }
}

TEST_F(Access, TokensReloadAndABrokenFileLeavesTheOldOnesInForce) {
  Start({"--tokens-file", scratch_.Write("tokens", "read first-secret\n")});
  const auto admits = [&](const std::string& token) {
    return Cli({"stats"}, {"ROSENETS_TOKEN=" + token}).status == 0;
  };
  EXPECT_TRUE(admits("first-secret"));
  scratch_.Write("tokens", "read second-secret\n");
  EXPECT_TRUE(Eventually([&] { return admits("second-secret"); }));
  EXPECT_FALSE(admits("first-secret"));
  scratch_.Write("tokens", "third-secret\n");
  EXPECT_TRUE(
      Eventually([&] { return server_->err().find("tokens line 1") != std::string::npos; }));
  EXPECT_TRUE(admits("second-secret"));
  EXPECT_THAT(server_->err(), Not(HasSubstr("-secret")));
}

TEST_F(Access, TlsIsVerifiedAndCertificatesReloadOnlyAsAWholePair) {
  for (const char* name : {"old", "new"}) MakeCertificate(scratch_ / name);
  const auto install = [&](const std::string& file) {
    scratch_.Write("live" + file.substr(3), ReadFile(scratch_ / file));
  };
  const auto trusts = [&](const std::string& name) {
    return Cli({"health", "--tls-ca", scratch_ / (name + ".pem")}).status == 0;
  };
  install("old.pem");
  install("old.key");
  Start({"--tls-cert", scratch_ / "live.pem", "--tls-key", scratch_ / "live.key"});
  EXPECT_TRUE(trusts("old"));
  EXPECT_FALSE(trusts("new"));
  EXPECT_THAT(Cli({"health"}).err, Says("TLS"));
  install("new.pem");
  EXPECT_TRUE(
      Eventually([&] { return server_->err().find("is not the key") != std::string::npos; }));
  EXPECT_TRUE(trusts("old"));
  install("new.key");
  EXPECT_TRUE(Eventually([&] { return trusts("new"); }));
}

TEST_F(Access, TheKeyAndTheCertificateMayShareAFile) {
  MakeCertificate(scratch_ / "server");
  const std::string both = scratch_.Write(
      "both.pem", ReadFile(scratch_ / "server.pem") + ReadFile(scratch_ / "server.key"));
  Start({"--tls-cert", both, "--tls-key", both});
  EXPECT_EQ(Cli({"health", "--tls-ca", scratch_ / "server.pem"}).status, 0);
}

TEST_F(Access, MutualTlsAdmitsOnlyTheAuthoritysClients) {
  for (const char* name : {"server", "friend", "stranger"}) MakeCertificate(scratch_ / name);
  Start({"--tls-cert", scratch_ / "server.pem", "--tls-key", scratch_ / "server.key",
         "--tls-client-ca", scratch_ / "friend.pem"});
  const auto as = [&](const std::string& name) {
    return Arguments{"--tls-cert", scratch_ / (name + ".pem"), "--tls-key",
                     scratch_ / (name + ".key")};
  };
  const Arguments trust = {"--tls-ca", scratch_ / "server.pem"};
  EXPECT_EQ(Ask(Arguments{"import", Sample("clean.csv")} + trust + as("friend"))["accepted"], 7);
  EXPECT_EQ(Cli(Arguments{"stats"} + trust + as("stranger")).status, 1);
  EXPECT_EQ(Cli(Arguments{"stats"} + trust).status, 1);
}

TEST_F(Access, BeyondLoopbackItRefusesToStartWithoutAuthentication) {
  for (const char* address : {"0.0.0.0:0", "[::]:0", ":0"}) {
    const Finished refused = StartAndFail({"--listen", address});
    EXPECT_EQ(refused.status, 1);
    EXPECT_THAT(refused.err, Says("--allow-unauthenticated"));
  }
  EXPECT_THAT(
      StartAndFail({"--listen", "0.0.0.0:0", "--tokens-file", scratch_.Write("tokens", "\n")}).err,
      Says("holds no token"));
  EXPECT_FALSE(std::filesystem::exists(scratch_ / "store"));
}

TEST_F(Access, FilesArePrivateAndTheLogHoldsNoCustomerAndNoForgedLine) {
  const std::string store = "store\nforged";
  Start({"--backup-dir", scratch_ / "backups", "--log-format", "json"}, store);
  Ask({"import", Sample("clean.csv")});
  Ask({"backup", "first"});
  Ask({"forget", "a@example.com"});
  ServerProcess second(scratch_ / store);
  second.Wait();
  EXPECT_THAT(second.err(), Says("store\\x0aforged", "in use"));
  Stop();
  std::istringstream log(server_->err());
  for (std::string line; std::getline(log, line);)
    EXPECT_THAT(json::parse(line).at("message").get<std::string>(), Not(HasSubstr("example.com")));
  for (const auto& entry : std::filesystem::recursive_directory_iterator(scratch_ / "")) {
    EXPECT_EQ(static_cast<int>(entry.status().permissions()) & (S_IRWXG | S_IRWXO), 0)
        << entry.path();
  }
}

TEST_F(Access, ABackupIsListedPrunedAndRestoredIntoANewFolderOnly) {
  const Arguments folder = {"--backup-dir", scratch_ / "backups"};
  Start(folder + Arguments{"--model", "paper"});
  Ask({"backup", "empty"});
  Ask({"import", Sample("clean.csv")});
  const std::string digest = Ask({"backup", "full"})["digest"];
  EXPECT_EQ(Ask({"backups", "--keep", "1"})["deleted"][0]["name"], "empty");
  Stop();
  EXPECT_THAT(StartAndFail(folder + Arguments{"--restore", "full"}).err, Says("never overwrites"));
  Start(folder + Arguments{"--restore", "full"}, "restored");
  EXPECT_EQ(Ask({"verify"})["digest"], digest);
  EXPECT_EQ(Ask({"stats"})["model"], "paper");
}

TEST_F(Access, AFlagOverridesTheEnvironmentWhichOverridesTheFileAndAMisspeltKeyIsAnError) {
  const std::string file =
      scratch_.Write("config", "# a comment\nmodel = links\nlog_format = json\n");
  const auto model = [&](const std::string& store, const Arguments& flags,
                         const Arguments& wrapper) {
    Start(flags + Arguments{"--config", file}, store, wrapper);
    return Must(client_->GetStats()).model();
  };
  EXPECT_EQ(model("1", {}, {}), "links");
  EXPECT_EQ(model("2", {}, {"env", "ROSENETS_MODEL=paper"}), "paper");
  EXPECT_EQ(model("3", {"--model", "shop"}, {"env", "ROSENETS_MODEL=paper"}), "shop");
  const Finished misspelt = StartAndFail({"--config", scratch_.Write("config", "modle = links\n")});
  EXPECT_EQ(misspelt.status, 2);
  EXPECT_THAT(misspelt.err, Says("modle"));
  const Finished invalid = StartAndFail({"--listen", "127.0.0.1:0"}, {"ROSENETS_MODEL=nope"});
  EXPECT_EQ(invalid.status, 2);
}

}  // namespace
}  // namespace rosenets
