#include "server/admin_service.h"

#include "spdlog/spdlog.h"

#include "core/status_macros.h"
#include "server/call.h"
#include "server/pages.h"
#include "server/reads.h"
#include "server/translate.h"
#include "storage/verify.h"

namespace rosenets {

grpc::ServerUnaryReactor* AdminService::OnWorker(Context* context, Rpc rpc,
                                                 std::function<absl::Status()> handle) {
  return UnaryCall(node_, context, rpc).AnswerOn(node_->operator_calls, std::move(handle));
}

absl::StatusOr<Backups*> AdminService::backups() {
  if (node_->backups) return &*node_->backups;
  return absl::FailedPreconditionError(
      "The server has no folder for backups. Start it with --backup-dir.");
}

grpc::ServerUnaryReactor* AdminService::GetStats(Context* context,
                                                 const v1::GetStatsRequest* /*request*/,
                                                 v1::GetStatsResponse* response) {
  return OnWorker(context, Rpc("GetStats"), [=, this] {
    Fill(node_->store->GetStats(), *response);
    if (node_->replica != nullptr)
      Fill(node_->replica->follower().standing(), *response->mutable_group());
    response->set_write_fault(std::string(node_->write_status().message()));
    return absl::OkStatus();
  });
}

grpc::ServerUnaryReactor* AdminService::ListEdges(Context* context,
                                                  const v1::ListEdgesRequest* request,
                                                  v1::ListEdgesResponse* response) {
  return OnWorker(context, Rpc("ListEdges"),
                  [=, this] { return Read(*node_->store, *request, *response); });
}

grpc::ServerWriteReactor<v1::GetCustomerResponse>* AdminService::GetCustomer(
    Context* context, const v1::GetCustomerRequest* request) {
  return paged_calls_.Open<v1::GetCustomerResponse>(Call(node_, context, Rpc("GetCustomer")),
                                                    CustomerPages(node_, request->customer_id()));
}

grpc::ServerWriteReactor<v1::ExportOrdersResponse>* AdminService::ExportOrders(
    Context* context, const v1::ExportOrdersRequest* /*request*/) {
  return paged_calls_.Open<v1::ExportOrdersResponse>(Call(node_, context, Rpc("ExportOrders")),
                                                     ExportPages(node_));
}

grpc::ServerUnaryReactor* AdminService::ImportErasures(Context* context,
                                                       const v1::ImportErasuresRequest* request,
                                                       v1::ImportErasuresResponse* response) {
  return UnaryCall(node_, context, Rpc("ImportErasures"))
      .Apply([&] { return ToCommand(*request); },
             [response](const Receipt& receipt) { response->set_position(receipt.position); });
}

grpc::ServerUnaryReactor* AdminService::Verify(Context* context,
                                               const v1::VerifyRequest* /*request*/,
                                               v1::VerifyResponse* response) {
  return OnWorker(context, Rpc("Verify"), [=, this] {
    ASSIGN_OR_RETURN(const Verification result, rosenets::Verify(*node_->store));
    response->mutable_differences()->Assign(result.differences.begin(), result.differences.end());
    response->set_orders(result.orders);
    response->set_digest(DigestText(result.digest));
    response->set_recomputed_digest(DigestText(result.recomputed_digest));
    return absl::OkStatus();
  });
}

grpc::ServerUnaryReactor* AdminService::CreateBackup(Context* context,
                                                     const v1::CreateBackupRequest* request,
                                                     v1::CreateBackupResponse* response) {
  return OnWorker(context, Rpc("CreateBackup"), [=, this] {
    ASSIGN_OR_RETURN(Backups * folder, backups());
    ASSIGN_OR_RETURN(const Backups::Info info, folder->Create(*node_->store, request->name()));
    spdlog::info("Wrote the backup {}.", info.name);
    Fill(info, *response->mutable_backup());
    return absl::OkStatus();
  });
}

grpc::ServerUnaryReactor* AdminService::ListBackups(Context* context,
                                                    const v1::ListBackupsRequest* /*request*/,
                                                    v1::ListBackupsResponse* response) {
  return OnWorker(context, Rpc("ListBackups"), [=, this] {
    ASSIGN_OR_RETURN(Backups * folder, backups());
    ASSIGN_OR_RETURN(const std::vector<Backups::Info> all, folder->List());
    for (const Backups::Info& info : all) Fill(info, *response->add_backups());
    return absl::OkStatus();
  });
}

grpc::ServerUnaryReactor* AdminService::PruneBackups(Context* context,
                                                     const v1::PruneBackupsRequest* request,
                                                     v1::PruneBackupsResponse* response) {
  return OnWorker(context, Rpc("PruneBackups"), [=, this] {
    ASSIGN_OR_RETURN(Backups * folder, backups());
    ASSIGN_OR_RETURN(const std::vector<Backups::Info> deleted, folder->Prune(request->keep()));
    for (const Backups::Info& info : deleted) Fill(info, *response->add_deleted());
    return absl::OkStatus();
  });
}

}  // namespace rosenets
