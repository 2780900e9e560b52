#include "client/client.h"

#include <optional>
#include <utility>

#include "absl/synchronization/notification.h"
#include "google/protobuf/wrappers.pb.h"
#include "grpcpp/generic/generic_stub.h"

#include "client/connection.h"
#include "rosenets/v1/admin.grpc.pb.h"
#include "rosenets/v1/recommender.grpc.pb.h"

namespace rosenets {
namespace {

using Storefront = v1::RecommenderService::Stub;
using Admin = v1::AdminService::Stub;

constexpr absl::Duration kUnlimited = absl::InfiniteDuration();

template <typename Stub, typename Request, typename Response>
absl::StatusOr<Response> Call(Connection& connection,
                              grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                           Response*),
                              const Request& request,
                              std::optional<absl::Duration> timeout = std::nullopt) {
  Response response;
  const absl::Status status =
      connection.Retry(connection.options().patience, [&](const Connection::Channel& channel) {
        grpc::ClientContext context;
        connection.Prepare(context, timeout.value_or(connection.options().timeout));
        return (Stub(channel).*method)(&context, request, &response);
      });
  if (!status.ok()) return status;
  return response;
}

template <typename Request, typename Page>
absl::Status ReadPages(Connection& connection,
                       std::unique_ptr<grpc::ClientReader<Page>> (Admin::*method)(
                           grpc::ClientContext*, const Request&),
                       const Request& request,
                       absl::FunctionRef<absl::Status(const std::type_identity_t<Page>&)> visit) {
  absl::Status visited;
  const absl::Status status =
      connection.Retry(connection.options().patience, [&](const Connection::Channel& channel) {
        grpc::ClientContext context;
        connection.Prepare(context, kUnlimited);
        const std::unique_ptr<grpc::ClientReader<Page>> reader =
            (Admin(channel).*method)(&context, request);
        bool begun = false;
        for (Page page; visited.ok() && reader->Read(&page); begun = true) visited = visit(page);
        if (!visited.ok()) context.TryCancel();
        const grpc::Status end = reader->Finish();
        return begun && IsTransient(end)
                   ? grpc::Status(grpc::ABORTED, "The answer broke off: " + end.error_message())
                   : end;
      });
  return visited.ok() ? status : visited;
}

// Stubs for grpc.health.v1 would clash with a storefront's own. On the wire, its request is one
// string and its response one number, like these wrappers.
grpc::Status AskHealth(const Connection& connection, const Connection::Channel& channel,
                       bool writes, bool& serving) {
  constexpr int kServing = 1;
  constexpr absl::Duration kTimeout = absl::Seconds(4);
  grpc::ClientContext context;
  connection.Prepare(context, std::min(kTimeout, connection.options().timeout));
  google::protobuf::StringValue service;
  service.set_value(writes ? "writes" : "");
  google::protobuf::Int32Value health;
  grpc::TemplatedGenericStub<google::protobuf::StringValue, google::protobuf::Int32Value> stub(
      channel);
  grpc::CompletionQueue queue;
  const auto call =
      stub.PrepareUnaryCall(&context, "/grpc.health.v1.Health/Check", service, &queue);
  grpc::Status status;
  call->StartCall();
  call->Finish(&health, &status, &queue);
  void* tag = nullptr;
  bool ok = false;
  queue.Next(&tag, &ok);
  serving = health.value() == kServing;
  return status;
}

}  // namespace

Client::Client(ClientOptions options)
    : connection_(std::make_unique<Connection>(std::move(options))) {}

Client::~Client() = default;

absl::StatusOr<v1::RecommendResponse> Client::Recommend(const v1::RecommendRequest& request) {
  return Call(*connection_, &Storefront::Recommend, request);
}

absl::StatusOr<v1::BatchRecommendResponse> Client::BatchRecommend(
    const v1::BatchRecommendRequest& request) {
  return Call(*connection_, &Storefront::BatchRecommend, request);
}

absl::StatusOr<v1::RecordPurchasesResponse> Client::RecordPurchases(
    const v1::RecordPurchasesRequest& request) {
  return Call(*connection_, &Storefront::RecordPurchases, request);
}

absl::StatusOr<v1::RecordEventsResponse> Client::RecordEvents(
    const v1::RecordEventsRequest& request) {
  return Call(*connection_, &Storefront::RecordEvents, request);
}

