#include "storage/store/store.h"

#include <malloc.h>

#include <algorithm>
#include <utility>

#include "spdlog/spdlog.h"

#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "core/graph/availability.h"
#include "core/shop/email.h"
#include "storage/disk/checkpoint.h"
#include "storage/store/rebuild.h"
#include "storage/store/recovery.h"

namespace rosenets {
namespace {

constexpr std::chrono::seconds kLongestWrite{5};  // After this the disk is said to hang.

// How much memory that the writer has replaced may wait for slow readers.
constexpr size_t kMaxRetiredBytes = size_t{64} << 20;

Stats WithGraph(Stats stats, const Graph& graph) {
  const uint64_t cutoff = stats.state.cutoff ? absl::ToUnixMicros(*stats.state.cutoff) : 0;
  stats.products = graph.best_sellers().size();
  stats.edges = graph.edges();
  stats.digest = graph.digest();
  stats.store_digest = Mix(Mix(graph.digest(), stats.state.records_digest), cutoff);
  return stats;
}

// A start reads no orders, so without this, damage to them could lie unnoticed for months.
absl::Status CheckRecordChecksums(const Database& database, const std::atomic<bool>& stopping) {
  return database.Scan(ColumnFamily::kRecords, "",
                       [&](std::string_view /*key*/, std::string_view /*value*/) {
                         return stopping ? absl::CancelledError() : absl::OkStatus();
                       });
}

}  // namespace

absl::InlinedVector<CustomerKey, 2> Store::View::KeysOf(std::string_view customer_id) const {
  const CustomerKey spelt = KeyOfSpelling(customer_id);
  const std::optional<std::string> lower = LowerCaseEmail(customer_id);
  if (!lower) return {spelt};
  const CustomerKey key = KeyOfSpelling(*lower);
  const std::span<const CustomerKey> merged = shop_.merges.Of(spelt);
  if (merged.size() == 1 || std::ranges::count(merged, key) > 0) return {key};
  return {key, spelt};
}

void Store::View::LoadCustomer(std::string_view customer_id, Query& query) const {
  if (customer_id.empty()) return;
  for (const CustomerKey& key : KeysOf(customer_id)) {
    const std::span<const CustomerKey> keys = shop_.merges.Of(key);
    const Customer* customer = shop_.customers.Find(keys[0]);
    // While a merge is published, they move to their first id from another.
    for (size_t i = keys.size(); customer == nullptr && keys.size() > 1 && i > 0; --i)
      customer = shop_.customers.Find(keys[i - 1]);
    if (customer == nullptr) continue;
    query.stored = customer->history();
    query.returned = customer->returned();
    query.stored_orders = customer->orders();
    return;
  }
}

void Store::View::LoadVisitor(std::string_view visitor_id, Query& query) const {
  if (visitor_id.empty() || shop_.visitors.size() == 0) return;
  AppendKnown(shop_.visitors.Of(KeyOfCustomer(visitor_id)), shop_.ids, query.events);
}

bool Store::View::HasOrders(const CustomerKey& key) const {
  return std::ranges::any_of(shop_.merges.Of(key), [&](const CustomerKey& id) {
    return shop_.customers.Find(id) != nullptr;
  });
}

Store::Store(Folder folder, Options options)
    : folder_(std::move(folder)), options_(std::move(options)), shop_(folder_.model()) {}

Store::~Store() {
  if (database_ != nullptr) database_->BeginClose();
  if (maintenance_ != nullptr) maintenance_->Stop();
}

absl::StatusOr<std::unique_ptr<Store>> Store::Open(Folder folder, Options options) {
  std::unique_ptr<Store> store(new Store(std::move(folder), std::move(options)));
  RETURN_IF_ERROR(store->Load());
  ASSIGN_OR_RETURN(const auto purge_owed, store->database_->Get(ColumnFamily::kRecords, kPurgeKey));

  Store& self = *store;
  const auto check = [&self](const absl::Status& status) {
    if (!status.ok() && !absl::IsCancelled(status)) self.Fail(status).IgnoreError();
  };
  store->maintenance_ = std::make_unique<Maintenance>(
      Maintenance::Tasks{
          .at_start =
              [&self, check](const auto& stopping) {
                check(WithSalvageAdvice(CheckRecordChecksums(*self.database_, stopping)));
              },
          .every_tick =
              [&self, check] {
                self.shop_.epochs.Reclaim();
                self.co_views_.Refresh();
                check(self.ConcludePurge());
              },
          .checkpoint = [&self] { self.Checkpoint().IgnoreError(); },
          .purge =
              [&self, check](const PurgeRequest& request) {
                const absl::Status purged =
                    self.purger_.Run(request, *self.database_, [&] { return self.Checkpoint(); });
                if (absl::IsAborted(purged) || absl::IsCancelled(purged)) return false;
                check(purged);
                return true;
              },
          .graph_cells = [&self] { return View(self).graph().cells(); }},
      store->recovery_.work, purge_owed.has_value());
  store->maintenance_->Start();
  return store;
}

absl::Status Store::OpenDatabase(bool create) {
  // Opened for writing, RocksDB would delete the rest of a log that it takes for cut short, and any
  // table that a damaged manifest does not name. A salvage can still read those.
  if (!create) RETURN_IF_ERROR(WithSalvageAdvice(OpenRecords(folder_, options_.env).status()));
  const Path path = Folder::DatabaseIn(folder_.path());
  absl::StatusOr<std::unique_ptr<Database>> opened = Database::Open(
      path, {.access = create ? Database::Access::kCreate : Database::Access::kOpen,
             .env = options_.env,
             .on_failure = [this](const absl::Status& cause) { Fail(cause).IgnoreError(); }});
  if (!create && absl::IsUnavailable(opened.status())) {
    Fail(opened.status()).IgnoreError();
    opened = Database::Open(path, {.access = Database::Access::kReadOnly, .env = options_.env});
  }
  ASSIGN_OR_RETURN(database_, std::move(opened));
  return absl::OkStatus();
}

absl::Status Store::Load() {
  if (folder_.stage() == Folder::Stage::kRebuilding)
    RETURN_IF_ERROR(Rebuild(folder_, options_.env));
  const bool create = folder_.stage() == Folder::Stage::kCreating;
  RETURN_IF_ERROR(OpenDatabase(create));
  ASSIGN_OR_RETURN(shop_.state, ReadState(*database_));

  auto builder = std::make_unique<GraphBuilder>(shop_.model, &shop_.ids);
  ASSIGN_OR_RETURN(recovery_, Recover(*database_, shop_, *builder));
  if (create) RETURN_IF_ERROR(folder_.Finish({shop_.model}));
  builder->SetFamilies(shop_.catalog.Share()->families());
  builder->SetCatalog(shop_.catalog.Share());

  similarity_.SetCatalog(shop_.catalog.Share());
  co_views_.SetFamilies(shop_.catalog.Share()->families());
  PublishScorer();
  {
    const MutexLock lock(checkpoint_mutex_);
    checkpointed_commit_ = recovery_.checkpoint;
  }
  PublishStats();
  publisher_ =
      std::make_unique<GraphPublisher>(&shop_.epochs, std::move(builder), StatsWithoutGraph(),
                                       [this](const Graph& graph) { similarity_.SetGraph(graph); });
  const std::shared_ptr<const Graph> graph = publisher_->Flush();
  for (Product product = 0; product < graph->size(); ++product)
    shop_.buyers.push_back(graph->buyers(product));
  similarity_.Await();
  co_views_.Await();
  shop_.epochs.Reclaim();
  malloc_trim(0);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Receipt>> Store::Apply(std::span<Command* const> commands,
                                                  std::optional<LogState> log_state) {
  shop_.epochs.AwaitRetiredBelow(kMaxRetiredBytes);
  const MutexLock lock(write_mutex_);
  RETURN_IF_ERROR(lasting_fault());
  absl::StatusOr<Commit> commit =
      Plan(*database_, shop_, commands, std::move(log_state).value_or(shop_.state.log));
  if (!commit.ok()) return Fail(commit.status());
  if (!commit->mutations.empty()) {
    if (const absl::Status written = database_->Write(commit->mutations); !written.ok())
      return Fail(written);
    folder_.NoteAcknowledged(commit->state.commit);
    Publish(*commit);
  }
  return std::move(commit->receipts);
}

void Store::Publish(Commit& commit) {
  shop_.state = commit.state;
  for (const ErasureMark& mark : commit.erasures) shop_.erased.Add(mark);
  if (!commit.erasures.empty() && options_.on_erasure) options_.on_erasure(commit.erasures);
  GraphChange change(shop_.model);
  // A reader finds a customer under any of their ids, so ids are added before the customer moves,
  // and removed after.
  for (const Merge& merge : commit.merges) shop_.merges.Assign(shop_.merges.After(merge));
  shop_.Apply(commit.journal, change);
  shop_.visitors.Apply(std::move(commit.visitors));
  shop_.buyers.resize(shop_.ids.size());
  for (const GraphChange::Buyers& more : change.buyers()) shop_.buyers[more.product] += more.buyers;
  size_t histories = 0;  // A customer's new history takes the place of a similar one.
  for (const CustomerChange& customer : commit.journal.changes)
    histories += customer.state.history.size() * sizeof(OwnedProduct);
  shop_.epochs.CountRetired(histories);
  for (const std::vector<CustomerKey>& keys : commit.regrouped) shop_.merges.Assign(keys);
  if (commit.tuning) shop_.SetTuning(*commit.tuning).IgnoreError();  // It has been checked.
  const bool graph_follows_catalog = PublishCatalog(commit);
  if (commit.journal.changes.empty() && !graph_follows_catalog) {
    publisher_->Add(StatsWithoutGraph());
  } else {
    publisher_->Add(change, shop_.catalog.Share(), StatsWithoutGraph());
  }
  maintenance_->NoteCommit(change.work(), commit.purge);
  PublishStats();
}

// Returns whether the graph must follow, because a parent or the time of a catalog file has
// changed.
bool Store::PublishCatalog(const Commit& commit) {
  const std::shared_ptr<const Catalog> before = shop_.catalog.Share();
  bool renames = false;
  bool adds_or_recategorises = false;
  bool redates = false;
  for (const auto& [product, listing] : commit.listings) {
    const Listing& known = before->Find(product);
    renames |= listing.title != known.title;
    adds_or_recategorises |= !before->Lists(product) || listing.categories != known.categories;
    redates |= listing.catalog_time != known.catalog_time;
  }
  if (!commit.listings.empty()) {
    Catalog next = before->With(commit.listings, shop_.ids);
    shop_.catalog.Set(std::make_shared<Catalog>(
        commit.unlisted.empty() ? std::move(next) : next.Without(commit.unlisted, shop_.ids)));
    shop_.epochs.CountRetired(shop_.catalog.Share()->UnsharedBytes(commit.listings.size()));
    shop_.epochs.Reclaim();
  }
  const bool reparents = before->families() != shop_.catalog.Share()->families();
  if (reparents) co_views_.SetFamilies(shop_.catalog.Share()->families());
  if (commit.tuning) PublishScorer();
  if (renames || adds_or_recategorises || reparents) similarity_.SetCatalog(shop_.catalog.Share());
  return reparents || redates;
}

void Store::PublishScorer() {
  tuning_.Set(shop_.tuning != nullptr ? shop_.tuning : std::make_shared<Tuning>());
  similarity_.SetNeighbours(tuning_.Share()->adopted());
}

void Store::PublishStats() {
  const MutexLock lock(status_mutex_);
  latest_ = StatsWithoutGraph();
  log_position_ = shop_.state.log.position;
}

absl::Status Store::Checkpoint() {
  const MutexLock one_at_a_time(checkpoint_mutex_);
  MutexLock lock(write_mutex_);
  RETURN_IF_ERROR(lasting_fault());
  maintenance_->NoteCheckpoint();
  if (checkpointed_commit_ == shop_.state.commit) return absl::OkStatus();
  rosenets::Checkpoint checkpoint(shop_, publisher_->Flush());
  lock.unlock();

  absl::Status status = checkpoint.Write(*database_);
  if (status.ok()) status = DropJournal(checkpointed_commit_ = checkpoint.commit());
  if (status.ok()) status = database_->Flush();  // So that a start has no log to read back.
  return status.ok() ? status : Fail(status);
}

// Key by key: Debian's RocksDB aborts if the disk fails while it compacts a deleted range.
absl::Status Store::DropJournal(uint64_t last_commit) {
  const std::string last = JournalKey(last_commit);
  std::vector<Mutation> deletions;
  RETURN_IF_ERROR(database_->Scan(
      ColumnFamily::kJournal, "", [&](std::string_view key, std::string_view /*value*/) {
        if (key <= last)
          deletions.push_back({ColumnFamily::kJournal, std::string(key), std::nullopt});
        return absl::OkStatus();
      }));
  // Under the lock, or a backup could see the journal dropped but not yet the checkpoint.
  const MutexLock lock(write_mutex_);
  return database_->Write(deletions);
}

absl::Status Store::ConcludePurge() {
  ASSIGN_OR_RETURN(const bool gone, purger_.FilesAreGone(*database_));
  if (!gone) return absl::OkStatus();
  const MutexLock lock(write_mutex_);
  // A purge that failed is no longer waiting, and is not done either.
  if (maintenance_->purge_waiting() || !lasting_fault().ok()) return absl::OkStatus();
  purger_.Conclude();
  RETURN_IF_ERROR(
      database_->Write({{ColumnFamily::kRecords, std::string(kPurgeKey), std::nullopt}}));
  spdlog::info("Removed orders have left the files on disk.");
  return absl::OkStatus();
}

void Store::Hold(absl::FunctionRef<void(const Locked&)> visit) {
  const MutexLock lock(write_mutex_);
  const std::shared_ptr<const Graph> graph = publisher_->Flush();
  const Stats stats = WithGraph(StatsWithoutGraph(), *graph);
  visit({shop_, graph, stats, *database_});
}

absl::StatusOr<UpgradeLog::Chosen> Store::Fingerprint() {
  const MutexLock lock(write_mutex_);
  ASSIGN_OR_RETURN(const uint64_t fingerprint, FingerprintOf(*database_, shop_));
  return UpgradeLog::Chosen{shop_.state.log.position, fingerprint};
}

Stats Store::StatsWithoutGraph() const {
  return {.model = shop_.model,
          .totals = shop_.customers.totals(),
          .catalog_products = shop_.catalog.Share()->products().size(),
          .events = shop_.visitors.events(),
          .erased_orders = shop_.erased.erased_orders(),
          .erasures_digest = shop_.erased.digest(),
          .state = shop_.state,
          .tuning = shop_.tuning};
}

void Store::AwaitIndexes() {
  AwaitGraph();
  similarity_.Await();
  if (shop_.visitors.events() < CoViewPublisher::kFewEvents) co_views_.Await();
}

bool Store::HasEventsBefore(absl::Time time) const {
  bool any = false;
  shop_.visitors.ForEach([&, first = absl::ToUnixMillis(time)](const CustomerKey& /*visitor*/,
                                                               std::span<const HeldEvent> events) {
    any |= events[0].stamp.milliseconds() < first;
  });
  return any;
}

Stats Store::GetStats() {
  GraphPublisher::Version version = publisher_->Await();
  version.stats.not_in_catalog = CountNotInCatalog(*version.graph, View(*this).catalog());
  return WithGraph(std::move(version.stats), *version.graph);
}

absl::Status Store::write_status() const {
  RETURN_IF_ERROR(lasting_fault());
  if (database_->write_wait() < kLongestWrite) return absl::OkStatus();
  return absl::UnavailableError(fmt::format(
      "Writes wait: the disk has not finished one in over {} s. Reads go on, and so will writes "
      "when it answers. Check the disk, and the log for a shortage of file descriptors.",
      kLongestWrite.count()));
}

absl::Status Store::lasting_fault() const {
  const MutexLock lock(status_mutex_);
  return lasting_fault_;
}

Stats Store::latest() const {
  const MutexLock lock(status_mutex_);
  return latest_;
}

absl::Status Store::Fail(const absl::Status& cause) {
  MutexLock lock(status_mutex_);
  if (!lasting_fault_.ok()) return lasting_fault_;
  absl::Status refusal = lasting_fault_ = absl::Status(
      cause.code(), fmt::format("Writes are refused until the cause is fixed and the server is "
                                "restarted; reads go on. {}",
                                std::string(cause.message())));
  lock.unlock();
  spdlog::error("{}", std::string(refusal.message()));
  if (options_.on_failure) options_.on_failure(refusal);
  return refusal;
}

}  // namespace rosenets
