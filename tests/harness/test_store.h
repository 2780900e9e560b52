// A real store, with short ways to ask it things.
#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "absl/time/clock.h"

#include "core/base/status_macros.h"
#include "storage/admin/verify.h"
#include "storage/migrate/old_store.h"
#include "storage/store/store.h"
#include "tests/harness/checks.h"
#include "tests/harness/memory_shop.h"
#include "tests/harness/scratch.h"

namespace rosenets {

inline Order OrderOf(const std::string& customer, const std::string& id, int64_t seconds,
                     std::vector<Line> lines) {
  return {.order_id = id,
          .customer_id = customer,
          .time = absl::FromUnixSeconds(seconds),
          .lines = std::move(lines)};
}

inline Command ErasureOf(const std::string& customer) {
  return ForgetCustomer{{KeyOfCustomer(customer)}, absl::Now()};
}

class TestStore {
 public:
  explicit TestStore(Model model = Model::kShop, rocksdb::Env* env = nullptr) : env_(env) {
    Must(Reopen({.model = model}));
  }

  std::string path() const { return scratch_ / "store"; }
  Store* operator->() const { return store_.get(); }
  Store& operator*() const { return *store_; }

  // Without a checkpoint, like a crash.
  void Close() { store_.reset(); }

  absl::Status Reopen(const Folder::Request& request = {}) {
    Close();
    ASSIGN_OR_RETURN(Folder folder, Folder::Claim(path(), request));
    RETURN_IF_ERROR(Migrate(folder));
    ASSIGN_OR_RETURN(store_, Store::Open(std::move(folder), {.env = env_}));
    return absl::OkStatus();
  }

  // Replaces the store by a copy of a folder in tests/fixtures.
  absl::Status OpenFixture(const std::string& name) {
    Close();
    std::filesystem::remove_all(path());
    std::filesystem::copy(ROSENETS_SOURCE_DIR "/tests/fixtures/" + name, path(),
                          std::filesystem::copy_options::recursive);
    return Reopen();
  }

  absl::StatusOr<Receipt> Apply(Command command) {
    ASSIGN_OR_RETURN(const std::vector<Receipt> receipts, store_->Apply({{&command}}));
    return receipts[0];
  }

  Receipt Record(std::vector<Order> orders) {
    return Must(Apply(RecordOrders{std::move(orders), absl::Now()}));
  }
  uint64_t digest() const { return store_->GetStats().digest; }

  reference::Ids History(const std::string& customer) const {
    const Store::View view(*store_);
    reference::Ids history;
    Query query;
    view.LoadCustomer(customer, query);
    for (const OwnedProduct& owned : query.stored) {
      std::erase(history, view.ids()[owned.product]);
      history.push_back(view.ids()[owned.product]);
    }
    return history;
  }

  // That it holds these orders and no others, as the reference implementation sees them.
  void ExpectHolds(const std::vector<Order>& orders) const {
    const reference::Shop reference(store_->model(), orders);
    const Stats stats = store_->GetStats();
    EXPECT_EQ(WeightsOf(Store::View(*store_).graph()), reference.weights);
    EXPECT_EQ(BasketTableOf(Store::View(*store_).graph()), BasketTableOf(reference));
    EXPECT_EQ(stats.totals.orders, reference.orders);
    EXPECT_EQ(stats.totals.named, reference.histories.size());
    EXPECT_EQ(stats.products, reference.buyers.size());
    EXPECT_EQ(stats.edges, reference.edges);
    for (const auto& [customer, history] : reference.histories)
      EXPECT_EQ(History(customer), history);
    EXPECT_THAT(Must(Verify(*store_)).differences, IsEmpty());
  }

 private:
  Scratch scratch_;
  rocksdb::Env* env_;
  std::unique_ptr<Store> store_;
};

}  // namespace rosenets