absl::StatusOr<v1::UpdateProductsResponse> Client::UpdateProducts(
    const v1::UpdateProductsRequest& request) {
  return Call(*connection_, &Storefront::UpdateProducts, request);
}

absl::StatusOr<v1::GetProductsResponse> Client::GetProducts(const v1::GetProductsRequest& request) {
  return Call(*connection_, &Storefront::GetProducts, request);
}

absl::StatusOr<v1::MergeCustomersResponse> Client::MergeCustomers(
    const v1::MergeCustomersRequest& request) {
  return Call(*connection_, &Storefront::MergeCustomers, request);
}

absl::StatusOr<v1::ForgetCustomerResponse> Client::ForgetCustomer(
    const v1::ForgetCustomerRequest& request) {
  return Call(*connection_, &Storefront::ForgetCustomer, request);
}

absl::StatusOr<bool> Client::Serves(bool writes) {
  size_t refusals = 0;
  const absl::Status status =
      connection_->Retry(connection_->options().patience, [&](const Connection::Channel& channel) {
        bool serving = false;
        grpc::Status answered = AskHealth(*connection_, channel, writes, serving);
        if (!answered.ok() || serving) return answered;
        const bool more = ++refusals < connection_->options().servers.size();
        return grpc::Status(more ? grpc::UNAVAILABLE : grpc::FAILED_PRECONDITION, "");
      });
  if (!status.ok() && refusals == 0) return status;
  return status.ok();
}

absl::StatusOr<v1::GetStatsResponse> Client::GetStats() {
  return Call(*connection_, &Admin::GetStats, {});
}

absl::StatusOr<v1::ListEdgesResponse> Client::ListEdges(const v1::ListEdgesRequest& request) {
  return Call(*connection_, &Admin::ListEdges, request);
}

absl::StatusOr<v1::ExplainResponse> Client::Explain(const v1::ExplainRequest& request) {
  return Call(*connection_, &Admin::Explain, request);
}

absl::StatusOr<v1::ListCategoriesResponse> Client::ListCategories() {
  v1::ListCategoriesResponse whole;
  const absl::Status status = ReadPages(*connection_, &Admin::ListCategories, {},
                                        [&](const v1::ListCategoriesResponse& page) {
                                          whole.MergeFrom(page);
                                          return absl::OkStatus();
                                        });
  if (!status.ok()) return status;
  return whole;
}

absl::StatusOr<v1::ListCustomersResponse> Client::ListCustomers(
    const v1::ListCustomersRequest& request) {
  return Call(*connection_, &Admin::ListCustomers, request);
}

absl::StatusOr<v1::GetCustomerResponse> Client::GetCustomer(const v1::GetCustomerRequest& request) {
  v1::GetCustomerResponse whole;
  const absl::Status status = ReadPages(*connection_, &Admin::GetCustomer, request,
                                        [&](const v1::GetCustomerResponse& page) {
                                          whole.MergeFrom(page);
                                          return absl::OkStatus();
                                        });
  if (!status.ok()) return status;
  return whole;
}

absl::Status Client::ExportOrders(
    absl::FunctionRef<absl::Status(const v1::ExportOrdersResponse&)> visit) {
  return ExportOrders({}, visit);
}

absl::Status Client::ExportOrders(
    const v1::ExportOrdersRequest& request,
    absl::FunctionRef<absl::Status(const v1::ExportOrdersResponse&)> visit) {
  return ReadPages(*connection_, &Admin::ExportOrders, request, visit);
}

absl::StatusOr<v1::ImportErasuresResponse> Client::ImportErasures(
    const v1::ImportErasuresRequest& request) {
  // It may take long on a large store, so only health can tell a slow server from one that hangs.
  v1::ImportErasuresResponse response;
  const ClientOptions& options = connection_->options();
  const absl::Status status =
      connection_->Retry(options.patience, [&](const Connection::Channel& channel) {
        grpc::ClientContext context;
        connection_->Prepare(context, kUnlimited);
        grpc::Status outcome;
        absl::Notification done;
        Admin stub(channel);
        stub.async()->ImportErasures(&context, &request, &response, [&](grpc::Status end) {
          outcome = std::move(end);
          done.Notify();
        });
        while (!done.WaitForNotificationWithTimeout(std::max(options.timeout, absl::Seconds(1)))) {
          bool serving = true;
          if (!AskHealth(*connection_, channel, /*writes=*/true, serving).ok() || serving) continue;
          context.TryCancel();
          done.WaitForNotification();
          if (!outcome.ok()) return grpc::Status(grpc::DEADLINE_EXCEEDED, "");
        }
        return outcome;
      });
  if (!status.ok()) return status;
  return response;
}

