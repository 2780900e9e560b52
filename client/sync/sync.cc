#include "client/sync/sync.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "fmt/format.h"

#include "client/output/terminal.h"
#include "client/sync/store_writer.h"
#include "client/sync/stored_records.h"
#include "core/base/status_macros.h"
#include "core/platforms/platform_product.h"
#include "core/shop/limits.h"
#include "proto/translate/contacts.h"

namespace rosenets::cli {
namespace {

// A change may become visible later than its time says, and the shop's servers may differ in their
// clocks.
constexpr absl::Duration kOverlap = absl::Minutes(10);

// The stored orders or products that the shop no longer has.
struct Missing {
  size_t size() const { return ids.size() + names.size(); }

  std::vector<uint64_t> ids;
  std::vector<std::string> names;  // Of products that only files have named.
  size_t stored = 0;               // How many the store had in all.
};

class SyncRun {
 public:
  SyncRun(ShopApi* api, Client* client, const SyncOptions* options, Notify notify)
      : api_(*api), client_(*client), options_(*options), notify_(std::move(notify)) {}

  absl::StatusOr<SyncResult> Run() {
    RETURN_IF_ERROR(Begin());
    // First, so that no change falls between the listings and the webhooks.
    if (!options_.webhook_url.empty()) {
      const absl::StatusOr<int> repaired =
          api_.RepairWebhooks(options_.webhook_url, options_.webhook_secrets);
      result_.webhooks = repaired.value_or(0);
      result_.fault = repaired.status();
    }
    ASSIGN_OR_RETURN(const Missing products, SyncProducts());
    ASSIGN_OR_RETURN(const Missing orders, SyncOrders());
    RETURN_IF_ERROR(CheckShare(products, "product"));
    RETURN_IF_ERROR(CheckShare(orders, "order"));
    RETURN_IF_ERROR(Delete(products, orders));
    if (result_.full) {
      ASSIGN_OR_RETURN(result_.hidden, writer_.HideUndescribed());
    }
    v1::RecordSyncRequest request;
    *request.mutable_sync() = ToMessage(ShopSync{.shop = shop_.name,
                                                 .start = shop_.now,
                                                 .full = result_.full ? shop_.now : last_->full,
                                                 .interval = options_.interval});
    RETURN_IF_ERROR(client_.RecordSync(request).status());
    if (left_out_ > 0)
      result_.fault.Update(absl::FailedPreconditionError(
          fmt::format("Left out {}, and stored the rest. Correct what is named above in the shop.",
                      Counted(left_out_, "record"))));
    return result_;
  }

 private:
  using List = absl::FunctionRef<absl::Status(ShopApi::VisitListed)>;
  using IsWanted =
      absl::FunctionRef<bool(const ShopApi::Listed&, std::span<const StoredRecords::Record>)>;
  // Reads these records and stores them. Returns the ids of those that the shop has.
  using Copy = absl::FunctionRef<absl::StatusOr<std::vector<uint64_t>>(std::span<const uint64_t>)>;

  absl::Status Begin() {
    ASSIGN_OR_RETURN(stats_, client_.GetStats());
    ASSIGN_OR_RETURN(shop_, api_.Open());
    for (const v1::ShopSync& sync : stats_.syncs()) {
      if (sync.shop() == shop_.name) last_ = ToSync(sync);
    }
    result_.full = options_.full || !last_ || shop_.now >= last_->full + absl::Hours(24) ||
                   shop_.now < last_->start - kOverlap;
    if (!result_.full) changed_since_ = last_->start - kOverlap;
    if (result_.full && shop_.visible_since)
      notify_(
          "The app sees only the last 60 days' orders, and older stored ones are kept. The scope "
          "read_all_orders, or an import of the shop's export, brings the rest.");
    return absl::OkStatus();
  }

  // Copies the listed records that are wanted, and those in `stored` that were not listed. Returns
  // the ids that the shop did not have.
  absl::StatusOr<std::vector<uint64_t>> Walk(const char* noun, StoredRecords& stored, List list,
                                             IsWanted is_wanted, Copy copy) {
    std::vector<uint64_t> batch;
    std::vector<uint64_t> absent;
    const auto flush = [&] {
      if (batch.empty()) return absl::OkStatus();
      ASSIGN_OR_RETURN(const std::vector<uint64_t> found, copy(batch));
      std::ranges::copy_if(batch, std::back_inserter(absent),
                           [&](uint64_t id) { return std::ranges::count(found, id) == 0; });
      batch.clear();
      return absl::OkStatus();
    };
    const auto want = [&](uint64_t id) {
      if (std::ranges::count(batch, id) == 0) batch.push_back(id);
      return batch.size() < ShopApi::kBatch ? absl::OkStatus() : flush();
    };
    uint64_t listed = 0;
    RETURN_IF_ERROR(list([&](const ShopApi::Listed& one, uint64_t total) {
      ShowProgress(noun, ++listed, total);
      const std::span<StoredRecords::Record> records = stored.Find(one.id);
      for (StoredRecords::Record& record : records) record.listed = true;
      return is_wanted(one, records) ? want(one.id) : absl::OkStatus();
    }));
    for (const StoredRecords::Record& record : stored.all()) {
      if (!record.listed && !record.deleted) RETURN_IF_ERROR(want(record.id));
    }
    RETURN_IF_ERROR(flush());
    return absent;
  }

