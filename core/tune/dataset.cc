#include "core/tune/dataset.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/shop/email.h"

namespace rosenets {

void DatasetBuilder::Add(Order order, absl::Time now) {
  order.customer_id = NormalCustomerId(std::move(order.customer_id));
  if (!orders_.empty() && (orders_[0].customer_id != order.customer_id ||
                           (order.customer_id.empty() && orders_[0].order_id != order.order_id))) {
    data_.Add(std::exchange(orders_, {}));
    places_.clear();
  }
  const auto [place, is_new] = places_.try_emplace(order.order_id, orders_.size());
  if (Reconcile(is_new ? nullptr : &orders_[place->second], now, order) != Verdict::kAccepted)
    return;
  (is_new ? orders_.emplace_back() : orders_[place->second]) = std::move(order);
}

Dataset DatasetBuilder::Finish() {
  data_.Add(std::move(orders_));
  return std::move(data_);
}

void Dataset::Add(std::vector<Order> orders) {
  if (orders.empty()) return;
  std::ranges::stable_sort(orders, ReplaysBefore);
  ByteWriter out;
  out.Text(orders[0].customer_id).Text(orders[0].customer_id.empty() ? orders[0].order_id : "");
  for (const Order& order : orders) {
    out.Flag(order.cancelled)
        .Text(order.visitor_id)
        .Time(order.time.value_or(absl::UnixEpoch()))
        .Number(order.lines.size());
    for (const Line& line : order.lines) {
      const bool single = line.quantity == 1;
      out.Number(uint64_t{products_->Add(line.product_id)} << 1 | (single ? 0 : 1));
      if (!single) out.Signed(line.quantity);
    }
    if (order.cancelled) continue;
    ++orders_;
    untimed_orders_ += DayOf(order) == 0 ? 1 : 0;
    newest_day_ = std::max(newest_day_, DayOf(order));
  }
  customers_.emplace_back(out.Finish()).shrink_to_fit();
}

std::pair<std::string_view, std::string_view> Dataset::NameOf(uint32_t customer) const {
  ByteReader in(customers_[customer]);
  return {in.Text(), in.Text()};
}

Order Dataset::ReadOrder(uint32_t customer, ByteReader& in) const {
  const auto [customer_id, order_id] = NameOf(customer);
  Order order{.order_id = std::string(order_id), .customer_id = std::string(customer_id)};
  order.cancelled = in.Flag();
  order.visitor_id = in.Text();
  order.time = in.Time();
  order.lines.resize(in.Number());
  for (Line& line : order.lines) {
    const uint64_t number = in.Number();
    line = {(*products_)[number >> 1], (number & 1) == 0 ? 1 : static_cast<int32_t>(in.Signed())};
  }
  return order;
}

void Dataset::ForEachOrder(uint32_t customer, absl::FunctionRef<void(Place, Order&)> visit) const {
  const std::string& bytes = customers_[customer];
  ByteReader in(bytes);
  in.Text();
  in.Text();
  while (!in.done()) {
    const auto offset = static_cast<uint32_t>(bytes.size() - in.rest().size());
    Order order = ReadOrder(customer, in);
    visit({customer, offset}, order);
  }
}

std::vector<Order> Dataset::OrdersOf(uint32_t customer) const {
  std::vector<Order> orders;
  ForEachOrder(customer,
               [&](Place /*place*/, Order& order) { orders.push_back(std::move(order)); });
  return orders;
}

Order Dataset::OrderAt(Place place) const {
  ByteReader in(std::string_view(customers_[place.customer]).substr(place.offset));
  return ReadOrder(place.customer, in);
}

Dataset Dataset::Edited(
    absl::FunctionRef<void(uint32_t customer, std::vector<Order>&)> edit) const {
  Dataset edited;
  edited.listings_ = listings_;
  edited.events_ = events_;
  for (auto& [id, listing] : edited.listings_) {
    if (ignores_parents_) listing.parent_id.clear();
  }
  for (uint32_t customer = 0; customer < customers(); ++customer) {
    std::vector<Order> orders = OrdersOf(customer);
    edit(customer, orders);
    edited.Add(std::move(orders));
  }
  return edited;
}

Catalog Dataset::CatalogIn(ProductIds& ids, bool with_parents) const {
  std::vector<std::pair<Product, Listing>> listings;
  for (const auto& [id, listing] : listings_) {
    listings.emplace_back(ids.Add(id), listing);
    if (!with_parents) listings.back().second.parent_id.clear();
  }
  return Catalog().With(listings, ids);
}

std::optional<SimilarityIndex> Dataset::SimilarityIn(ProductIds& ids,
                                                     SimilarityIndex::Wanted wanted) const {
  const Catalog catalog = CatalogIn(ids, /*with_parents=*/!ignores_parents_);
  std::vector<Product> sold(products_->size());
  std::iota(sold.begin(), sold.end(), 0);
  std::vector<Product> names = SimilarityIndex::NamesAmong(sold, *products_);
  for (Product& name : names) name = ids.Add((*products_)[name]);
  return SimilarityIndex::Build(catalog, ids, names, /*with_neighbours=*/true, wanted);
}

std::shared_ptr<const Families> Dataset::FamiliesIn(ProductIds& ids) const {
  return CatalogIn(ids).families();
}

GraphBuilder Dataset::BuilderIn(Model model, ProductIds& ids) const {
  GraphBuilder builder(model, &ids);
  if (!ignores_parents_) builder.SetFamilies(FamiliesIn(ids));
  return builder;
}

CustomerState StateOf(std::span<const Order* const> orders, Model model, ProductIds& ids) {
  return Replay(model, orders, [&](std::string_view id) { return ids.Add(id); });
}

uint32_t CountOrders(std::span<const Order* const> orders) {
  return std::ranges::count(orders, false, &Order::cancelled);
}

std::vector<Product> Distinct(std::span<const Product> products) {
  return Families().OfEach(products);
}

std::optional<Product> TakeLastFamily(const Families& families, CustomerState& state) {
  const std::vector<Product> met = families.OfEach(state.sequence);
  if (met.size() < 2 || state.history.size() < 2) return std::nullopt;
  const auto goes = [&](Product product) { return families.Of(product) == met.back(); };
  const Product member = *std::ranges::find_if(state.sequence, goes);
  RemoveFrom(state, goes);
  return member;
}

}  // namespace rosenets
