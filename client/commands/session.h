// Helpers for the commands that call a server.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "client/client.h"
#include "client/commands/commands.h"
#include "core/products/shop_product.h"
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

// The size at which a batch of orders is sent. An order of the largest size, 2.8 MB, still fits in
// the request after this many bytes.
inline constexpr size_t kBatchBytes = 256 << 10;

// Sends the updates in batches. Returns the position of the last write, or `position` if there are
// no updates. With `only_missing`, the server skips products that already have a catalog entry.
absl::StatusOr<uint64_t> SendProducts(Client& client, const std::vector<ProductUpdate>& updates,
                                      uint64_t position = 0, bool only_missing = false);

// The same for shops' products.
absl::StatusOr<uint64_t> SendShopProducts(Client& client, const std::vector<ShopProduct>& products,
                                          uint64_t position = 0);

// Looks up products' titles, which output for people shows beside their ids.
class Titles {
 public:
  Titles() = default;
  static absl::StatusOr<Titles> Of(Client& client, const std::vector<std::string>& products);

  // Returns an empty string for a product without a title.
  std::string operator[](const std::string& product) const;

 private:
  std::map<std::string, std::string> titles_;
};

}  // namespace rosenets::cli
