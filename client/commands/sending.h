// What `import` and the commands on products both send.

#pragma once

#include <vector>

#include "client/client.h"
#include "core/shop/catalog.h"

namespace rosenets::cli {

// An order of the largest size, 1.4 MB, still fits in a request after this much.
inline constexpr size_t kBatchBytes = 256 << 10;

absl::Status NothingImported(const absl::Status& cause);

// False for a group that has not been upgraded, and for a server of the first release.
absl::StatusOr<bool> SupportsFormat2(Client& client);
// Says that `what` cannot be sent to those, and the remedy.
void WarnLeftOut(std::string_view what);
void LeaveOutParentsAndHidden(std::vector<ProductUpdate>& updates);

// Returns the position of the last write, or `position` if there is none.
absl::StatusOr<uint64_t> SendProducts(Client& client, const std::vector<ProductUpdate>& updates,
                                      uint64_t position = 0, bool only_missing = false);

}  // namespace rosenets::cli
