#include "core/graph/customers.h"

#include <algorithm>
#include <tuple>

namespace rosenets {
namespace {

constexpr size_t kShortHistory = 128;  // Scanning this many entries beats keeping a map.

}  // namespace

void Account::Add(const Order& order) {
  const absl::Time time = order.time.value_or(absl::UnixEpoch());
  earliest = empty() ? time : std::min(earliest, time);
  if (EndsBefore(order)) {
    latest = time;
    latest_order_id = order.order_id;
  }
  ++(order.cancelled ? cancelled_orders : orders);
  named = !order.customer_id.empty();
}

bool Account::EndsBefore(const Order& order) const {
  return empty() || std::tie(latest, latest_order_id) < std::tie(order.time, order.order_id);
}

std::span<const Holding> Customer::history() const {
  const Log* log = shared_log_.load();
  if (log == nullptr) return {};
  return {log->entries.data(), log->size.load(std::memory_order_acquire)};
}

Holding Customer::Held(Product product) const {
  if (held_ != nullptr) {
    const auto found = held_->find(product);
    return found == held_->end() ? Holding{product, 0} : found->second;
  }
  const std::span<const Holding> entries = history();
  const auto found = std::find_if(entries.rbegin(), entries.rend(),
                                  [&](const Holding& entry) { return entry.product == product; });
  return found == entries.rend() ? Holding{product, 0} : *found;
}

Trail Customer::trail() const {
  Trail trail{.walk = walk_, .history = {}};
  trail.history.reserve(history().size());
  for (const Holding& entry : history()) {
    // Each later entry of a product counts more times, so only its last one matches.
    if (entry.times == Held(entry.product).times) trail.history.push_back(entry);
  }
  return trail;
}

void Customer::SetAccount(const Account& account) {
  account_ = account;
  orders_.store(account.orders, std::memory_order_relaxed);
}

void Customer::Replace(const Trail& trail, size_t spare, Epochs& epochs) {
  walk_ = trail.walk;
  auto log = std::make_unique<Log>();
  log->size.store(trail.history.size(), std::memory_order_relaxed);
  log->entries.resize(trail.history.size() + spare);
  std::ranges::copy(trail.history, log->entries.begin());

  held_.reset();
  if (log->entries.size() > kShortHistory) {
    held_ = std::make_unique<absl::flat_hash_map<Product, Holding>>(trail.history.size());
    for (const Holding& holding : trail.history) (*held_)[holding.product] = holding;
  }
  shared_log_.store(log.get());
  std::swap(log_, log);
  if (log != nullptr) epochs.Retire(std::move(log));
}

void Customer::Extend(const Trail& tail, Epochs& epochs, GraphChange& change) {
  if (history().size() + tail.history.size() > log_->entries.size()) {
    const Trail whole = trail();
    Replace(whole, tail.history.size() + whole.history.size() / 2 + 4, epochs);
  }
  size_t size = history().size();
  if (size == 0 && !tail.history.empty()) change.AddCustomers(1);
  for (const Holding& holding : tail.history) {
    change.Rebuy(Held(holding.product), holding);
    if (held_ != nullptr) (*held_)[holding.product] = holding;
    log_->entries[size++] = holding;
  }
  log_->size.store(size, std::memory_order_release);
  walk_.insert(walk_.end(), tail.walk.begin(), tail.walk.end());
  change.Extend(walk_, tail.walk.size());
}

Customers::~Customers() { index_.ForEach(std::default_delete<Customer>()); }

void Customers::Apply(const CustomerChange& change, GraphChange& graph_change) {
  Customer* customer = index_.Find(change.key, Customer::Hash(change.key));
  if (customer == nullptr) {
    graph_change.Replace({}, change.trail);
    Restore(change);
    return;
  }
  Count(customer->account_, -1);
  Count(change.account, +1);
  customer->SetAccount(change.account);
  if (!change.replaces) {
    customer->Extend(change.trail, *epochs_, graph_change);
    return;
  }
  graph_change.Replace(customer->trail(), change.trail);
  customer->Replace(change.trail, 0, *epochs_);
  if (change.account.empty()) {
    index_.Erase(customer);
    epochs_->Retire(std::unique_ptr<Customer>(customer));
  }
}

void Customers::Restore(const CustomerChange& stored) {
  if (stored.account.empty()) return;
  auto customer = std::make_unique<Customer>(stored.key);
  customer->SetAccount(stored.account);
  customer->Replace(stored.trail, 0, *epochs_);
  Count(stored.account, +1);
  index_.Insert(customer.release());
}

void Customers::ForEach(absl::FunctionRef<void(const Customer&)> visit) const {
  index_.ForEach([&](const Customer* customer) { visit(*customer); });
}

void Customers::Count(const Account& account, int64_t sign) {
  totals_.orders += sign * account.orders;
  totals_.cancelled_orders += sign * account.cancelled_orders;
  if (account.named && account.orders > 0) totals_.named += sign;
}

}  // namespace rosenets
