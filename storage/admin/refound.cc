#include "storage/admin/refound.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "absl/time/clock.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "core/base/bytes.h"
#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "storage/admin/copy.h"
#include "storage/admin/erasure_archive.h"
#include "storage/admin/export.h"
#include "storage/disk/damage.h"
#include "storage/migrate/old_state.h"
#include "storage/migrate/old_store.h"
#include "storage/store/merges.h"
#include "storage/store/orders.h"
#include "storage/store/planner.h"
#include "storage/store/rebuild.h"
#include "storage/store/recovery.h"
#include "storage/store/store.h"

namespace rosenets {
namespace {

struct Source {
  std::string path;
  std::optional<File> lock;
  Model model = Model::kShop;
  int format = kFormat;
  std::unique_ptr<Database> records;
  State state;
  std::vector<ErasureMark> erasures;
};

absl::StatusOr<Source> OpenSource(const std::string& path, const Path& data_dir) {
  if (std::error_code absent; std::filesystem::equivalent(path, data_dir, absent)) {
    return absl::FailedPreconditionError(
        "--refound leaves the old folders as they are. Give --data-dir a new one.");
  }
  if (!Exists(Folder::DatabaseIn(path))) {
    return absl::FailedPreconditionError(fmt::format(
        "{} holds no store. Give --refound the nodes' folders, with commas between them.", path));
  }
  ASSIGN_OR_RETURN(Folder::DamagedStore held, Folder::InspectDamaged(path));
  ASSIGN_OR_RETURN(const Folder::Kind kind, Folder::Inspect(path));
  Source source{
      .path = path, .lock = std::move(held.lock), .model = kind.model, .format = kind.format};
  ASSIGN_OR_RETURN(source.records, Database::Open(Folder::DatabaseIn(path),
                                                  {.access = Database::Access::kRecordsOnly}));
  ASSIGN_OR_RETURN(source.state, ReadStateOfFormat(*source.records, kind.format));
  if (source.state.commit < held.acknowledged)
    return Damaged("it does not hold all that was written");
  ASSIGN_OR_RETURN(source.erasures, ReadErasureMarks(*source.records));
  return source;
}

// Checks the source's digest. An old source is migrated into `scratch`, and read from there.
absl::Status Prepare(Source& source, const Path& scratch, const ErasureMarks& later_erasures) {
  if (source.format == kFormat) {
    ASSIGN_OR_RETURN(const uint64_t digest, DigestOfRecords(*source.records));
    return digest == source.state.records_digest ? absl::OkStatus()
                                                 : Damaged("it does not hold all that was written");
  }
  RETURN_IF_ERROR(CreateFolder(scratch));
  ASSIGN_OR_RETURN(std::unique_ptr<Database> migrated,
                   Database::Open(scratch, {.access = Database::Access::kCreate}));
  RETURN_IF_ERROR(CopyAndMigrate(*source.records, source.format, later_erasures, *migrated));
  source.records = std::move(migrated);
  return absl::OkStatus();
}

absl::Status BlameSource(const std::string& path, const absl::Status& status) {
  if (!absl::IsDataLoss(status)) return status;
  return absl::DataLossError(
      fmt::format("{} is damaged: {}. Save it with --salvage, and give --refound the folder that "
                  "that makes, with another --nats-stream.",
                  path, CauseOf(status)));
}

// The same sources give the same origin, so a refound that was cut short finds its own log again.
LogState LogStateFor(const std::vector<Source>& sources, Model model,
                     std::optional<int> retention_days) {
  LogState log_state{.origin = static_cast<uint64_t>(model)};
  std::set<int> days;
  for (const Source& source : sources) {
    const int64_t cutoff = absl::ToUnixMicros(source.state.cutoff.value_or(absl::UnixEpoch()));
    log_state.origin = Mix(log_state.origin, Mix(source.state.records_digest, cutoff)) | 1;
    if (source.state.log.retention_days) days.insert(*source.state.log.retention_days);
  }
  log_state.retention_days =
      retention_days.value_or(days.empty() || days.contains(0) ? 0 : *days.rbegin());
  return log_state;
}

// The first few of a set of ids.
std::string Examples(const std::set<std::string>& ids) {
  constexpr size_t kShown = 20;
  std::vector<std::string> shown;
  for (auto id = ids.begin(); id != ids.end() && shown.size() < kShown; ++id)
    shown.push_back(Printable(*id));
  return fmt::format("{}{}", fmt::join(shown, ", "), ids.size() > kShown ? ", ..." : "");
}

// One catalog from several.
class JointCatalog {
 public:
  absl::Status Add(const Database& records, const std::string& id, const Listing& listing) {
    ASSIGN_OR_RETURN(const auto stored, records.Get(ColumnFamily::kRecords, FieldTimesKey(id)));
    FieldTimes times = DecodeFieldTimes(stored.value_or(""));
    Entry& entry = entries_.try_emplace(id, Entry{.listing = listing}).first->second;
    entry.listing.placeholder &= listing.placeholder;
    entry.listing.from_orders &= listing.from_orders;
    entry.listing.catalog_time = std::max(entry.listing.catalog_time, listing.catalog_time);
    size_t field = 0;
    ForEachListingField([&](char letter, auto held, auto /*sent*/) {
      const absl::Time set = times.contains(letter) ? times[letter] : absl::InfinitePast();
      if (field == entry.fields.size()) entry.fields.emplace_back();
      Field& known = entry.fields[field++];
      if (set > known.set) {
        known = {.set = set};
        entry.listing.*held = listing.*held;
      } else if (set == known.set && entry.listing.*held != listing.*held) {
        known.doubtful = true;
        if (entry.listing.*held == Listing().*held) entry.listing.*held = listing.*held;
      }
    });
    return absl::OkStatus();
  }

