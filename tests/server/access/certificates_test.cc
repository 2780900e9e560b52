// A certificate is taken only if a client could connect with it.
#include "absl/time/clock.h"

#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

class Certificates : public LiveServer {
 protected:
  void SetUp() override { MakeCertificate(scratch_ / "authority"); }

  // Writes NAME.key, and NAME.pem with the authority's certificate after its own.
  std::string Issue(const std::string& name, const std::string& key, const std::string& days = "2",
                    const std::string& use = "serverAuth") {
    const Finished made = rosenets::Run({"sh", "-c", R"(cd "$0" &&
        openssl req -new -newkey $2 -nodes -subj /CN=shop -addext subjectAltName=IP:127.0.0.1 \
          -addext extendedKeyUsage=$4 -keyout $1.key |
        openssl x509 -req -copy_extensions copy -CA authority.pem -CAkey authority.key -days $3 >$1.pem &&
        cat authority.pem >>$1.pem)",
                                         scratch_ / "", name, key, days, use});
    EXPECT_EQ(made.status, 0) << made.err;
    return ReadFile(scratch_ / (name + ".pem"));
  }

  Arguments Using(const std::string& name) {
    return {"--tls-cert", scratch_ / (name + ".pem"), "--tls-key", scratch_ / (name + ".key")};
  }

  std::string WhyNot(const Arguments& flags) {
    ServerProcess server(scratch_ / "store", flags);
    EXPECT_THROW(server.address(), std::runtime_error);
    return server.err();
  }

  bool Connects() { return Cli({"health", "--tls-ca", scratch_ / "authority.pem"}).status == 0; }

  static constexpr const char* kCurve = "ec -pkeyopt ec_paramgen_curve:P-256";
};

TEST_F(Certificates, AChainThatIsCutOffLeavesTheOldOneInForce) {
  const std::string whole = Issue("live", kCurve);
  Start(Using("live"));
  scratch_.Write("live.pem", whole.substr(0, whole.size() - 200));
  ASSERT_TRUE(Eventually([&] {
    return server_->err().find("Reloaded") != std::string::npos ||
           server_->err().find("cut off") != std::string::npos;
  }));
  EXPECT_THAT(server_->err(), Says("Keeping the old", "--tls-cert is cut off"));
  EXPECT_TRUE(Connects());
}

TEST_F(Certificates, OneThatNoClientCouldUseStopsTheStart) {
  Issue("weak", "rsa:1024");
  EXPECT_THAT(WhyNot(Using("weak")), Says("No client could connect", "key too small"));
  Issue("old", kCurve, "0");  // Newer versions of OpenSSL refuse a negative number of days.
  absl::SleepFor(absl::Seconds(1));
  EXPECT_THAT(WhyNot(Using("old")), Says("expired"));
  Issue("client", kCurve, "2", "clientAuth");
  EXPECT_THAT(WhyNot(Using("client")), Says("purpose"));
  const std::string whole = Issue("sound", kCurve);
  for (const size_t size : {whole.rfind("-----BEGIN") + 8, whole.size() - 200, whole.size() - 5}) {
    EXPECT_THAT(
        WhyNot(Using("sound") +
               Arguments{"--tls-client-ca", scratch_.Write("cut.pem", whole.substr(0, size))}),
        Says("--tls-client-ca is cut off"));
  }
}

TEST_F(Certificates, TheUsualKeysWorkWithOrWithoutTheirIssuerInTheFile) {
  for (const char* key : {"rsa:2048", kCurve, "ec -pkeyopt ec_paramgen_curve:P-384", "ed25519"}) {
    SCOPED_TRACE(key);
    const std::string whole = Issue("sound", key);
    for (const std::string& chain : {whole, whole.substr(0, whole.rfind("-----BEGIN"))}) {
      scratch_.Write("sound.pem", chain);
      Start(Using("sound"));
      EXPECT_TRUE(Connects());
    }
  }
}

}  // namespace
}  // namespace rosenets
