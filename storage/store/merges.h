// Tracks which customer ids have been merged into one customer.

#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <vector>

#include "core/base/epochs.h"
#include "core/base/shared_index.h"
#include "storage/disk/database.h"
#include "storage/disk/format.h"

namespace rosenets {

// A customer is a set of ids that merges connect, and is kept under the first of them.
//
// One thread at a time may change it. Others may call Of() meanwhile, under a guard of `epochs`.
// About 120 bytes for each merged id.
class Merges {
 public:
  explicit Merges(Epochs* epochs) : epochs_(epochs), index_(epochs) {}
  ~Merges();
  Merges(const Merges&) = delete;
  Merges& operator=(const Merges&) = delete;

  absl::Status Load(const Database& database, const Database::Snapshot& snapshot);

  // All of the customer's ids, ascending. For one that was never merged, it refers to `key`.
  std::span<const CustomerKey> Of(const CustomerKey& key) const;
  // Returns the ids that the customer will have after this merge.
  std::vector<CustomerKey> After(const Merge& merge) const;

  // Makes `keys`, which are sorted, the ids of one customer. Any id that was merged with one of
  // them and is not among them must be assigned too.
  void Assign(std::vector<CustomerKey> keys);

 private:
  using Keys = std::vector<CustomerKey>;

  struct Id {
    const CustomerKey& key() const { return own; }
    uint64_t hash() const { return Customer::Hash(own); }

    CustomerKey own;
    Published<Keys> all;
  };

  Id* Find(const CustomerKey& key) const { return index_.Find(key, Customer::Hash(key)); }

  Epochs* epochs_;
  SharedIndex<Id> index_;  // Its entries are owned here.
};

}  // namespace rosenets