  UpdateProducts Updates() const {
    UpdateProducts command{.now = absl::Now()};
    for (const auto& [id, entry] : entries_)
      command.updates.push_back(ProductUpdate::To(id, entry.listing));
    return command;
  }

  std::set<std::string> Doubtful() const {
    std::set<std::string> ids;
    for (const auto& [id, entry] : entries_) {
      if (std::ranges::any_of(entry.fields, &Field::doubtful)) ids.insert(id);
    }
    return ids;
  }

 private:
  struct Field {
    absl::Time set = absl::InfinitePast();
    bool doubtful = false;
  };
  struct Entry {
    Listing listing;
    std::vector<Field> fields;
  };

  std::map<std::string, Entry> entries_;
};

// Everything takes the store's own write path, so that its rules decide between versions.
class Refounder {
 public:
  Refounder(const std::vector<Source>& sources, Store& store) : sources_(sources), store_(store) {}

  absl::Status Run() {
    for (const Source& source : sources_) RETURN_IF_ERROR(AddRemovals(source));
    for (const Source& source : sources_) RETURN_IF_ERROR(AddRecords(source));
    RETURN_IF_ERROR(Apply(catalog_.Updates()).status());
    return tuning_ ? Apply(*tuning_).status() : absl::OkStatus();
  }

  std::vector<std::string> summary(const Stats& stats) const {
    std::vector<std::string> lines = shares_;
    lines.push_back(fmt::format(
        "The new store has {} orders, {} catalog entries and the marks of {} erased orders.",
        stats.totals.orders, stats.catalog_products, stats.erased_orders));
    return lines;
  }

  std::vector<std::string> conflicts() const {
    std::vector<std::string> lines;
    if (!conflicts_.empty()) {
      lines.push_back(
          fmt::format("{} order ids have different contents under one revision, and the earlier "
                      "folder's were taken. Send the right ones with a higher revision: {}.",
                      conflicts_.size(), Examples(conflicts_)));
    }
    if (const std::set<std::string> products = catalog_.Doubtful(); !products.empty()) {
      lines.push_back(fmt::format(
          "{} products differ, and it is not known which is newer. Send the catalog again: {}.",
          products.size(), Examples(products)));
    }
    if (refused_merges_ > 0) {
      lines.push_back(
          fmt::format("{} merges were left out, since a customer would have had too many ids.",
                      refused_merges_));
    }
    return lines;
  }

 private:
  absl::StatusOr<Receipt> Apply(Command command) {
    ASSIGN_OR_RETURN(std::vector<Receipt> receipts, store_.Apply({{&command}}));
    return std::move(receipts.at(0));
  }

  absl::Status AddRemovals(const Source& source) {
    RETURN_IF_ERROR(Apply(ImportSettings{.cutoff = source.state.cutoff,
                                         .ancestors = LineageOf(source.path, source.state)})
                        .status());
    ASSIGN_OR_RETURN(const ExperimentDays experiments, ReadExperimentDays(*source.records));
    RETURN_IF_ERROR(Apply(NoteExperiments{experiments}).status());
    for (const ErasureMark& mark : source.erasures) erased_.Add(mark);
    return Apply(ImportErasures{source.erasures}).status();
  }

  // Returns the erasures that other sources have and this one missed.
  ErasureMarks MissedBy(const Source& source) const {
    ErasureMarks own;
    ErasureMarks missed;
    for (const ErasureMark& mark : source.erasures) own.Add(mark);
    for (const Source& other : sources_) {
      for (const ErasureMark& mark : other.erasures) {
        if (!own.Covers(mark)) missed.Add(mark);
      }
    }
    return missed;
  }

  absl::Status AddRecords(const Source& source) {
    Epochs epochs;
    Merges merges(&epochs);
    RETURN_IF_ERROR(merges.Load(*source.records, nullptr));
    Export records(source.records.get(), /*all=*/true);
    const ErasureMarks missed = MissedBy(source);
    uint64_t added = 0;
    while (true) {
      ASSIGN_OR_RETURN(const Export::Part part, records.Next());
      if (part.empty()) break;
      for (const auto& [id, listing] : part.listings)
        RETURN_IF_ERROR(catalog_.Add(*source.records, id, listing));
      RETURN_IF_ERROR(Apply(UpdateProducts{.shop_products = part.shop_products}).status());
      RETURN_IF_ERROR(AddMerges(source, missed, merges, part.merges));
      RETURN_IF_ERROR(AddOrders(missed, part.orders, added));
      RETURN_IF_ERROR(Apply(RecordEvents{part.events, absl::Now(), kMaxRetentionDays}).status());
      if (!part.tuning.empty() && (!tuning_ || source.state.tuned_at > tuning_->now))
        tuning_ = {.record = part.tuning, .now = source.state.tuned_at};
    }
    shares_.push_back(fmt::format("{}, at position {}, added {} orders or newer versions.",
                                  source.path, source.state.log.position, added));
    return absl::OkStatus();
  }

