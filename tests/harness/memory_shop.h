// A graph and a catalog without a store, asked by ids.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/answer/recommend.h"
#include "core/eval/protocols.h"
#include "core/graph/graph_builder.h"
#include "core/shop/catalog.h"
#include "tests/reference/reference.h"

namespace rosenets {

// Each list is one customer's products, bought in one order.
inline std::vector<Order> Baskets(const std::vector<reference::Ids>& baskets) {
  std::vector<Order> orders;
  for (const reference::Ids& basket : baskets) {
    Order order{.order_id = "1",
                .customer_id = "c" + std::to_string(orders.size()),
                .time = absl::UnixEpoch()};
    for (const std::string& id : basket) order.lines.push_back({id});
    orders.push_back(order);
  }
  return orders;
}

inline reference::Ids IdsOf(const Answer& answer, const ProductIds& ids) {
  reference::Ids list;
  for (const Item& item : answer.items) list.push_back(ids[item.product]);
  return list;
}

inline Dataset DatasetOf(std::vector<Order> orders) {
  std::ranges::stable_sort(orders, {}, &Order::customer_id);
  DatasetBuilder builder;
  for (const Order& order : orders) builder.Add(order, absl::UnixEpoch());
  return builder.Finish();
}

// Self-loops too.
inline reference::Weights WeightsOf(const Graph& graph) {
  reference::Weights weights;
  for (Product source = 0; source < graph.size(); ++source) {
    for (const Edge& edge : graph.HeaviestEdges(source))
      weights[{graph.ids()[source], graph.ids()[edge.target]}] = edge.weight;
    if (graph.SelfLoop(source) > 0)
      weights[{graph.ids()[source], graph.ids()[source]}] = graph.SelfLoop(source);
  }
  return weights;
}

// o_i is under the pair (i, i), and T_ij under (i, j).
using BasketTable = std::map<std::pair<reference::Id, reference::Id>, int>;

inline BasketTable BasketTableOf(const Graph& graph) {
  BasketTable table;

  for (Product i = 0; i < graph.size(); ++i) {
    const std::string& id = graph.ids()[i];
    if (graph.baskets().orders(i) > 0) table[{id, id}] = graph.baskets().orders(i);
    graph.baskets().row(i).ForEach([&](Product j, Counts counts) {
      table[{id, graph.ids()[j]}] = counts.forward;
    });
  }
  return table;
}

inline BasketTable BasketTableOf(const reference::Shop& shop) {
  BasketTable table = shop.shared_orders;
  for (const auto& [id, orders] : shop.basket_orders) table[{id, id}] = orders;

  return table;
}

struct MemoryShop {
  explicit MemoryShop(const std::vector<Order>& orders, Model model = Model::kShop)
      : builder(model, &ids) {
    GraphChange change(model);
    const Dataset data = DatasetOf(orders);
    for (uint32_t customer = 0; customer < data.customers(); ++customer) {
      const std::vector<Order> own = data.OrdersOf(customer);
      const CustomerState state =
          Replay(model, PointersTo(own), [&](std::string_view id) { return ids.Add(id); });
      histories[own[0].customer_id] = state.history;
      change.Replace({}, state);
      change.AddBaskets(PointersTo(own), ids);
    }
    builder.Apply(change);
    graph = builder.Publish();
  }

  void List(const std::string& id, const Listing& listing) {
    catalog = catalog.With({{{ids.Add(id), listing}}}, ids);
    indexed.reset();
    if (catalog.families()->empty() && graph->families().empty()) return;
    builder.SetFamilies(catalog.families());
    graph = builder.Publish();
  }

  Query QueryFor(Method method, const reference::Ids& history) const {
    return {.method = method,
            .history =
                NumberHistory(ids, std::vector<std::string_view>(history.begin(), history.end()))};
  }

  // Set `indexed` to null after a change that List() did not make.
  ShopView View() const {
    if (!indexed) {
      indexed = SimilarityIndex::Build(catalog, ids,
                                       SimilarityIndex::NamesAmong(graph->best_sellers(), ids),
                                       /*with_neighbours=*/true);
    }
    return {*graph,   catalog,
            *indexed, scorer ? &*scorer : nullptr,
            co_views, visit_scorer ? &*visit_scorer : nullptr};
  }

  Answer Ask(const Query& query) const { return Recommend(View(), query); }
  reference::Ids Listed(const Query& query) const { return IdsOf(Ask(query), ids); }

  ProductIds ids;
  GraphBuilder builder;
  std::shared_ptr<const Graph> graph;
  Catalog catalog;
  std::optional<Scorer> scorer;
  CoViews co_views;
  std::optional<Scorer> visit_scorer;
  mutable std::optional<SimilarityIndex> indexed;
  std::map<std::string, std::vector<OwnedProduct>> histories;
};

}  // namespace rosenets
