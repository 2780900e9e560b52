// Which orders or products of a shop the store has.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "client/client.h"
#include "client/sync/shop_api.h"

namespace rosenets::cli {

// It takes 16 bytes for each.
class StoredRecords {
 public:
  struct Record {
    uint64_t id;
    uint32_t changed;  // In seconds since 1970.
    bool deleted;
    bool from_file;
    bool listed = false;  // By the shop, in this run.
  };

  // It leaves out the orders that the key could not see.
  static absl::StatusOr<StoredRecords> Load(Client& client, const ShopApi::Shop& shop,
                                            bool products);

  // A file and the shop may each have given one with this id.
  std::span<Record> Find(uint64_t id);
  bool HasDeleted(const std::string& id);
  std::span<const Record> all() const { return records_; }
  // The products that only files have named, and that are not deleted.
  const std::vector<std::string>& names() const { return names_; }
  // How many records are not deleted, with or without an id.
  size_t live() const { return live_; }

 private:
  std::vector<Record> records_;  // By id.
  std::vector<std::string> names_;
  size_t live_ = 0;
};

}  // namespace rosenets::cli