  absl::Status AddOrders(const ErasureMarks& missed, const std::vector<Order>& orders,
                         uint64_t& added) {
    std::vector<Order> sent;
    for (Order order : orders) {
      if (missed.Admit(order)) sent.push_back(std::move(order));
    }
    ASSIGN_OR_RETURN(const Receipt receipt, Apply(RecordOrders{sent, absl::InfiniteFuture()}));
    added += receipt.accepted;
    for (const auto& [index, rejection] : receipt.rejections) {
      if (rejection.code != Rejection::Code::kExpired) conflicts_.insert(sent[index].order_id);
    }
    return absl::OkStatus();
  }

  absl::Status AddMerges(const Source& source, const ErasureMarks& missed, const Merges& merges,
                         const std::vector<Merge>& pairs) {
    MergeCustomers command{.now = absl::Now()};
    for (const Merge& pair : pairs) {
      if (missed.ErasureOf(pair.low) || missed.ErasureOf(pair.high)) continue;
      ASSIGN_OR_RETURN(const std::vector<Order> orders,
                       ReadOrders(*source.records, merges.Of(pair.low)));
      // An erasure of an earlier format has no customer marks. But only one that knew of the merge
      // marked an order under both ids.
      const bool forgotten = std::ranges::any_of(orders, [&](const Order& order) {
        return IsMarked(order, pair.low) && IsMarked(order, pair.high);
      });
      if (!forgotten) command.pairs.push_back(pair);
    }
    ASSIGN_OR_RETURN(const Receipt receipt, Apply(std::move(command)));
    refused_merges_ += receipt.rejections.size();
    return absl::OkStatus();
  }

  bool IsMarked(const Order& order, const CustomerKey& id) const {
    return erased_.Covers(
        {id == KeyOfBuyer(order) ? HashOfOrder(order) : HashOfOrderUnder(id, order.order_id)});
  }

  const std::vector<Source>& sources_;
  Store& store_;
  ErasureMarks erased_;
  JointCatalog catalog_;
  std::optional<SetTuning> tuning_;
  std::vector<std::string> shares_;
  std::set<std::string> conflicts_;
  size_t refused_merges_ = 0;
};

}  // namespace

absl::StatusOr<RefoundedStore> RefoundStores(
    const std::vector<std::string>& sources, const Path& data_dir, std::optional<Model> model,
    std::optional<int> retention_days, ErasureMarks later_erasures,
    absl::FunctionRef<absl::Status(Model, const LogState&)> announce) {
  std::vector<Source> stores;
  for (const std::string& path : sources) {
    absl::StatusOr<Source> source = OpenSource(path, data_dir);
    RETURN_IF_ERROR(BlameSource(path, source.status()));
    for (const ErasureMark& mark : source->erasures) later_erasures.Add(mark);
    stores.push_back(*std::move(source));
  }
  ASSIGN_OR_RETURN(
      Folder folder,
      Folder::Claim(data_dir, {.model = model.value_or(stores.at(0).model), .restore = true}));
  const LogState log_state = LogStateFor(stores, folder.model(), retention_days);
  RETURN_IF_ERROR(announce(folder.model(), log_state));

  // A store counts as whole from its first commit, so this one is built aside and then copied.
  const Path scratch = Folder::NextDatabaseIn(data_dir);
  const Path draft = scratch / "draft";
  for (size_t i = 0; i < stores.size(); ++i) {
    RETURN_IF_ERROR(BlameSource(stores[i].path,
                                Prepare(stores[i], scratch / std::to_string(i), later_erasures)));
  }
  ASSIGN_OR_RETURN(Folder aside, Folder::Claim(draft, {.model = folder.model()}));
  ASSIGN_OR_RETURN(std::unique_ptr<Store> store, Store::Open(std::move(aside), {}));
  Refounder refounder(stores, *store);
  RETURN_IF_ERROR(refounder.Run());
  RETURN_IF_ERROR(store->Apply({}, log_state).status());
  RETURN_IF_ERROR(store->Checkpoint());
  const Stats stats = store->GetStats();
  store.reset();
  ASSIGN_OR_RETURN(CopySource copy, CopySource::Of(draft));
  RETURN_IF_ERROR(FillFolder(folder, copy.kind(), stats.state.commit, [&] { return copy.Next(); }));
  stores.clear();
  RETURN_IF_ERROR(RemoveAll(scratch));

  return RefoundedStore{std::move(folder), refounder.summary(stats), refounder.conflicts()};
}

}  // namespace rosenets
