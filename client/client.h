// A C++ client for RoseNets.
//
//   rosenets::Client client({.servers = {"127.0.0.1:50051"}});
//   rosenets::v1::RecommendRequest request;
//   request.set_customer_id("17850");
//   absl::StatusOr<rosenets::v1::RecommendResponse> list = client.Recommend(request);
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "rosenets/v1/admin.pb.h"
#include "rosenets/v1/recommender.pb.h"

namespace rosenets {

class Connection;

struct ClientOptions {
  // HOST:PORT of one server, or of a group's nodes. A call that finds one unavailable tries the
  // next.
  std::vector<std::string> servers = {"127.0.0.1:50051"};
  std::string token;

  bool tls = false;
  std::string tls_authority;    // These three are PEM. Empty: the system's authorities.
  std::string tls_certificate;  // For mutual TLS.
  std::string tls_key;
  std::string tls_server_name;  // What the server's certificate must name, if not its address.

  // The deadline of each attempt. Verify, backups and streams have no deadline.
  absl::Duration timeout = absl::Seconds(30);
  // The retry timeout: how long a call is retried, with backoff, while servers are unavailable.
  // Each server is tried at least once.
  absl::Duration patience = absl::Seconds(2);
};

// Thread-safe. It connects on first use. Every error is the server's own status, or says which
// server could not be reached.
class Client {
 public:
  explicit Client(ClientOptions options);
  ~Client();

  absl::StatusOr<v1::RecommendResponse> Recommend(const v1::RecommendRequest& request);
  absl::StatusOr<v1::BatchRecommendResponse> BatchRecommend(
      const v1::BatchRecommendRequest& request);
  absl::StatusOr<v1::RecordPurchasesResponse> RecordPurchases(
      const v1::RecordPurchasesRequest& request);
  absl::StatusOr<v1::RecordEventsResponse> RecordEvents(const v1::RecordEventsRequest& request);
  absl::StatusOr<v1::UpdateProductsResponse> UpdateProducts(
      const v1::UpdateProductsRequest& request);
  absl::StatusOr<v1::GetProductsResponse> GetProducts(const v1::GetProductsRequest& request);
  absl::StatusOr<v1::MergeCustomersResponse> MergeCustomers(
      const v1::MergeCustomersRequest& request);
  absl::StatusOr<v1::ForgetCustomerResponse> ForgetCustomer(
      const v1::ForgetCustomerRequest& request);

  // Returns whether any server serves reads, or with `writes` writes, by the standard gRPC health
  // check.
  absl::StatusOr<bool> Serves(bool writes);

  absl::StatusOr<v1::GetStatsResponse> GetStats();
  absl::StatusOr<v1::ListEdgesResponse> ListEdges(const v1::ListEdgesRequest& request);
  absl::StatusOr<v1::ExplainResponse> Explain(const v1::ExplainRequest& request);
  // Fetches all pages and joins them into one response.
  absl::StatusOr<v1::ListCategoriesResponse> ListCategories();
  // Fetches all pages and joins them into one response.
  absl::StatusOr<v1::GetCustomerResponse> GetCustomer(const v1::GetCustomerRequest& request);
  absl::StatusOr<v1::ListCustomersResponse> ListCustomers(const v1::ListCustomersRequest& request);
  // Calls `visit` for each page, and stops if it returns an error. The call is not retried once a
  // page has arrived.
  absl::Status ExportOrders(absl::FunctionRef<absl::Status(const v1::ExportOrdersResponse&)> visit);
  absl::Status ExportOrders(const v1::ExportOrdersRequest& request,
                            absl::FunctionRef<absl::Status(const v1::ExportOrdersResponse&)> visit);
  absl::StatusOr<v1::ImportErasuresResponse> ImportErasures(
      const v1::ImportErasuresRequest& request);
  absl::StatusOr<v1::ImportMergesResponse> ImportMerges(const v1::ImportMergesRequest& request);
  absl::StatusOr<v1::ImportSettingsResponse> ImportSettings(
      const v1::ImportSettingsRequest& request);
  absl::StatusOr<v1::CheckImportResponse> CheckImport(const v1::CheckImportRequest& request);
  // Calls `visit` for each product. The call is not retried once a page has arrived.
  absl::Status ListProducts(absl::FunctionRef<void(const v1::CatalogEntry&)> visit,
                            const v1::ListProductsRequest& request = {});
  // The same for each record.
  absl::Status ListShopRecords(const v1::ListShopRecordsRequest& request,
                               absl::FunctionRef<void(const v1::ShopRecord&)> visit);
  absl::StatusOr<v1::RecordSyncResponse> RecordSync(const v1::RecordSyncRequest& request);
  absl::StatusOr<v1::VerifyResponse> Verify();
  absl::StatusOr<v1::CreateBackupResponse> CreateBackup(const v1::CreateBackupRequest& request);
  absl::StatusOr<v1::ListBackupsResponse> ListBackups();
  absl::StatusOr<v1::PruneBackupsResponse> PruneBackups(const v1::PruneBackupsRequest& request);
  // Waits for the outcome. `on_progress` is called on this thread, with the fraction done.
  absl::StatusOr<v1::TuningReport> Tune(absl::FunctionRef<void(double)> on_progress =
                                            [](double /*done*/) {});
  absl::StatusOr<v1::SetTuningResponse> SetTuning(const v1::SetTuningRequest& request);
  absl::StatusOr<v1::UpgradeGroupResponse> UpgradeGroup(
      const v1::UpgradeGroupRequest& request = {});
  absl::StatusOr<v1::SetGroupRetentionResponse> SetGroupRetention(
      const v1::SetGroupRetentionRequest& request);
  // Waits for the report. `on_progress` is called on this thread, with the fraction done.
  absl::StatusOr<v1::SalesReport> GetSalesReport(
      const v1::GetSalesReportRequest& request,
      absl::FunctionRef<void(double)> on_progress = [](double /*done*/) {});

  // For the project's own tools; its header is not installed.
  Connection& connection() { return *connection_; }

 private:
  std::unique_ptr<Connection> connection_;
};

// Sends batches of purchases without waiting for each to be acknowledged. If the stream breaks, it
// reconnects with backoff and resends the unacknowledged batches; purchases that had already been
// stored then count as duplicates. Use it from one thread only.
class PurchaseStream {
 public:
  // Called once for each batch, in order, from another thread.
  using OnAcknowledged =
      std::function<void(const v1::StreamPurchasesRequest&, const v1::StreamPurchasesResponse&)>;

  // It gives up after `patience` without an acknowledgement. `client` must outlive it.
  PurchaseStream(Client* client, OnAcknowledged on_acknowledged,
                 absl::Duration patience = absl::Seconds(30));
  // Abandons the batches that were not acknowledged.
  ~PurchaseStream();

  // Waits while several batches are unacknowledged. After an error, every call returns it.
  absl::Status Send(v1::StreamPurchasesRequest batch);
  // Waits until every batch is acknowledged. Send() may follow.
  absl::Status Flush();

 private:
  class Impl;

  std::unique_ptr<Impl> impl_;
};

}  // namespace rosenets