  absl::StatusOr<StoredRecords> LoadIf(bool needed, bool products) {
    return needed ? StoredRecords::Load(client_, shop_, products) : StoredRecords();
  }

  static bool OnlyFromFiles(StoredRecords& stored, uint64_t id) {
    return std::ranges::all_of(
        stored.Find(id), [](const auto& record) { return record.from_file || record.deleted; });
  }

  static Missing MissingAmong(StoredRecords& stored, std::vector<uint64_t> absent) {
    std::erase_if(absent, [&](uint64_t id) {
      return std::ranges::all_of(stored.Find(id), &StoredRecords::Record::deleted);
    });
    return {.ids = std::move(absent), .stored = stored.live()};
  }

  absl::StatusOr<Missing> SyncProducts() {
    ASSIGN_OR_RETURN(StoredRecords stored, LoadIf(result_.full, /*products=*/true));
    ASSIGN_OR_RETURN(std::vector<uint64_t> absent,
                     Walk(
                         "product", stored,
                         [&](auto visit) { return api_.ListProducts({changed_since_}, visit); },
                         [](const auto& /*listed*/, auto /*records*/) { return true; },
                         [&](auto ids) { return CopyProducts(ids, stored); }));
    if (!result_.full) {
      ASSIGN_OR_RETURN(stored, LoadIf(!absent.empty(), /*products=*/true));
      return MissingAmong(stored, std::move(absent));
    }
    Missing missing = MissingAmong(stored, std::move(absent));
    // A file's record may have no id, or one whose SKU has changed since, so it goes by its name.
    // By now, each product that the shop has, and that could be read, has taken its own over.
    std::erase_if(missing.ids, [&](uint64_t id) { return OnlyFromFiles(stored, id); });
    ASSIGN_OR_RETURN(const StoredRecords after,
                     LoadIf(!stored.names().empty() && left_out_ == 0, /*products=*/true));
    missing.names = after.names();
    return missing;
  }

  absl::StatusOr<std::vector<uint64_t>> CopyProducts(std::span<const uint64_t> ids,
                                                     StoredRecords& stored) {
    ASSIGN_OR_RETURN(ShopApi::Products read, api_.ReadProducts(ids));
    std::vector<uint64_t> found;
    std::vector<ShopProduct> products;
    for (auto& [id, records] : read) {
      found.push_back(id);
      if (!records.ok()) {
        LeaveOut("product", id, records.status());
        continue;
      }
      ShopProduct& product = records->front();
      product.shop = shop_.name;
      // The store had it as deleted before the shop was asked, so its restoration was lost.
      const auto is_deleted = [&](const ShopItem& item) { return stored.HasDeleted(item.id); };
      if (is_deleted(product.own) || std::ranges::any_of(product.variants, is_deleted))
        product.action = ShopProduct::Action::kRestore;
      std::ranges::move(*records, std::back_inserter(products));
      ++result_.products;
    }
    RETURN_IF_ERROR(writer_.SendProducts(products));
    return found;
  }

  bool IsOrderWanted(const ShopApi::Listed& order,
                     std::span<const StoredRecords::Record> records) const {
    const bool was_synced = last_ && order.changed < last_->start - kOverlap;
    if (!was_synced && (last_ || order.lacks_detail)) return true;
    return std::ranges::none_of(records, [&](const StoredRecords::Record& record) {
      return !record.deleted && !record.from_file &&
             absl::FromUnixSeconds(record.changed) >= order.changed;
    });
  }

  absl::StatusOr<Missing> SyncOrders() {
    ShopApi::Filter filter{changed_since_};
    if (stats_.has_retention_cutoff()) filter.placed_since = ToTime(stats_.retention_cutoff());
    ASSIGN_OR_RETURN(StoredRecords stored, LoadIf(result_.full, /*products=*/false));
    ASSIGN_OR_RETURN(
        std::vector<uint64_t> absent,
        Walk(
            "order", stored, [&](auto visit) { return api_.ListOrders(filter, visit); },
            std::bind_front(&SyncRun::IsOrderWanted, this),
            [&](auto ids) { return CopyOrders(ids, stored); }));
    if (!result_.full) {
      ASSIGN_OR_RETURN(stored, LoadIf(!absent.empty(), /*products=*/false));
    }
    Missing missing = MissingAmong(stored, std::move(absent));
    // A file does not name its shop, and a deleted order cannot be imported again.
    const auto from_file = [&](uint64_t id) { return OnlyFromFiles(stored, id); };
    const auto unclaimed = static_cast<size_t>(std::ranges::count_if(missing.ids, from_file));
    if (result_.full && !options_.force && unclaimed > std::max<size_t>(10, missing.stored / 100)) {
      std::erase_if(missing.ids, from_file);
      notify_(
          fmt::format("Kept {} from files that the shop does not have, since they may be another "
                      "shop's. --full --force deletes them.",
                      Counted(unclaimed, "order")));
    }
    for (const uint64_t id : std::exchange(missing.ids, {})) {
      ASSIGN_OR_RETURN(const bool exists, api_.HasUnlistedOrder(id));
      if (!exists) missing.ids.push_back(id);
    }
    return missing;
  }

