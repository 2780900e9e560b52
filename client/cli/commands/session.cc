#include "client/cli/commands/session.h"

#include <fstream>
#include <sstream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "fmt/format.h"

#include "core/base/status_macros.h"
#include "proto/translate/stored.h"

namespace rosenets::cli {
namespace {

absl::StatusOr<std::string> ReadPem(std::string_view flag, const std::string& path) {
  if (path.empty()) return "";
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  if (text.view().find("-----BEGIN") != std::string::npos) return text.str();
  return absl::InvalidArgumentError(
      fmt::format("{} {} cannot be read, or is not in PEM.", flag, path));
}

}  // namespace

absl::StatusOr<ClientOptions> OptionsOf(const Session& session) {
  ClientOptions options{
      .servers = absl::StrSplit(session.servers, absl::ByAnyChar(", "), absl::SkipEmpty()),
      .token = std::string(absl::StripAsciiWhitespace(session.token)),
      .tls = session.tls || !session.tls_ca.empty() || !session.tls_cert.empty(),
      .tls_server_name = session.tls_server_name};
  ASSIGN_OR_RETURN(options.tls_authority, ReadPem("--tls-ca", session.tls_ca));
  ASSIGN_OR_RETURN(options.tls_certificate, ReadPem("--tls-cert", session.tls_cert));
  ASSIGN_OR_RETURN(options.tls_key, ReadPem("--tls-key", session.tls_key));
  return options;
}

absl::Status CheckRelease(const v1::GetStatsResponse& stats) {
  if (stats.store_format() == kFormat) return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format(
      "The server runs {} release than this tool. Use the `rosenets` that came with it, "
      "or upgrade the {}.",
      stats.store_format() < kFormat ? "an older" : "a newer",
      stats.store_format() < kFormat ? "server" : "tool"));
}

absl::StatusOr<std::unique_ptr<Client>> Connect(const Session& session) {
  ASSIGN_OR_RETURN(ClientOptions options, OptionsOf(session));
  auto client = std::make_unique<Client>(std::move(options));
  ASSIGN_OR_RETURN(const v1::GetStatsResponse stats, client->GetStats());
  RETURN_IF_ERROR(CheckRelease(stats));
  return client;
}

absl::Status CheckWrites(Client& client) {
  ASSIGN_OR_RETURN(const bool serves, client.Serves(/*writes=*/true));
  if (serves) return absl::OkStatus();
  const absl::StatusOr<v1::GetStatsResponse> stats = client.GetStats();
  if (absl::IsUnavailable(stats.status())) return stats.status();
  if (!stats.ok()) return absl::UnavailableError("The server refuses writes. Its log says why.");
  return stats->write_fault().empty() ? absl::OkStatus()
                                      : absl::UnavailableError(stats->write_fault());
}

absl::StatusOr<Titles> Titles::Of(Client& client, const std::vector<std::string>& products) {
  constexpr int kAtOnce = 100;  // Each may have many categories.
  Titles titles;
  v1::GetProductsRequest request;
  for (const std::string& product : products) {
    request.add_product_ids(product);
    if (request.product_ids_size() < kAtOnce && &product != &products.back()) continue;
    ASSIGN_OR_RETURN(const v1::GetProductsResponse response, client.GetProducts(request));
    for (const v1::CatalogEntry& entry : response.products()) {
      titles.titles_[entry.product_id()] = entry.title();
      if (entry.buyers() > 0) titles.sold_.insert(entry.product_id());
    }
    request.Clear();
  }
  return titles;
}

std::string Titles::operator[](const std::string& product) const {
  const auto found = titles_.find(product);
  return found == titles_.end() ? "" : found->second;
}

}  // namespace rosenets::cli
