// Lists which of a shop's orders or products the store has, so that a sync can compare them.
#pragma once

#include <string>

#include "rosenets/v1/admin.pb.h"
#include "server/node/pages.h"
#include "storage/disk/database.h"

namespace rosenets {

// It reads one snapshot. Each page is a short step, and may be empty. The database must outlive it.
class ShopRecordPages final : public Pages {
 public:
  ShopRecordPages(const Database* database, v1::ListShopRecordsRequest request)
      : database_(*database), request_(std::move(request)) {}

  absl::StatusOr<const google::protobuf::Message*> Next() override;

 private:
  bool IsOfShop(const std::string& platform, const std::string& shop) const;
  absl::Status AddOrder(std::string_view value);
  absl::Status AddProduct(std::string_view value);

  const Database& database_;
  const v1::ListShopRecordsRequest request_;
  const Database::Snapshot snapshot_ = database_.TakeSnapshot();
  std::string next_key_;
  v1::ListShopRecordsResponse page_;
};

}  // namespace rosenets
