// The operator's calls.
#pragma once

#include "rosenets/v1/admin.grpc.pb.h"
#include "server/node.h"
#include "server/paged_calls.h"

namespace rosenets {

class AdminService final : public v1::AdminService::CallbackService {
 public:
  explicit AdminService(Node* node) : node_(node) {}

  PagedCalls& paged_calls() { return paged_calls_; }

 private:
  using Context = grpc::CallbackServerContext;
  using Reactor = grpc::ServerUnaryReactor;

  Reactor* GetStats(Context* context, const v1::GetStatsRequest* request,
                    v1::GetStatsResponse* response) override;
  Reactor* ListEdges(Context* context, const v1::ListEdgesRequest* request,
                     v1::ListEdgesResponse* response) override;
  grpc::ServerWriteReactor<v1::GetCustomerResponse>* GetCustomer(
      Context* context, const v1::GetCustomerRequest* request) override;
  grpc::ServerWriteReactor<v1::ExportOrdersResponse>* ExportOrders(
      Context* context, const v1::ExportOrdersRequest* request) override;
  Reactor* ImportErasures(Context* context, const v1::ImportErasuresRequest* request,
                          v1::ImportErasuresResponse* response) override;
  Reactor* Verify(Context* context, const v1::VerifyRequest* request,
                  v1::VerifyResponse* response) override;
  Reactor* CreateBackup(Context* context, const v1::CreateBackupRequest* request,
                        v1::CreateBackupResponse* response) override;
  Reactor* ListBackups(Context* context, const v1::ListBackupsRequest* request,
                       v1::ListBackupsResponse* response) override;
  Reactor* PruneBackups(Context* context, const v1::PruneBackupsRequest* request,
                        v1::PruneBackupsResponse* response) override;

  // These calls may wait for the disk or the graph.
  Reactor* OnWorker(Context* context, Rpc rpc, std::function<absl::Status()> handle);
  absl::StatusOr<Backups*> backups();

  Node* node_;
  PagedCalls paged_calls_;
};

}  // namespace rosenets
