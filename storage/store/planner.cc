#include "storage/store/planner.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "fmt/format.h"

#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "storage/disk/checkpoint.h"
#include "storage/store/catalog_editor.h"
#include "storage/store/erasure_editor.h"
#include "storage/store/merge_editor.h"
#include "storage/store/order_editor.h"
#include "storage/store/orders.h"

namespace rosenets {
namespace {

constexpr size_t kCustomersPerExpiry = 10'000;

Rejection Conflict(const Order& order) {
  return {Rejection::Code::kConflict,
          fmt::format("Revision {} of this order is stored with other lines or another time. To "
                      "edit it, send a higher revision.",
                      order.revision)};
}

Rejection Expired(absl::Time cutoff) {
  return {Rejection::Code::kExpired,
          fmt::format("purchase_time is before {}, the cut-off that the server's --retention set. "
                      "Older orders are not kept.",
                      absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", cutoff, absl::UTCTimeZone()))};
}

Rejection TooManyIds(size_t ids) {
  return {
      Rejection::Code::kTooLarge,
      fmt::format("customer_id and other_customer_id would make one customer of {} ids; the limit "
                  "is {}. Check that neither is an id that many people share, such as a till's.",
                  ids, kMaxMergedIds)};
}

class Planner {
 public:
  Planner(const Database& database, Shop& shop, LogState log_state)
      : database_(database), shop_(shop) {
    commit_.state = shop.state;
    commit_.state.SetLog(std::move(log_state));
  }

  absl::Status Add(Command& command) {
    commit_.receipts.emplace_back();
    return std::visit([&](auto& held) { return Decide(held); }, command);
  }

  absl::StatusOr<Commit> Finish() && {
    RETURN_IF_ERROR(orders_.Finish());
    if (!commit_.receipts.empty() && commit_.receipts[0].removed > 0)
      catalog_.ForgetUnsoldProducts();
    catalog_.Finish();
    StoreMerges();
    if (commit_.mutations.empty() && commit_.state == shop_.state) return std::move(commit_);
    for (Product product = shop_.journaled_products; product < shop_.ids.size(); ++product) {
      commit_.journal.new_products.push_back(shop_.ids[product]);
    }
    if (!commit_.purge.empty()) commit_.Write(std::string(kPurgeKey), "");
    commit_.mutations.push_back({ColumnFamily::kJournal, JournalKey(++commit_.state.commit),
                                 EncodeJournalEntry(commit_.journal)});
    commit_.Write(std::string(kStateKey), EncodeState(commit_.state));
    return std::move(commit_);
  }

 private:
  Receipt& receipt() { return commit_.receipts.back(); }

  absl::Status Decide(RecordOrders& command) {
    for (int index = 0; index < std::ssize(command.orders); ++index) {
      Order& order = command.orders[index];
      std::optional<Rejection> rejection = CheckOrder(order, command.now);
      if (!rejection && shop_.state.cutoff && order.time && order.time < shop_.state.cutoff) {
        rejection = Expired(*shop_.state.cutoff);
      }
      if (!rejection) {
        ASSIGN_OR_RETURN(const Verdict verdict, orders_.Add(order, command));
        if (verdict == Verdict::kAccepted) ++receipt().accepted;
        if (verdict == Verdict::kDuplicate) ++receipt().duplicates;
        if (verdict == Verdict::kConflict) rejection = Conflict(order);
      }
      if (rejection) receipt().rejections.emplace_back(index, *std::move(rejection));
    }
    return absl::OkStatus();
  }

  absl::Status Decide(const RecordEvents& command) {
    events_.Apply(command, receipt());
    return absl::OkStatus();
  }

  absl::Status Decide(const ExpireEvents& command) {
    events_.Apply(command, receipt());
    return absl::OkStatus();
  }

  absl::Status Decide(const UpdateProducts& command) { return catalog_.Apply(command, receipt()); }

  bool IsOneToOne(const Merge& merge) const {
    return std::ranges::count(merges_.Of(merge.low), merge.high) > 0 ||
           (merges_.Of(merge.low).size() == 1 && merges_.Of(merge.high).size() == 1);
  }

  absl::Status Decide(const MergeCustomers& command) {
    for (int index = 0; index < std::ssize(command.pairs); ++index) {
      const Merge& pair = command.pairs[index];
      if (command.unless_erased &&
          (shop_.erased.ErasureOf(pair.low) || shop_.erased.ErasureOf(pair.high)))
        continue;
      if (command.one_to_one && !IsOneToOne(pair)) {
        ++receipt().ambiguous;
        continue;
      }
      ASSIGN_OR_RETURN(const size_t ids, merges_.Add({pair, command.now}));
      if (ids > kMaxMergedIds) receipt().rejections.emplace_back(index, TooManyIds(ids));
    }
    // A customer is kept under their first id, which may have changed.
    std::map<CustomerKey, std::set<CustomerKey>> old_keys;  // By the new first id.
    for (const CustomerKey& key : merges_.ids()) {
      const CustomerKey& old_key = shop_.merges.Of(key)[0];
      if (!merges_.dropped().contains(key) && shop_.customers.Find(old_key) != nullptr)
        old_keys[merges_.Of(key)[0]].insert(old_key);
    }
    for (const auto& [first, keys] : old_keys) {
      if (keys == std::set{first}) continue;
      ASSIGN_OR_RETURN(const std::vector<Order> orders, ReadOrders(database_, merges_.Of(first)));
      commit_.journal.changes.push_back(ReplayCustomer(shop_.model, first, PointersTo(orders),
                                                       shop_.ids, CountedBeforeMerge(orders)));
      for (const CustomerKey& key : keys) {
        if (!old_keys.contains(key))
          commit_.journal.changes.push_back({.key = key, .replaces = true});
      }
    }
    return absl::OkStatus();
  }

  // Returns the baskets that counted while their ids were still separate customers.
  std::vector<BasketChange> CountedBeforeMerge(const std::vector<Order>& orders) const {
    std::map<CustomerKey, std::vector<const Order*>> by_customer;
    for (const Order& order : orders) {
      const CustomerKey buyer = KeyOfBuyer(order);
      by_customer[shop_.merges.Of(buyer)[0]].push_back(&order);
    }
    std::vector<BasketChange> counted;
    for (const auto& [customer, own] : by_customer)
      std::ranges::copy(BasketsThatCount(own, shop_.ids), std::back_inserter(counted));
    return counted;
  }

  void StoreMerges() {
    for (const std::string& key : merges_.removed()) commit_.DeleteRecord(key, "");
    for (const auto& [key, record] : merges_.added()) {
      commit_.PutRecord(key, EncodeMergeTime(record.time));
      commit_.merges.push_back(record.merge);
    }
    if (merges_.removed().empty()) return;
    for (const CustomerKey& key : merges_.ids()) {
      const std::span<const CustomerKey> keys = merges_.Of(key);
      if (keys[0] == key) commit_.regrouped.emplace_back(keys.begin(), keys.end());
    }
  }

  absl::Status Decide(const ForgetCustomer& command) { return erasures_.Apply(command, receipt()); }
  absl::Status Decide(const ImportErasures& command) { return erasures_.Apply(command, receipt()); }

  absl::Status Decide(const ExpireOrders& command) {
    absl::Time cutoff = command.cutoff;
    // In a group, the sender may have had an outdated retention, or a clock that is ahead.
    if (const LogState& log_state = commit_.state.log;
        log_state.group != 0 && log_state.retention_days) {
      if (*log_state.retention_days == 0) return absl::OkStatus();
      cutoff = std::min(cutoff, CutoffAt(command.now, *log_state.retention_days));
    }
    cutoff = std::max(cutoff, shop_.state.cutoff.value_or(cutoff));
    commit_.state.cutoff = cutoff;
    std::vector<CustomerKey> due;
    shop_.customers.ForEach([&](const Customer& customer) {
      if (customer.summary().earliest < cutoff) due.push_back(customer.key());
    });
    if (due.size() > kCustomersPerExpiry) {  // The smallest keys, so that the choice repeats.
      std::ranges::nth_element(due, due.begin() + kCustomersPerExpiry);
      due.resize(kCustomersPerExpiry);
    }
    for (const CustomerKey& customer : due) {
      ASSIGN_OR_RETURN(std::vector<Order> orders, ReadOrders(database_, shop_.merges.Of(customer)));
      for (Order& order : orders) {
        if (order.time >= cutoff) continue;
        orders_.Remove(std::move(order));
        ++receipt().removed;
      }
    }
    return due.empty() ? ExpireMerges(cutoff) : absl::OkStatus();
  }

  absl::Status ExpireMerges(absl::Time cutoff) {
    const auto old = [&](const MergeEditor::Record& record) { return record.time < cutoff; };
    return database_.Scan(ColumnFamily::kRecords, kMergePrefix,
                          [&](std::string_view key, std::string_view value) {
                            ASSIGN_OR_RETURN(const Merge merge, DecodeMergeKey(key));
                            if (!old({merge, DecodeMergeTime(value)}) ||
                                shop_.customers.Find(shop_.merges.Of(merge.low)[0]) != nullptr)
                              return absl::OkStatus();
                            commit_.purge.insert(merge.low);
                            return merges_.Remove(merge.low, old);
                          });
  }

  absl::Status Decide(const SetRetention& command) {
    commit_.state.log.retention_days = command.days;
    return command.days > 0 ? Decide(command.sweep) : absl::OkStatus();
  }

  absl::Status Decide(const ImportSettings& command) {
    receipt().too_late = shop_.customers.totals() != Customers::Totals();
    if (receipt().too_late) return absl::OkStatus();
    State& state = commit_.state;
    state.ancestors.insert(command.ancestors.begin(), command.ancestors.end());
    if (state.log.retention_days.value_or(0) > 0) return absl::OkStatus();
    if (command.retention_days > 0) state.log.retention_days = command.retention_days;
    state.cutoff = std::max(state.cutoff, command.cutoff);
    return absl::OkStatus();
  }

  absl::Status Decide(const NoteExperiments& command) {
    ASSIGN_OR_RETURN(const ExperimentDays before, ReadExperimentDays(database_));
    ExperimentDays after = before;
    after.Add(command.days);
    if (after != before) commit_.Write(std::string(kExperimentsKey), after.ToBytes());
    return absl::OkStatus();
  }

  absl::Status Decide(const NoteContacts& command) {
    commit_.state.contacts.Add(command.contacts);
    return absl::OkStatus();
  }

  absl::Status Decide(const SetTuning& command) {
    receipt().too_late = command.replaces.value_or(shop_.state.tunings) != shop_.state.tunings;
    if (receipt().too_late) return absl::OkStatus();
    if (!shop_.tuning_record.empty()) commit_.Discount(kTuningKey, shop_.tuning_record);
    commit_.tuning = command.record;
    if (command.record.empty()) {
      commit_.Write(std::string(kTuningKey), std::nullopt);
    } else {
      commit_.PutRecord(std::string(kTuningKey), command.record);
    }
    ++commit_.state.tunings;
    commit_.state.tuned_at = command.now;
    return absl::OkStatus();
  }

  absl::Status Decide(const UpgradeLog& command) {
    LogState& log_state = commit_.state.log;
    if (command.format <= log_state.format) return absl::OkStatus();
    if (command.store) {
      receipt().too_late = command.store->position != shop_.state.log.position;
      if (receipt().too_late) return absl::OkStatus();
      ASSIGN_OR_RETURN(const uint64_t own, FingerprintOf(database_, shop_));
      log_state.outdated = own != command.store->fingerprint;
    }
    log_state.format = command.format;
    return absl::OkStatus();
  }

  absl::Status Decide(const LeaseTuning& command) {
    TuningLease& held = commit_.state.log.tuning_lease;
    if (command.release && held.node == command.node) held = {};
    if (!command.release && (held.node == command.node || held.until < command.now))
      held = {command.node, command.now + LeaseTuning::kLasts};
    return absl::OkStatus();
  }

  const Database& database_;
  Shop& shop_;
  Commit commit_;
  MergeEditor merges_{database_, shop_};
  EventEditor events_{shop_, commit_};
  OrderEditor orders_{database_, shop_, commit_, events_};
  CatalogEditor catalog_{database_, shop_, commit_};
  ErasureEditor erasures_{database_, shop_, commit_, orders_, merges_, events_};
};

}  // namespace

absl::StatusOr<Commit> Plan(const Database& database, Shop& shop,
                            std::span<Command* const> commands, LogState log_state) {
  Planner planner(database, shop, std::move(log_state));
  for (Command* command : commands) RETURN_IF_ERROR(planner.Add(*command));
  return std::move(planner).Finish();
}

absl::StatusOr<uint64_t> FingerprintOf(const Database& database, const Shop& shop) {
  const State& state = shop.state;
  uint64_t hash = Mix(state.records_digest, shop.erased.digest());
  hash = Mix(hash, absl::ToUnixMicros(state.cutoff.value_or(absl::UnixEpoch())));
  hash = Mix(hash, state.tunings);

  const auto add = [&](std::string_view /*key*/, std::string_view times) {
    hash = Mix(hash, HashText(times));
    return absl::OkStatus();
  };
  for (const std::string_view prefix : {kMergePrefix, kFieldTimesPrefix})
    RETURN_IF_ERROR(database.Scan(ColumnFamily::kRecords, prefix, add));
  RETURN_IF_ERROR(database.Scan(
      ColumnFamily::kRecords, kOrderPrefix, [&](std::string_view key, std::string_view order) {
        return add(key, order.substr(0, order.size() - WithoutAsOf(order).size()));
      }));
  return hash;
}

absl::StatusOr<ExperimentDays> ReadExperimentDays(const Database& database) {
  ASSIGN_OR_RETURN(const auto value, database.Get(ColumnFamily::kRecords, kExperimentsKey));
  return ExperimentDays::FromBytes(value.value_or("")).value_or(ExperimentDays());
}

}  // namespace rosenets
