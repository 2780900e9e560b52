// Converts the API's requests to the store's commands, and the store's results to responses.
// Requests are validated on the way in.
#pragma once

#include <string>

#include "absl/status/statusor.h"

#include "rosenets/v1/admin.pb.h"
#include "rosenets/v1/recommender.pb.h"
#include "server/group/follower.h"
#include "storage/admin/backups.h"
#include "storage/admin/export.h"
#include "storage/admin/import_check.h"
#include "storage/store/command.h"
#include "storage/store/store.h"

namespace rosenets {

using Purchases = google::protobuf::RepeatedPtrField<v1::Purchase>;

// Each returns InvalidArgument for a bad request, naming the field and the limit. A bad purchase is
// not an error here, because the store rejects it and keeps the rest of its batch.
absl::StatusOr<Command> ToCommand(const Purchases& purchases, absl::Time now,
                                  bool imported = false);
absl::StatusOr<Command> ToCommand(const v1::UpdateProductsRequest& request);
absl::StatusOr<Command> ToCommand(const v1::ImportSettingsRequest& request);
absl::StatusOr<Command> ToCommand(const v1::RecordSyncRequest& request, absl::Time now);
absl::StatusOr<ExperimentDays> ToExperimentDays(const v1::StoreSettings& settings);
absl::StatusOr<Command> ToCommand(const v1::MergeCustomersRequest& request, absl::Time now);
absl::StatusOr<Command> ToCommand(const v1::ImportMergesRequest& request, absl::Time now);
absl::StatusOr<Command> ToCommand(const v1::ImportErasuresRequest& request);
absl::StatusOr<Command> ToCommand(const v1::SetTuningRequest& request, absl::Time now);

absl::StatusOr<CustomerKey> FirstCustomerOf(const v1::ListCustomersRequest& request);

void Fill(const CustomerPage& page, v1::ListCustomersResponse& response);
void Fill(const Stats& stats, const Sales& sales, v1::GetStatsResponse& response);
void Fill(const Follower::Status& status, v1::GroupStanding& group);
void Fill(const Backups::Info& info, v1::Backup& backup);
void Fill(const Receipt& receipt, v1::RecordPurchasesResponse& response);
void Fill(const Receipt& receipt, v1::RecordEventsResponse& response);
void Fill(const Receipt& receipt, v1::StreamPurchasesResponse& response);

ImportSample ToSample(const v1::CheckImportRequest& request);
void Fill(const ImportCheck& check, v1::CheckImportResponse& response);

}  // namespace rosenets
