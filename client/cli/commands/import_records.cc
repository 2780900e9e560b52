#include "client/cli/commands/import_records.h"

#include <map>

#include "fmt/format.h"

#include "client/cli/commands/session.h"
#include "client/output/terminal.h"
#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "proto/translate/records.h"

namespace rosenets::cli {
namespace {

absl::Status SendSettings(Client& client, const OrderSpool::Settings& settings) {
  v1::ImportSettingsRequest request;
  v1::StoreSettings& message = *request.mutable_settings();
  message.set_retention_days(settings.retention_days);
  if (settings.cutoff) Fill(*settings.cutoff, *message.mutable_retention_cutoff());
  message.mutable_store_ids()->Assign(settings.store_ids.begin(), settings.store_ids.end());
  for (const auto& [name, days] : settings.experiments.periods) {
    v1::ExperimentPeriod& period = *message.add_experiments();
    period.set_name(name);
    period.set_first_day(days.first);
    period.set_last_day(days.last);
  }
  const absl::StatusOr<v1::ImportSettingsResponse> response = client.ImportSettings(request);
  if (absl::IsPermissionDenied(response.status()) && settings.retention_days == 0)
    return absl::OkStatus();
  RETURN_IF_ERROR(response.status());
  if (settings.retention_days == 0) return absl::OkStatus();
  const std::string days = Counted(settings.retention_days, "day");
  PrintErr(response->retention_days() == settings.retention_days
               ? fmt::format("The store keeps orders for {}, as the exported one did.", days)
               : fmt::format("The exported store kept orders for {}. This one keeps its own "
                             "setting, because it has orders or a retention already.",
                             days));
  return absl::OkStatus();
}

absl::Status SendErasures(Client& client, const std::vector<std::string>& marks) {
  v1::ImportErasuresRequest request;
  for (const std::string& mark : marks) {
    request.add_erasures(mark);
    if (request.erasures().size() < int{kMaxBatchSize} && &mark != &marks.back()) continue;
    RETURN_IF_ERROR(client.ImportErasures(request).status());
    request.Clear();
  }
  return absl::OkStatus();
}

// Groups merges, each the hashes of two ids, into those that are connected.
std::vector<std::vector<std::string>> GroupByCustomer(const std::vector<std::string>& merges) {
  std::map<std::string_view, std::string_view> parents;
  const auto root = [&](std::string_view id) {
    while (parents.contains(id)) id = parents[id];
    return id;
  };
  for (const std::string_view merge : merges) {
    const std::string_view one = root(merge.substr(0, merge.size() / 2));
    const std::string_view other = root(merge.substr(merge.size() / 2));
    if (one != other) parents[one] = other;
  }
  std::map<std::string_view, std::vector<std::string>> by_root;
  for (const std::string_view merge : merges)
    by_root[root(merge.substr(0, merge.size() / 2))].emplace_back(merge);
  std::vector<std::vector<std::string>> groups;
  for (auto& [customer, own] : by_root) groups.push_back(std::move(own));
  return groups;
}

// Gathers merges into requests.
class MergeSender {
 public:
  MergeSender(Client& client, uint64_t& position) : client_(client), position_(position) {}

  // Its flags stay as they are set.
  v1::ImportMergesRequest& request() { return request_; }

