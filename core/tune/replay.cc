#include "core/tune/replay.h"

#include <algorithm>
#include <array>
#include <map>

#include "absl/container/flat_hash_set.h"
#include "absl/container/node_hash_map.h"

#include "core/base/hash.h"
#include "core/graph/graph_builder.h"
#include "core/tune/replayed_customer.h"
#include "core/tune/replayed_visits.h"

namespace rosenets {
namespace {

constexpr size_t kSteps = 200;
// The rows catch up once this much waits: edge updates, which a cancellation has to wait for, or
// steps, which take memory.
constexpr uint64_t kMuchWork = 50'000'000;
constexpr size_t kManySteps = 2'000'000;

// The first member of each family.
std::vector<Product> Bought(const Order& order, const Families& families, ProductIds& ids) {
  absl::flat_hash_set<Product> seen;
  std::vector<Product> products;
  for (const Line& line : order.lines) {
    const Product product = ids.Add(line.product_id);
    if (line.quantity > 0 && seen.insert(families.Of(product)).second) products.push_back(product);
  }
  return products;
}

// Says yes to `wanted` of every `possible`, evenly spread.
class EvenDraw {
 public:
  EvenDraw(uint64_t wanted, uint64_t possible)
      : wanted_(std::min(wanted, possible)), possible_(possible) {}

  bool Next() {
    if ((owed_ += wanted_) < possible_) return false;
    owed_ -= possible_;
    return true;
  }

 private:
  uint64_t wanted_;
  uint64_t possible_;
  uint64_t owed_ = 0;
};

// The shop as it was at one moment of the replay.
class ReplayedShop {
 public:
  ReplayedShop(Model model, const Dataset& data, bool counts_every_order, ProductIds& ids)
      : model_(model),
        ids_(ids),
        families_(data.FamiliesIn(ids)),
        builder_(data.BuilderIn(model, ids)),
        waiting_(model),
        every_order_waiting_(model) {
    if (counts_every_order) every_order_.emplace(data.BuilderIn(model, ids));
  }

  size_t lag() const { return lag_; }
  bool much_waits() const { return waiting_.work() > kMuchWork || waiting_.size() > kManySteps; }

  void CatchUp() {
    builder_.ApplyRows(std::exchange(waiting_, GraphChange(model_)));
    builder_.Rank();
    if (every_order_) every_order_->Apply(std::exchange(every_order_waiting_, GraphChange(model_)));
    lag_ = 0;
  }

  // A customer is forgotten after their `last` order.
  void Apply(uint32_t customer, const Order& order, bool last) {
    GraphChange effect(model_);
    customers_[customer].Apply(model_, order, ids_, effect);
    if (every_order_) every_order_waiting_.AddBaskets(std::array{&order}, ids_);
    if (last) customers_.erase(customer);
    builder_.ApplyCounts(effect);
    waiting_.AppendRows(effect);
    ++lag_;
  }

  // Returns the customer's history, with the order as its truth.
  Case CaseBefore(uint32_t customer, const Order& order) const {
    Case one{.truth = Bought(order, *families_, ids_)};
    if (const auto known = customers_.find(customer); known != customers_.end()) {
      one.history = known->second.history();
      one.orders = known->second.orders();
      one.returned = known->second.returned();
    }
    return one;
  }

  const Graph& graph() { return builder_.Draft(); }

  // `draw` decides where the cart is cut, and whose page is shown.
  void Ask(Case one, uint64_t draw, VisitCase visit) {
    const std::vector<Product> bought = one.truth;
    const Graph& graph = builder_.Draft();
    one.page = one.history.empty() ? Page::kStranger : Page::kNext;
    visit(graph, one);
    one.page = Page::kAgain;
    if (!one.history.empty()) visit(graph, one);
    if (bought.size() < 2) return;

    const auto cut = bought.begin() + static_cast<ptrdiff_t>(1 + draw % (bought.size() - 1));
    one.page = Page::kCart;
    if (every_order_) one.every_order = &every_order_->Draft().by_family().baskets();
    one.cart.assign(bought.begin(), cut);
    one.truth.assign(cut, bought.end());
    visit(graph, one);

    one = {.truth = bought,
           .cart = {bought[Mix(draw) % bought.size()]},
           .page = Page::kProduct,
           .every_order = one.every_order};
    std::erase(one.truth, one.cart[0]);
    visit(graph, one);
  }

