#include "client/import/files/order_spool.h"

#include <algorithm>

#include "fmt/format.h"

#include "client/import/text/cells.h"
#include "core/base/bytes.h"
#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/platforms/rules.h"
#include "core/shop/email.h"
#include "core/shop/limits.h"
#include "core/shop/order.h"
#include "proto/translate/stored.h"

namespace rosenets {

namespace {

constexpr uint32_t kManyOrders = 20;  // Fewer are never a sign of a shared id.
constexpr std::string_view kPlaceholders =
    "unknown guest guestcustomer guestuser anonymous none null undefined default nocustomer "
    "notavailable cash cashcustomer "
    "walkin walkincustomer counter retail customer unbekannt gast laufkunde inconnu desconocido "
    "consumidorfinal";

uint64_t HashCustomer(std::string_view id) { return HashText(NormalCustomerId(std::string(id))); }

}  // namespace

uint64_t HashContent(const Order& order) {
  uint64_t hash =
      Mix(HashText(order.customer_id), absl::ToUnixMicros(order.time.value_or(absl::UnixEpoch())));
  for (const Line& line : order.lines)
    hash = Mix(Mix(hash, HashText(line.product_id)), line.quantity);
  return hash;
}

void OrderSpool::MajorityVote::Cast(std::string_view candidate) {
  if (IsMissing(candidate)) return;
  if (lead == 0) text = candidate;
  lead += text == candidate ? 1 : -1;
}

void OrderSpool::CountCustomer(std::string_view id) {
  if (id.empty() || guest_ids_.contains(id)) return;
  customers_.try_emplace(HashCustomer(id));
  if (LowerCaseEmail(id)) spellings_.emplace(id);
}

void OrderSpool::CountTableCustomer(const std::string& id) {
  if (id.empty() || guest_ids_.contains(id)) return;
  const auto [entry, is_new] = customers_.try_emplace(HashCustomer(id));
  ++entry->second;
  if (LowerCaseEmail(id)) spellings_.emplace(id);
  if (!is_new || guest_ids_.size() + zero_ids_.size() >= kMaxGuestIds) return;
  if (id == "-1" || id.find_first_not_of('0') == std::string::npos) zero_ids_.insert(id);
  if (!IsOneOf(Fold(id), kPlaceholders) && !std::ranges::all_of(id, absl::ascii_ispunct)) return;
  customers_.erase(entry);
  guest_ids_.insert(id);
}

void OrderSpool::SettleZeroIds() {
  for (const std::string& id : zero_ids_) {
    const uint32_t rows = customers_.extract(HashCustomer(id)).mapped();
    const bool ordinary =
        customers_.contains(HashCustomer("1")) &&
        std::ranges::any_of(customers_, [&](const auto& other) { return other.second >= rows; });
    if (id == "0" && ordinary) {
      customers_.emplace(HashCustomer(id), rows);
    } else {
      guest_ids_.insert(id);
    }
  }
}

absl::Status OrderSpool::AddUserId(const std::string& user_id, const std::string& email) {
  const uint64_t user = HashCustomer(user_id);
  const uint64_t address = HashCustomer(email);
  if (user_id.empty() || email.empty() || user == address || guest_ids_.contains(user_id) ||
      guest_ids_.contains(email) || !merged_.insert(Mix(user, address)).second)
    return absl::OkStatus();
  ++pairs_of_id_[user];
  ++pairs_of_id_[address];
  return user_ids_.Add(user_id, email);
}

absl::StatusOr<std::vector<std::string>> OrderSpool::ForEachUserId(
    absl::FunctionRef<absl::Status(std::string_view user_id, std::string_view email)> visit) {
  std::vector<std::string> left_out;
  RETURN_IF_ERROR(user_ids_.ForEach([&](std::string_view user_id, std::string_view email) {
    const bool shared_user = pairs_of_id_[HashCustomer(user_id)] > 1;
    if (!shared_user && pairs_of_id_[HashCustomer(email)] == 1) return visit(user_id, email);
    left_out.emplace_back(shared_user ? user_id : email);
    return absl::OkStatus();
  }));
  return left_out;
}

void OrderSpool::AddProductDetails(std::string_view product, std::string_view title,
                                   std::string_view categories, bool split_at_commas) {
  Details& details = DetailsOf(product);
  details.title.Cast(title);
  details.categories.Cast(categories);
  details.split_at_commas = split_at_commas;
}

absl::Status OrderSpool::Add(Location location, const Order& order, uint64_t content) {
  if (guest_ids_.contains(order.customer_id)) {
    Order guest = order;
    guest.customer_id.clear();
    return Add(location, guest, content);
  }
  newest_order_ = std::max(newest_order_, order.time.value_or(newest_order_));
  if (order.unpaid && order.supersede) {
    ++unpaid_orders_;
    return unpaid_.Add(ByteWriter().Number(location.file).Finish(), OrderToBytes(order));
  }
  ++orders_added_;
  if (!order.cancelled) {
    ++orders_kept_;
    if (!order.customer_id.empty() &&
        ++customers_kept_[HashCustomer(order.customer_id)] == kManyOrders)
      frequent_customers_.insert(order.customer_id);
    for (const Line& line : order.lines) DetailsOf(line.product_id).bought |= line.quantity > 0;
  }
  // All but the last eight bytes name a group, within which orders are numbered: one customer's in
  // one file and one spelling, or one file's equal orders of guests.
  ByteWriter key;
  const uint64_t guest = order.order_id.empty() ? content : HashText(order.order_id);
  key.Text(NormalCustomerId(order.customer_id))
      .Text(order.customer_id)
      .Sortable(order.customer_id.empty() ? guest : 0);
  key.Sortable(location.file).Sortable(location.line);
  return spool_.Add(
      key.Finish(),
      ByteWriter().Number(location.file).Number(content).Raw(OrderToBytes(order)).Finish());
}

std::map<std::string, uint64_t> OrderSpool::LikelySharedIds() const {
  uint64_t named_orders = 0;
  for (const auto& [hash, orders] : customers_kept_) named_orders += orders;
  std::map<std::string, uint64_t> shared;
  for (const std::string& id : frequent_customers_) {
    const uint64_t orders = customers_kept_.at(HashCustomer(id));
    // How many times the mean of the other customers it has.
    const double lead = static_cast<double>(orders) *
                        static_cast<double>(customers_kept_.size() - 1) /
                        static_cast<double>(std::max<uint64_t>(named_orders - orders, 1));
    const bool stands_out =
        (lead >= 10 && 10 * orders >= orders_kept_) || (lead >= 100 && 50 * orders >= orders_kept_);
    const auto rows = customers_.find(HashCustomer(id));
    if (stands_out && rows != customers_.end() && rows->second > 0) shared[id] = orders;
  }
  return shared;
}

std::string OrderSpool::DoubtOnProducts() const {
  constexpr size_t kFewest = 20;  // With fewer, it may be a coincidence.
  const size_t once =
      std::ranges::count(products_, 1, [](const auto& entry) { return entry.second.lines; });
  if (once < kFewest || 10 * once < 9 * products_.size()) return "";
  return fmt::format("{} of the {} products occur only once, so little can be learnt.", once,
                     products_.size());
}

void OrderSpool::SetAsOf(uint32_t file, Order& order) {
  // A platform's revision has its own time.
  order.as_of = order.source && order.revision >> kRevisionSecondsShift > 0 ? absl::UnixEpoch()
                                                                            : times_[file];
}

absl::Status OrderSpool::ForEachUnpaidOrder(absl::FunctionRef<absl::Status(Order&)> visit) {
  return unpaid_.ForEach([&](std::string_view key, std::string_view value) {
    Order order = OrderFromBytes(value).value_or(Order());
    SetAsOf(ByteReader(key).Number32(), order);
    return visit(order);
  });
}

absl::Status OrderSpool::ForEachOrder(absl::FunctionRef<absl::Status(Order&)> visit) {
  std::string group;
  uint64_t number = 0;
  return spool_.ForEach([&](std::string_view key, std::string_view value) {
    key.remove_suffix(8);
    number = key == group ? number + 1 : 0;
    group = key;
    ByteReader in(value);
    const uint32_t file = in.Number32();
    const bool untimed = untimed_files_.contains(file);
    const uint64_t content = in.Number();
    Order order = OrderFromBytes(in.rest()).value_or(Order());
    SetAsOf(file, order);
    const bool guest = order.customer_id.empty();

    // Equal times are replayed by id, so a derived id keeps the file's order. A given id cannot,
    // and a nanosecond for each earlier order does it instead.
    if (untimed && order.revision == 0 && !order.cancelled) {
      order.time =
          absl::FromUnixNanos(guest || order.order_id.empty() ? 0 : static_cast<int64_t>(number));
    }
    if (order.order_id.empty()) {
      order.order_id = fmt::format("{:08x}-{:016x}", untimed || guest ? number : 0, content);
    }
    return visit(order);
  });
}

OrderSpool::Counts OrderSpool::kept() const {
  const uint64_t bought =
      std::ranges::count_if(products_, [](const auto& product) { return product.second.bought; });
  return {orders_kept_, customers_kept_.size(), bought};
}

std::vector<ProductUpdate> OrderSpool::ProductUpdates() const {
  std::vector<ProductUpdate> updates;
  for (const auto& [id, details] : products_) {
    if (!details.bought) continue;
    ProductUpdate update{.product_id = id};
    if (!details.title.text.empty()) update.title = DecodeEntities(details.title.text);
    std::vector<std::string> categories =
        SplitCategories(DecodeEntities(details.categories.text), details.split_at_commas);
    if (!categories.empty()) update.categories = std::move(categories);
    if (details.former) update.hidden = true;
    FitDetails(update);
    if (update.title || update.categories || update.hidden) updates.push_back(std::move(update));
  }
  std::ranges::sort(updates, {}, &ProductUpdate::product_id);
  return updates;
}

}  // namespace rosenets