  absl::StatusOr<std::vector<uint64_t>> CopyOrders(std::span<const uint64_t> ids,
                                                   StoredRecords& stored) {
    ASSIGN_OR_RETURN(ShopApi::Orders read, api_.ReadOrders(ids));
    std::vector<uint64_t> found;
    std::vector<Order> orders;
    std::vector<ProductUpdate> titles;
    for (auto& [id, record] : read) {
      found.push_back(id);
      if (!record.ok()) LeaveOut("order", id, record.status());
      if (!record.ok() || record->test) continue;
      std::ranges::move(record->TitlesOfProducts(), std::back_inserter(titles));
      if (std::optional<OrderSource>& source = record->order.source) {
        source->shop = shop_.name;
        source->restored = stored.HasDeleted(source->id);
        // Nothing in an anonymised order tells whether it is one that was erased.
        source->only_if_stored = source->anonymized && stats_.erased_orders() > 0;
      }
      orders.push_back(std::move(record->order));
    }
    ASSIGN_OR_RETURN(const StoreWriter::Outcome outcome, writer_.SendOrders(std::move(orders)));
    result_.orders += outcome.stored;
    for (const std::string& rejection : outcome.rejections) LeaveOut(rejection);
    RETURN_IF_ERROR(writer_.SendTitles(std::move(titles)));
    return found;
  }

  absl::Status CheckShare(const Missing& missing, const char* noun) const {
    if (options_.force || 2 * missing.size() <= missing.stored) return absl::OkStatus();
    return absl::FailedPreconditionError(fmt::format(
        "The shop lacks {} of the {} stored, which is over half. Nothing was deleted. Check that "
        "the address and the key are this shop's. To delete them, run once with --full --force.",
        Counted(missing.size(), noun), Grouped(missing.stored)));
  }

  absl::Status Delete(const Missing& products, const Missing& orders) {
    std::vector<ShopProduct> gone;
    for (const uint64_t id : products.ids)
      gone.emplace_back(DeletedProduct(shop_.platform, std::to_string(id), shop_.now)).shop =
          shop_.name;
    for (const std::string& name : products.names) {
      ShopProduct& product = gone.emplace_back(DeletedProduct(shop_.platform, "", shop_.now));
      (shop_.platform == kShopify ? product.handle : product.own.details.product_id) = name;
    }

    RETURN_IF_ERROR(writer_.SendProducts(gone));
    for (std::span<const uint64_t> ids = orders.ids; !ids.empty();) {
      std::vector<Order> deletions;
      for (; !ids.empty() && deletions.size() < kMaxBatchSize; ids = ids.subspan(1))
        deletions.push_back(
            DeletedOrder(shop_.platform, shop_.name, std::to_string(ids[0]), shop_.now));
      RETURN_IF_ERROR(writer_.SendOrders(std::move(deletions)).status());
    }
    result_.deleted = products.size() + orders.size();
    return absl::OkStatus();
  }

  void LeaveOut(const char* noun, uint64_t id, const absl::Status& cause) {
    LeaveOut(fmt::format("The {} with the id {} cannot be read: {}", noun, id,
                         std::string(cause.message())));
  }

  void LeaveOut(const std::string& why) {
    constexpr uint64_t kShown = 10;
    if (++left_out_ <= kShown) notify_(why);
  }

  void ShowProgress(const char* noun, uint64_t done, uint64_t total) {
    const auto now = std::chrono::steady_clock::now();
    if (now < shown_at_ + std::chrono::seconds(5)) return;
    shown_at_ = now;
    notify_(fmt::format("Syncing {}s: {}{}.", noun, Grouped(done),
                        total >= done ? " of " + Grouped(total) : ""));
  }

  ShopApi& api_;
  Client& client_;
  const SyncOptions& options_;
  Notify notify_;
  StoreWriter writer_{&client_};
  v1::GetStatsResponse stats_;
  ShopApi::Shop shop_;
  std::optional<ShopSync> last_;
  std::optional<absl::Time> changed_since_;  // Unset in a full run.
  std::chrono::steady_clock::time_point shown_at_ = std::chrono::steady_clock::now();
  uint64_t left_out_ = 0;
  SyncResult result_;
};

}  // namespace

absl::StatusOr<SyncResult> RunSync(ShopApi& api, Client& client, const SyncOptions& options,
                                   const Notify& notify) {
  return SyncRun(&api, &client, &options, notify).Run();
}

}  // namespace rosenets::cli