absl::StatusOr<v1::ImportMergesResponse> Client::ImportMerges(
    const v1::ImportMergesRequest& request) {
  return Call(*connection_, &Admin::ImportMerges, request);
}

absl::StatusOr<v1::ImportSettingsResponse> Client::ImportSettings(
    const v1::ImportSettingsRequest& request) {
  return Call(*connection_, &Admin::ImportSettings, request);
}

absl::StatusOr<v1::CheckImportResponse> Client::CheckImport(const v1::CheckImportRequest& request) {
  return Call(*connection_, &Admin::CheckImport, request);
}

absl::Status Client::ListProducts(absl::FunctionRef<void(const v1::CatalogEntry&)> visit,
                                  const v1::ListProductsRequest& request) {
  return ReadPages(*connection_, &Admin::ListProducts, request,
                   [&](const v1::ListProductsResponse& page) {
                     std::ranges::for_each(page.products(), visit);
                     return absl::OkStatus();
                   });
}

absl::Status Client::ListShopRecords(const v1::ListShopRecordsRequest& request,
                                     absl::FunctionRef<void(const v1::ShopRecord&)> visit) {
  return ReadPages(*connection_, &Admin::ListShopRecords, request,
                   [&](const v1::ListShopRecordsResponse& page) {
                     std::ranges::for_each(page.records(), visit);
                     return absl::OkStatus();
                   });
}

absl::StatusOr<v1::RecordSyncResponse> Client::RecordSync(const v1::RecordSyncRequest& request) {
  return Call(*connection_, &Admin::RecordSync, request);
}

absl::StatusOr<v1::VerifyResponse> Client::Verify() {
  return Call(*connection_, &Admin::Verify, {}, kUnlimited);
}

absl::StatusOr<v1::CreateBackupResponse> Client::CreateBackup(
    const v1::CreateBackupRequest& request) {
  return Call(*connection_, &Admin::CreateBackup, request, kUnlimited);
}

absl::StatusOr<v1::ListBackupsResponse> Client::ListBackups() {
  return Call(*connection_, &Admin::ListBackups, {});
}

absl::StatusOr<v1::PruneBackupsResponse> Client::PruneBackups(
    const v1::PruneBackupsRequest& request) {
  return Call(*connection_, &Admin::PruneBackups, request, kUnlimited);
}

absl::StatusOr<v1::TuningReport> Client::Tune(absl::FunctionRef<void(double)> on_progress) {
  v1::TuningReport report;
  const absl::Status status =
      ReadPages(*connection_, &Admin::Tune, {}, [&](const v1::TuneResponse& page) {
        on_progress(page.progress());
        report = page.tuning();
        return absl::OkStatus();
      });
  if (!status.ok()) return status;
  return report;
}

absl::StatusOr<v1::SetTuningResponse> Client::SetTuning(const v1::SetTuningRequest& request) {
  return Call(*connection_, &Admin::SetTuning, request);
}

absl::StatusOr<v1::UpgradeGroupResponse> Client::UpgradeGroup(
    const v1::UpgradeGroupRequest& request) {
  return Call(*connection_, &Admin::UpgradeGroup, request);
}

absl::StatusOr<v1::SetGroupRetentionResponse> Client::SetGroupRetention(
    const v1::SetGroupRetentionRequest& request) {
  return Call(*connection_, &Admin::SetGroupRetention, request, kUnlimited);
}

absl::StatusOr<v1::SalesReport> Client::GetSalesReport(
    const v1::GetSalesReportRequest& request, absl::FunctionRef<void(double)> on_progress) {
  v1::SalesReport report;
  const absl::Status status = ReadPages(*connection_, &Admin::GetSalesReport, request,
                                        [&](const v1::GetSalesReportResponse& page) {
                                          on_progress(page.progress());
                                          report = page.report();
                                          return absl::OkStatus();
                                        });
  if (!status.ok()) return status;
  return report;
}

}  // namespace rosenets
