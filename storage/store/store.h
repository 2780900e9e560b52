// A shop's orders, events, catalog and graph: on disk in RocksDB, and in memory for readers.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/status/statusor.h"

#include "core/base/mutex.h"
#include "core/score/shop_view.h"
#include "storage/disk/database.h"
#include "storage/disk/folder.h"
#include "storage/disk/purge.h"
#include "storage/store/co_view_publisher.h"
#include "storage/store/command.h"
#include "storage/store/graph_publisher.h"
#include "storage/store/maintenance.h"
#include "storage/store/planner.h"
#include "storage/store/recovery.h"
#include "storage/store/shop.h"
#include "storage/store/similarity_publisher.h"

namespace rosenets {

// Thread-safe. After any failure of the disk it refuses writes until it is opened again, and goes
// on serving what was acknowledged before.
class Store {
 public:
  struct Options {
    rocksdb::Env* env = nullptr;  // Null for the real disk.
    // Called once, from any thread, when writes start being refused.
    std::function<void(const absl::Status&)> on_failure;
    // Called with the marks that a commit has added, while writes wait.
    std::function<void(std::span<const ErasureMark>)> on_erasure;
  };

  // What a reader sees. It takes no lock and never touches the disk. Keep it briefly: what the
  // writer replaces meanwhile is not freed, and once that is much, the writer waits.
  class View {
   public:
    explicit View(const Store& store)
        : guard_(store.shop_.epochs),
          shop_(store.shop_),
          graph_(store.publisher_->Get(guard_)),
          catalog_(store.shop_.catalog.Get(guard_)),
          tuning_(store.tuning_.Get(guard_)),
          similarity_(store.similarity_.Get(guard_)),
          co_views_(store.co_views_.Get(guard_)) {}

    const ProductIds& ids() const { return shop_.ids; }
    // May be up to a second behind the latest commit; the other two never are.
    const Graph& graph() const { return graph_; }
    const Catalog& catalog() const { return catalog_; }
    ShopView shop() const {
      return {graph_,
              catalog_,
              similarity_,
              tuning_.adopted() && similarity_.has_neighbours() ? &tuning_.scorer : nullptr,
              co_views_,
              tuning_.visit_scorer ? &*tuning_.visit_scorer : nullptr};
    }
    // Returns KeyOfCustomer(). A merge holds only hashes, so one that an earlier format made for
    // an email with capitals may still be under that spelling. Its key then follows.
    absl::InlinedVector<CustomerKey, 2> KeysOf(std::string_view customer_id) const;

    // Adds the customer's stored history, if any, to the query.
    void LoadCustomer(std::string_view customer_id, Query& query) const;
    // Adds the visitor's events, if any.
    void LoadVisitor(std::string_view visitor_id, Query& query) const;
    // Whether the customer who has this id has a stored order, cancelled or not.
    bool HasOrders(const CustomerKey& key) const;
    const Merges& merges() const { return shop_.merges; }
    const Visitors& visitors() const { return shop_.visitors; }

   private:
    Epochs::Guard guard_;
    const Shop& shop_;
    const Graph& graph_;
    const Catalog& catalog_;
    const Tuning& tuning_;
    const SimilarityIndex& similarity_;
    const CoViews& co_views_;
  };

  // The store's state while Hold() blocks writes.
  struct Locked {
    const Shop& shop;
    const std::shared_ptr<const Graph>& graph;
    const Stats& stats;
    Database& database;
  };

  // Creates, recovers or rebuilds the store, as the folder's stage demands. The folder must have
  // kFormat (see storage/migrate/). On a disk that takes no writes, the store opens for reads.
  static absl::StatusOr<std::unique_ptr<Store>> Open(Folder folder, Options options);

  // Like a crash, as far as the disk can tell; call Checkpoint() first for a quick next start.
  ~Store();

  // Applies one command, or several that SharesCommit, in one synced write. When it returns OK
  // they are on disk and in the histories and the catalog; otherwise they may or may not be there
  // after a restart. A `log_state` replaces the stored one in the same write.
  absl::StatusOr<std::vector<Receipt>> Apply(std::span<Command* const> commands,
                                             std::optional<LogState> log_state = std::nullopt);

  // Stores what changed since the last checkpoint. It also happens by itself.
  absl::Status Checkpoint();
  // Has the next round of checkpoints and purges begin now, and waits for its end.
  void Maintain() { maintenance_->RunRound(); }

  // Whether an event is older than this. It reads every visitor's oldest.
  bool HasEventsBefore(absl::Time time) const;

  // Runs `visit` on the latest commit, once the graph has caught up with it. Writes wait meanwhile.
  void Hold(absl::FunctionRef<void(const Locked&)> visit);
  // Returns FingerprintOf() the latest commit, and its position in the log.
  absl::StatusOr<UpgradeLog::Chosen> Fingerprint();

  // These wait until the graph holds every acknowledged write. They wait neither for the writer nor
  // for the disk, and no write waits for them.
  void AwaitGraph() { publisher_->Await(); }
  // It also waits until changed titles and categories are indexed and, if events are few, until
  // they are counted.
  void AwaitIndexes();
  Stats GetStats();  // The figures of one commit, with those of its graph.

  // OK, or why writes are refused until the store is opened again.
  absl::Status lasting_fault() const;
  // The same, or that the disk has kept a write waiting for seconds, which passes when it answers.
  absl::Status write_status() const;
  const Path& path() const { return folder_.path(); }
  Model model() const { return shop_.model; }
  const Recovery& recovery() const { return recovery_; }
  const Database& database() const { return *database_; }
  // These three are of the latest commit, and wait for nothing. The first lacks the graph's
  // figures.
  Stats latest() const;
  Customers::Totals totals() const { return latest().totals; }
  LogState log_state() const { return latest().state.log; }
  // Its position alone, which takes no lock.
  uint64_t log_position() const { return log_position_; }
  GraphPublisher::Clock::duration graph_lag() const { return publisher_->lag(); }

 private:
  Store(Folder folder, Options options);

  absl::Status Load();
  absl::Status OpenDatabase(bool create);
  void Publish(Commit& commit);  // It takes the visitors out.
  bool PublishCatalog(const Commit& commit);
  void PublishScorer();

  void PublishStats();
  Stats StatsWithoutGraph() const;
  absl::Status DropJournal(uint64_t last_commit);
  absl::Status ConcludePurge();
  absl::Status Fail(const absl::Status& cause);

  Folder folder_;
  Options options_;
  mutable Mutex status_mutex_;
  absl::Status lasting_fault_ ABSL_GUARDED_BY(status_mutex_);
  Stats latest_ ABSL_GUARDED_BY(status_mutex_);
  std::atomic<uint64_t> log_position_ = 0;

  std::unique_ptr<Database> database_;
  Recovery recovery_;
  Mutex checkpoint_mutex_;  // Taken before write_mutex_.
  uint64_t checkpointed_commit_ ABSL_GUARDED_BY(checkpoint_mutex_) = 0;
  Purger purger_;  // For the maintenance thread.
  // Held to change `shop_`. Readers reach its parts through epochs, which Clang cannot check.
  Mutex write_mutex_;
  Shop shop_;
  Published<Tuning> tuning_{&shop_.epochs, std::make_shared<Tuning>()};
  CoViewPublisher co_views_{&shop_};
  SimilarityPublisher similarity_{&shop_.epochs, &shop_.ids};
  std::unique_ptr<GraphPublisher> publisher_;
  std::unique_ptr<Maintenance> maintenance_;
};

}  // namespace rosenets