  absl::Status SendIfMany() { return SendAtLeast(1'000); }
  absl::Status Flush() { return SendAtLeast(1); }

  void PrintWhatWasLeftOut() const {
    if (rejected_ > 0) {
      PrintErr(fmt::format("Left out {}: a customer has at most {} ids.",
                           Counted(rejected_, "merge"), kMaxMergedIds));
    }
    if (ambiguous_ > 0) {
      PrintErr(
          fmt::format("Left out {} of a user id with an email, because the store has merged one of "
                      "the two with "
                      "another id. If they are one person, run `rosenets merge`.",
                      Counted(ambiguous_, "merge")));
    }
  }

 private:
  absl::Status SendAtLeast(int merges) {
    if (request_.ids_size() + request_.hashes_size() + request_.spellings_size() < merges)
      return absl::OkStatus();
    ASSIGN_OR_RETURN(const v1::ImportMergesResponse response, client_.ImportMerges(request_));
    rejected_ += response.rejected();
    ambiguous_ += response.ambiguous();
    position_ = response.position();
    request_.clear_ids();
    request_.clear_hashes();
    request_.clear_spellings();
    return absl::OkStatus();
  }

  Client& client_;
  uint64_t& position_;
  v1::ImportMergesRequest request_;
  uint64_t rejected_ = 0;
  uint64_t ambiguous_ = 0;
};

// A merge must not bring back a trace of a customer who was erased after the file was written. So
// it is made only if it leads to an order, unless it is an export's and there are no
// `newer_erasures`.
absl::Status SendMerges(Client& client, OrderSpool& orders, bool newer_erasures,
                        uint64_t& position) {
  MergeSender sender(client, position);
  v1::ImportMergesRequest& request = sender.request();
  const std::vector<std::string>& exported = orders.exported().merges;
  request.set_only_with_orders(true);
  for (const std::string& spelling : orders.spellings()) {
    if (!exported.empty()) request.add_spellings(spelling);
    RETURN_IF_ERROR(sender.SendIfMany());
  }
  RETURN_IF_ERROR(sender.Flush());

  request.set_only_with_orders(newer_erasures);
  // The server follows a chain of merges only within a request, so a customer's stay together.
  for (const std::vector<std::string>& merges : GroupByCustomer(exported)) {
    for (const std::string& hashes : merges) request.add_hashes(hashes);
    RETURN_IF_ERROR(sender.SendIfMany());
  }
  RETURN_IF_ERROR(sender.Flush());

  request.set_only_with_orders(true);
  request.set_one_to_one(true);
  const auto merge = [&](std::string_view user_id, std::string_view email) {
    v1::MergeCustomersRequest& ids = *request.add_ids();
    ids.set_customer_id(std::string(user_id));
    ids.set_other_customer_id(std::string(email));
    return sender.SendIfMany();
  };
  RETURN_IF_ERROR(orders.ForEachUserId(merge).status());
  RETURN_IF_ERROR(sender.Flush());
  sender.PrintWhatWasLeftOut();
  return absl::OkStatus();
}

// A scorer can be trained again, so the import succeeds without it.
absl::Status SendTuning(Client& client, const std::string& tuning, uint64_t& position) {
  v1::SetTuningRequest request;
  request.set_tuning(tuning);
  const absl::StatusOr<v1::SetTuningResponse> response = client.SetTuning(request);
  const bool denied = absl::IsPermissionDenied(response.status());
  if (!denied) RETURN_IF_ERROR(response.status());
  if (denied || response->outdated()) {
    PrintErr(fmt::format("Left out the export's tuning, which {}. `rosenets tune` trains a scorer.",
                         denied ? "needs the admin role" : "an earlier release made"));
  } else {
    position = response->position();
  }
  return absl::OkStatus();
}

std::string DigestOf(const std::vector<std::string>& marks) {
  uint64_t digest = 0;
  for (const std::string& mark : marks) digest += HashText(mark);
  return fmt::format("{:016x}", digest);
}

}  // namespace

absl::StatusOr<bool> SendSettingsAndErasures(Client& client, OrderSpool& orders) {
  const OrderSpool::Exported& exported = orders.exported();
  if (exported.settings) RETURN_IF_ERROR(SendSettings(client, *exported.settings));
  RETURN_IF_ERROR(SendErasures(client, exported.erasures));
  ASSIGN_OR_RETURN(const v1::GetStatsResponse stats, client.GetStats());
  return stats.erasures_digest() != DigestOf(exported.erasures);
}

absl::Status SendCatalogMergesAndTuning(Client& client, OrderSpool& orders, bool newer_erasures,
                                        bool fill_missing, Written& written) {
  const OrderSpool::Exported& exported = orders.exported();
  v1::UpdateProductsRequest as_orders;
  as_orders.set_from_orders(true);
  RETURN_IF_ERROR(SendProducts(client, orders.ProductUpdates(), written, as_orders));
  RETURN_IF_ERROR(SendProducts(client, exported.shop_products, written));
  // A title must not come back without the orders that it came with.
  std::vector<ProductUpdate> of_orders;
  std::vector<ProductUpdate> entries;
  for (const ProductUpdate& entry : exported.catalog)
    (newer_erasures && entry.from_orders && entry.placeholder &&
             entry.operator_hides == OperatorHides::kNothing
         ? of_orders
         : entries)
        .push_back(entry);
  RETURN_IF_ERROR(SendProducts(client, of_orders, written, as_orders));
  v1::UpdateProductsRequest as_entries;
  as_entries.set_only_missing(fill_missing);
  RETURN_IF_ERROR(SendProducts(client, entries, written, as_entries));
  RETURN_IF_ERROR(SendMerges(client, orders, newer_erasures, written.position));
  if (exported.tuning.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const v1::GetStatsResponse stats, client.GetStats());
  if (fill_missing && stats.has_tuning()) return absl::OkStatus();
  return SendTuning(client, exported.tuning, written.position);
}

}  // namespace rosenets::cli
