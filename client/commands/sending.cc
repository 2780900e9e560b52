#include "client/commands/sending.h"

#include "fmt/format.h"

#include "client/output/terminal.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "translate/records.h"

namespace rosenets::cli {

absl::Status NothingImported(const absl::Status& cause) {
  return {cause.code(), fmt::format("{} Nothing was imported.", std::string(cause.message()))};
}

absl::StatusOr<uint64_t> SendProducts(Client& client, const std::vector<ProductUpdate>& updates,
                                      uint64_t position, bool only_missing) {
  v1::UpdateProductsRequest request;
  request.set_only_missing(only_missing);
  size_t bytes = 0;
  for (const ProductUpdate& update : updates) {
    bytes += (*request.add_products() = ToMessage(update)).ByteSizeLong();
    if (bytes < 4 * kBatchBytes && request.products().size() < int{kMaxBatchSize} &&
        &update != &updates.back())
      continue;
    ASSIGN_OR_RETURN(const v1::UpdateProductsResponse response, client.UpdateProducts(request));
    position = response.position();
    request.clear_products();
    bytes = 0;
  }
  return position;
}

absl::StatusOr<bool> SupportsFormat2(Client& client) {
  ASSIGN_OR_RETURN(const v1::GetStatsResponse stats, client.GetStats());
  return (stats.has_group() ? stats.group().log_format() : stats.store_format()) >= 2;
}

void WarnLeftOut(std::string_view what) {
  PrintErr(
      fmt::format("Left out {}, which format 1 cannot hold. Upgrade every server and, in a group, "
                  "run `rosenets group --upgrade`; then run this again.",
                  what));
}

void LeaveOutParentsAndHidden(std::vector<ProductUpdate>& updates) {
  bool lost = false;
  for (ProductUpdate& update : updates) {
    lost |= !std::exchange(update.parent_id, std::nullopt).value_or("").empty();
    lost |= std::exchange(update.hidden, std::nullopt).value_or(false);
  }
  if (lost) WarnLeftOut("parents and hidden products");
}

}  // namespace rosenets::cli
