// Helpers for the commands that call a server.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "client/batches/product_batches.h"
#include "client/cli/commands/commands.h"
#include "client/client.h"
#include "core/shop/catalog.h"

namespace rosenets::cli {

// Builds the client's options, reading the session's certificate files.
absl::StatusOr<ClientOptions> OptionsOf(const Session& session);
// Returns FailedPrecondition, with the remedy, if the server's release has another format than this
// tool's. Each would ignore some of what the other sends.
absl::Status CheckRelease(const v1::GetStatsResponse& stats);

// Returns a client of a server that has answered and passed that check.
absl::StatusOr<std::unique_ptr<Client>> Connect(const Session& session);

// Returns OK if the server accepts writes, and otherwise an error that says why it does not.
absl::Status CheckWrites(Client& client);

// Looks up products' titles, which output for people shows beside their ids.
class Titles {
 public:
  Titles() = default;
  static absl::StatusOr<Titles> Of(Client& client, const std::vector<std::string>& products);

  // Returns an empty string for a product without a title.
  std::string operator[](const std::string& product) const;
  bool IsSold(const std::string& product) const { return sold_.contains(product); }

 private:
  std::map<std::string, std::string> titles_;
  std::set<std::string> sold_;
};

// Waits until lists reflect every write so far, which GetStats does before it answers.
inline absl::StatusOr<v1::GetStatsResponse> AwaitLists(Client& client) { return client.GetStats(); }

}  // namespace rosenets::cli