 private:
  Model model_;
  ProductIds& ids_;
  std::shared_ptr<const Families> families_;
  absl::node_hash_map<uint32_t, ReplayedCustomer> customers_;
  GraphBuilder builder_;
  GraphChange waiting_;                      // What the rows lack.
  size_t lag_ = 0;                           // In orders.
  std::optional<GraphBuilder> every_order_;  // It has only basket counts.
  GraphChange every_order_waiting_;
};

}  // namespace

Query Case::Ask(const Method& method) const {
  return {.method = method,
          .stored = history,
          .history = cart,
          .exclude = exclude,
          .allow_repeats = page == Page::kAgain,
          .stored_orders = orders,
          .returned = returned,
          .events = events,
          .every_order = every_order};
}

Timeline::Timeline(const Dataset& data) : data_(data) {
  entries_.reserve(data.orders());
  for (uint32_t customer = 0; customer < data.customers(); ++customer) {
    data.ForEachOrder(customer, [&](Dataset::Place place, const Order& order) {
      if (!order.cancelled) entries_.push_back({*order.time, place});
    });
  }
  std::ranges::sort(entries_, [&](const Entry& a, const Entry& b) {
    if (a.time != b.time) return a.time < b.time;
    return std::pair(data.NameOf(a.place.customer), a.place.offset) <
           std::pair(data.NameOf(b.place.customer), b.place.offset);
  });
}

Dataset Timeline::Prefix(size_t orders) const {
  std::vector<uint32_t> kept(data_.customers());
  for (const Entry& entry : std::span(entries_).first(orders)) ++kept[entry.place.customer];
  return data_.Edited([&](uint32_t customer, std::vector<Order>& own) {
    std::erase_if(own, [](const Order& order) { return order.cancelled; });
    own.resize(kept[customer]);
  });
}

std::vector<size_t> Timeline::OrdersAfterVisits() const {
  std::vector<size_t> places;
  for (size_t index = 0; data_.events().size() > 0 && index < entries_.size(); ++index) {
    if (!data_.events().Before(data_.OrderAt(entries_[index].place)).empty())
      places.push_back(index);
  }
  return places;
}

bool Timeline::Replay(const Plan& plan, ProductIds& ids, VisitCase visit,
                      KeepGoing keep_going) const {
  const size_t first = plan.first;
  const auto is_asked = [&](size_t index, const Order& order) {
    return index >= first && (!plan.visits || !data_.events().Before(order).empty());
  };
  uint64_t possible = 0;  // About how many cases there would be if every order were drawn.
  const std::shared_ptr<const Families> families = data_.FamiliesIn(ids);
  std::vector<bool> known(data_.customers());
  std::vector<uint32_t> orders_left(data_.customers());
  for (size_t index = 0; index < entries_.size(); ++index) {
    if (index % 64 == 0 && !keep_going(0)) return false;
    const Dataset::Place place = entries_[index].place;
    const Order order = data_.OrderAt(place);
    const size_t bought = Bought(order, *families, ids).size();
    if (is_asked(index, order) && bought > 0)
      possible += plan.visits ? kVisitPageNames.size()
                              : (known[place.customer] ? 2 : 1) + (bought > 1 ? 2 : 0);
    if (bought > 0) known[place.customer] = true;
    ++orders_left[place.customer];
  }

  std::optional<ReplayedVisits> visits;
  if (plan.visits) visits.emplace(data_, ids);
  std::vector<absl::Time> last_order(plan.visits ? data_.customers() : 0);
  ReplayedShop shop(plan.model, data_, plan.counts_every_order, ids);
  EvenDraw draw(plan.lists, possible);
  const size_t longest_lag = std::max<size_t>(1, entries_.size() / kSteps);
  for (size_t index = 0; index < entries_.size(); ++index) {
    if (index % 64 == 0 &&
        !keep_going(static_cast<double>(index) / static_cast<double>(entries_.size())))
      return false;
    const bool asking = index >= first;
    if (index == first || (asking && shop.lag() >= longest_lag) || shop.much_waits())
      shop.CatchUp();
    const Dataset::Place place = entries_[index].place;
    const Order order = data_.OrderAt(place);
    if (is_asked(index, order) && draw.Next()) {
      const Case one = shop.CaseBefore(place.customer, order);
      if (!one.truth.empty() && visits)
        visits->Ask(shop.graph(), one, order, last_order[place.customer], Mix(index), visit);
      if (!one.truth.empty() && !visits) shop.Ask(one, Mix(index), visit);
    }
    if (visits) last_order[place.customer] = *order.time;
    shop.Apply(place.customer, order, --orders_left[place.customer] == 0);
  }
  return true;
}

bool HoldBackLast(const Dataset& data, size_t lists, ProductIds& ids, VisitCase visit,
                  KeepGoing keep_going) {
  constexpr double kCounted = 0.1;  // These two are shares of the work.
  constexpr double kBuilt = 0.5;
  std::multimap<uint64_t, Case> cases;  // Those with the smallest hashes of their customers.
  const std::shared_ptr<const Families> families = data.FamiliesIn(ids);
  GraphBuilder builder = data.BuilderIn(Model::kShop, ids);
  GraphChange counts(Model::kShop);
  GraphChange rows(Model::kShop);
  for (uint32_t customer = 0; customer < data.customers(); ++customer) {
    if (!keep_going(kCounted * customer / data.customers())) return false;
    const std::vector<Order> orders = data.OrdersOf(customer);
    CustomerState state = StateOf(PointersTo(orders), Model::kShop, ids);
    if (const std::optional<Product> last = TakeLastFamily(*families, state)) {
      const auto [customer_id, order_id] = data.NameOf(customer);
      cases.emplace(Mix(HashText(customer_id), customer_id.empty() ? HashText(order_id) : 0),
                    Case{state.history, {*last}, CountOrders(PointersTo(orders))});
      if (cases.size() > lists) cases.erase(std::prev(cases.end()));
    }
    counts.Replace({}, state);
    if (counts.steps().size() < kManySteps / 8 && customer + 1 < data.customers()) continue;
    builder.ApplyCounts(counts);
    rows.AppendRows(std::exchange(counts, GraphChange(Model::kShop)));
  }
  if (!builder.BuildHeads(std::exchange(rows, GraphChange(Model::kShop)), [&](double done) {
        return keep_going(kCounted + (kBuilt - kCounted) * done);
      }))
    return false;
  builder.Rank();

  double done = 0;
  for (const auto& [hash, one] : cases) {
    if (!keep_going(kBuilt + (1 - kBuilt) * done++ / static_cast<double>(cases.size())))
      return false;
    visit(builder.Draft(), one);
  }
  return true;
}

}  // namespace rosenets
