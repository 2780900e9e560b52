#include "core/graph/customers.h"

#include <algorithm>
#include <tuple>

namespace rosenets {
namespace {

constexpr size_t kShortHistory = 128;  // Scanning this many entries beats keeping a map.

}  // namespace

void OrderSummary::Add(const Order& order) {
  const absl::Time time = order.time.value_or(absl::UnixEpoch());
  earliest = empty() ? time : std::min(earliest, time);
  if (EndsBefore(order)) {
    latest = time;
    latest_order_id = order.order_id;
  }
  ++(order.cancelled ? cancelled_orders : orders);
  named = !order.customer_id.empty();
}

bool OrderSummary::EndsBefore(const Order& order) const {
  return empty() || std::tie(latest, latest_order_id) < std::tie(order.time, order.order_id);
}

std::span<const OwnedProduct> Customer::history() const {
  const Log* log = shared_log_.load();
  if (log == nullptr) return {};
  return {log->entries.data(), log->size.load(std::memory_order_acquire)};
}

OwnedProduct Customer::Held(Product product) const {
  if (held_ != nullptr) {
    const auto found = held_->find(product);
    return found == held_->end() ? OwnedProduct{product, 0} : found->second;
  }
  const std::span<const OwnedProduct> entries = history();
  const auto found = std::find_if(entries.rbegin(), entries.rend(), [&](const OwnedProduct& entry) {
    return entry.product == product;
  });
  return found == entries.rend() ? OwnedProduct{product, 0} : *found;
}

bool Customer::HasEverBought(Product product) const {
  return Held(product).times > 0 || std::ranges::count(returned(), product) > 0;
}

CustomerState Customer::state() const {
  CustomerState state{.sequence = sequence_, .history = {}};
  state.history.reserve(history().size());
  for (const OwnedProduct& entry : history()) {
    // Each later entry of a product counts more times, so only its last one matches.
    if (entry.times == Held(entry.product).times) state.history.push_back(entry);
  }
  std::ranges::copy_if(returned(), std::back_inserter(state.returned),
                       [&](Product product) { return Held(product).times == 0; });
  return state;
}

void Customer::SetSummary(const OrderSummary& summary) {
  summary_ = summary;
  orders_.store(summary.orders, std::memory_order_relaxed);
}

void Customer::Replace(const CustomerState& state, size_t spare, Epochs& epochs) {
  sequence_ = state.sequence;
  auto log = std::make_unique<Log>();
  log->size.store(state.history.size(), std::memory_order_relaxed);
  log->entries.resize(state.history.size() + spare);
  std::ranges::copy(state.history, log->entries.begin());
  log->returned = state.returned;

  held_.reset();
  if (log->entries.size() > kShortHistory) {
    held_ = std::make_unique<absl::flat_hash_map<Product, OwnedProduct>>(state.history.size());
    for (const OwnedProduct& owned : state.history) (*held_)[owned.product] = owned;
  }
  shared_log_.store(log.get());
  std::swap(log_, log);
  if (log != nullptr) epochs.Retire(std::move(log));
}

void Customer::Extend(const CustomerState& tail, Epochs& epochs, GraphChange& change) {
  if (history().size() + tail.history.size() > log_->entries.size()) {
    const CustomerState whole = state();
    Replace(whole, tail.history.size() + whole.history.size() / 2 + 4, epochs);
  }
  size_t size = history().size();
  if (size == 0 && !tail.history.empty()) change.AddCustomers(1);
  for (const OwnedProduct& owned : tail.history) {
    change.ChangeOwned(Held(owned.product), owned);
    if (held_ != nullptr) (*held_)[owned.product] = owned;
    log_->entries[size++] = owned;
  }
  log_->size.store(size, std::memory_order_release);
  sequence_.insert(sequence_.end(), tail.sequence.begin(), tail.sequence.end());
  change.Extend(sequence_, tail.sequence.size());
}

Customers::~Customers() { index_.ForEach(std::default_delete<Customer>()); }

void Customers::Apply(const CustomerChange& change, GraphChange& graph_change) {
  graph_change.AddBaskets(change.baskets);
  Customer* customer = index_.Find(change.key, Customer::Hash(change.key));
  if (customer == nullptr) {
    graph_change.Replace({}, change.state);
    Restore(change);
    return;
  }
  Count(customer->summary_, -1);
  Count(change.summary, +1);
  customer->SetSummary(change.summary);
  if (!change.replaces) {
    customer->Extend(change.state, *epochs_, graph_change);
    return;
  }
  graph_change.Replace(customer->state(), change.state);
  customer->Replace(change.state, 0, *epochs_);
  if (change.summary.empty()) {
    index_.Erase(customer);
    epochs_->Retire(std::unique_ptr<Customer>(customer));
  }
}

void Customers::Restore(const CustomerChange& stored) {
  if (stored.summary.empty()) return;
  auto customer = std::make_unique<Customer>(stored.key);
  customer->SetSummary(stored.summary);
  customer->Replace(stored.state, 0, *epochs_);
  Count(stored.summary, +1);
  index_.Insert(customer.release());
}

void Customers::ForEach(absl::FunctionRef<void(const Customer&)> visit) const {
  index_.ForEach([&](const Customer* customer) { visit(*customer); });
}

void Customers::Count(const OrderSummary& summary, int64_t sign) {
  totals_.orders += sign * summary.orders;
  totals_.cancelled_orders += sign * summary.cancelled_orders;
  if (summary.named && summary.orders > 0) totals_.named += sign;
}

}  // namespace rosenets
