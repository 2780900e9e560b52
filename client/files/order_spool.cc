#include "client/files/order_spool.h"

#include <algorithm>

#include "fmt/format.h"

#include "client/files/fees.h"
#include "client/text/cells.h"
#include "core/base/bytes.h"
#include "core/base/hash.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/shop/email.h"
#include "core/shop/limits.h"
#include "core/shop/order.h"
#include "translate/stored.h"

namespace rosenets {

namespace {

// An id counts as shared if it has this many orders and stands out from the rest, or is a
// placeholder.
constexpr uint32_t kManyOrders = 20;
constexpr std::string_view kPlaceholders =
    "0 1 00 000 0000 00000 unknown guest anonymous none null nil na nan undefined default cash "
    "walkin walkincustomer counter retail customer";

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
  customers_.insert(HashCustomer(id));
  if (LowerCaseEmail(id)) spellings_.emplace(id);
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
  details.title.Cast(title.size() <= kMaxTitleBytes
                         ? title
                         : title.substr(0, ValidUtf8Prefix(title.substr(0, kMaxTitleBytes))));
  details.categories.Cast(categories);
  details.split_at_commas = split_at_commas;
}

absl::Status OrderSpool::Add(Location location, const Order& order, uint64_t content) {
  if (guest_ids_.contains(order.customer_id)) {
    Order guest = order;
    guest.customer_id.clear();
    return Add(location, guest, content);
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
    const auto found = customers_kept_.find(HashCustomer(id));
    const uint64_t orders = found == customers_kept_.end() ? 0 : found->second;
    // How many times the mean of the other customers it has.
    const double lead = static_cast<double>(orders) *
                        static_cast<double>(customers_kept_.size() - 1) /
                        static_cast<double>(std::max<uint64_t>(named_orders - orders, 1));
    const bool alone = orders > 0 && orders == named_orders;
    if (IsOneOf(Fold(id), kPlaceholders) ? lead >= 10 || alone
                                         : lead >= 10 && 50 * orders >= orders_kept_)
      shared[id] = orders;
  }
  return shared;
}

absl::Status OrderSpool::ForEachOrder(absl::FunctionRef<absl::Status(Order&)> visit) {
  std::string group;
  uint64_t number = 0;
  return spool_.ForEach([&](std::string_view key, std::string_view value) {
    key.remove_suffix(8);
    number = key == group ? number + 1 : 0;
    group = key;
    ByteReader in(value);
    const bool untimed = untimed_files_.contains(in.Number32());
    const uint64_t content = in.Number();
    Order order = OrderFromBytes(in.rest()).value_or(Order());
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
    if (!details.bought || details.former) continue;
    ProductUpdate update{.product_id = id};
    if (!details.title.text.empty()) update.title = details.title.text;
    std::vector<std::string> categories =
        SplitCategories(details.categories.text, details.split_at_commas);
    std::erase_if(categories, [](const std::string& name) { return name.size() > kMaxIdBytes; });
    categories.resize(std::min(categories.size(), kMaxCategories));
    if (!categories.empty()) update.categories = std::move(categories);
    if (update.title || update.categories) updates.push_back(std::move(update));
  }
  std::ranges::sort(updates, {}, &ProductUpdate::product_id);
  return updates;
}

std::vector<ProductUpdate> OrderSpool::FormerProducts() const {
  std::vector<ProductUpdate> updates;
  for (const auto& [id, details] : products_) {
    if (details.former) updates.push_back({.product_id = id, .hidden = true, .placeholder = true});
  }
  std::ranges::sort(updates, {}, &ProductUpdate::product_id);
  return updates;
}

std::vector<std::string> OrderSpool::LikelyFees() const {
  std::vector<std::string> fees;
  for (const auto& [id, details] : products_) {
    if (details.bought && LooksLikeFee(id, details.title.text)) fees.push_back(id);
  }
  std::ranges::sort(fees);
  return fees;
}

}  // namespace rosenets
