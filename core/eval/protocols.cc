#include "core/eval/protocols.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"

#include "core/graph/graph_builder.h"

namespace rosenets {
namespace {

Experiment ExperimentOn(const Dataset& data) {
  Experiment experiment;
  experiment.families = data.FamiliesIn(*experiment.ids);
  experiment.similarity = *data.SimilarityIn(*experiment.ids);
  return experiment;
}

void RemoveFamily(Product family, const Families& families, const ProductIds& ids,
                  std::vector<Order>& orders) {
  for (Order& order : orders)
    std::erase_if(order.lines, [&](const Line& line) {
      return families.Of(ids.Find(line.product_id)) == family;
    });
  std::erase_if(orders, [](const Order& order) { return order.lines.empty(); });
}

// Finishes an experiment that has one graph.
absl::StatusOr<Experiment> WithOneFold(Experiment experiment, const Dataset& data, Model model,
                                       const GraphChange& learnt, std::vector<Case>&& cases,
                                       const std::string& if_empty) {
  if (cases.empty()) return absl::InvalidArgumentError(if_empty);
  GraphBuilder builder = data.BuilderIn(model, *experiment.ids);
  builder.Apply(learnt);
  Fold fold{builder.Publish(), std::move(cases)};
  experiment.products = fold.graph->best_sellers().size();
  experiment.edges = fold.graph->edges();
  experiment.cases = fold.cases.size();
  experiment.fold = [fold = std::move(fold)](int /*index*/) { return fold; };
  return experiment;
}

}  // namespace

absl::StatusOr<Experiment> LeaveOneOut(const Dataset& data, Model model) {
  Experiment experiment = ExperimentOn(data);
  GraphChange learnt(model);
  std::vector<Case> cases;
  for (uint32_t customer = 0; customer < data.customers(); ++customer) {
    std::vector<Order> orders = data.OrdersOf(customer);
    CustomerState state = StateOf(PointersTo(orders), model, *experiment.ids);
    const Families& families = *experiment.families;
    if (const std::optional<Product> last = TakeLastFamily(families, state)) {
      cases.push_back({state.history, {*last}, CountOrders(PointersTo(orders))});
      RemoveFamily(families.Of(*last), families, *experiment.ids, orders);
    }
    learnt.Replace({}, state);
    // Only a scorer that was trained on orders with times reads basket counts.
    if (data.untimed_orders() < data.orders())
      learnt.AddBaskets(PointersTo(orders), *experiment.ids);
  }
  experiment.training = [&data, model, ids = experiment.ids.get(), families = experiment.families] {
    return data.Edited([&](uint32_t /*customer*/, std::vector<Order>& orders) {
      CustomerState state = StateOf(PointersTo(orders), model, *ids);
      if (const std::optional<Product> last = TakeLastFamily(*families, state))
        RemoveFamily(families->Of(*last), *families, *ids, orders);
    });
  };
  return WithOneFold(
      std::move(experiment), data, model, learnt, std::move(cases),
      "No customer has two products, so there is none to hold out. Use a file with more orders.");
}

absl::StatusOr<Experiment> PaperExperiment(const Dataset& data, Model model,
                                           PaperProtocol protocol) {
  Experiment experiment = ExperimentOn(data);
  std::vector<CustomerState> states;
  absl::flat_hash_map<Product, uint32_t> buyers;
  for (uint32_t customer = 0; customer < data.customers(); ++customer) {
    const std::vector<Order> orders = data.OrdersOf(customer);
    states.push_back(StateOf(PointersTo(orders), model, *experiment.ids));
    for (const OwnedProduct& owned : states.back().history) ++buyers[owned.product];
  }
  GraphChange everyone(model);
  std::vector<CustomerState> scored;
  for (CustomerState& state : states) {
    RemoveFrom(state, [&](Product product) { return buyers[product] < protocol.min_buyers; });
    everyone.Replace({}, state);
    if (state.sequence.size() >= std::max(protocol.min_length, PaperProtocol::kGiven + 1))
      scored.push_back(std::move(state));
  }
  if (scored.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("No customer has ", protocol.min_length, " of the products with at least ",
                     protocol.min_buyers, " buyers. Lower --min-length or --min-buyers."));
  }

  const auto builder = std::make_shared<GraphBuilder>(data.BuilderIn(model, *experiment.ids));
  builder->Apply(everyone);
  const std::shared_ptr<const Graph> whole = builder->Publish();
  experiment.products = whole->best_sellers().size();
  experiment.edges = whole->edges();
  experiment.cases = scored.size();
  experiment.folds = PaperProtocol::kFolds;
  experiment.fold = [=, scored = std::move(scored)](int index) {
    Fold fold;
    GraphChange leave(model);
    GraphChange come_back(model);
    for (size_t i = index; i < scored.size(); i += PaperProtocol::kFolds) {
      leave.Replace(scored[i], {});
      come_back.Replace({}, scored[i]);
      const std::span<const Product> sequence = scored[i].sequence;
      Case& one =
          fold.cases.emplace_back(Case{{}, Distinct(sequence.subspan(PaperProtocol::kGiven))});
      for (const Product product : sequence.first(PaperProtocol::kGiven))
        one.history.push_back({product, 1});
    }
    builder->Apply(leave);
    fold.graph = builder->Publish();
    builder->Apply(come_back);
    return fold;
  };
  return experiment;
}

absl::StatusOr<Experiment> TimeSplit(const Dataset& data, Model model, absl::Time split,
                                     bool repeats) {
  Experiment experiment = ExperimentOn(data);
  GraphChange learnt(model);
  std::vector<Case> cases;
  for (uint32_t customer = 0; customer < data.customers(); ++customer) {
    const std::vector<Order> orders = data.OrdersOf(customer);
    std::vector<const Order*> before;
    std::vector<const Order*> after;
    for (const Order& order : orders) (order.time < split ? before : after).push_back(&order);
    const CustomerState known = StateOf(before, model, *experiment.ids);
    learnt.Replace({}, known);
    learnt.AddBaskets(before, *experiment.ids);
    if (known.history.empty()) continue;

    std::vector<Product> truth = Distinct(StateOf(after, model, *experiment.ids).sequence);
    absl::flat_hash_set<Product> held;
    for (const OwnedProduct& owned : known.history)
      held.insert(experiment.families->Of(owned.product));
    if (!repeats)
      std::erase_if(
          truth, [&](Product product) { return held.contains(experiment.families->Of(product)); });
    if (truth.empty()) continue;
    cases.push_back({known.history, std::move(truth), CountOrders(before)});
  }
  experiment.training = [&data, split] {
    return data.Edited([&](uint32_t /*customer*/, std::vector<Order>& orders) {
      std::erase_if(orders, [&](const Order& order) { return order.time >= split; });
    });
  };
  return WithOneFold(
      std::move(experiment), data, model, learnt, std::move(cases),
      absl::StrCat(
          "No named customer bought both before and after ",
          absl::FormatTime("%Y-%m-%d", split, absl::UTCTimeZone()),
          ". Choose another --split, or for a file without times, --protocol leave-one-out."));
}

absl::StatusOr<Experiment> ReplayExperiment(const Dataset& data, Model model) {
  constexpr size_t kLearntPercent = 70;
  constexpr size_t kMostLists = 30'000;
  const auto timeline = std::make_shared<const Timeline>(data);
  const size_t first = data.orders() * kLearntPercent / 100;
  if (first == 0 || data.untimed_orders() > first) {
    return absl::InvalidArgumentError(
        "A replay needs orders with times. For a file without them, use --protocol leave-one-out.");
  }
  Experiment experiment = ExperimentOn(data);
  experiment.folds = 0;
  const bool has_events = data.events().size() > 0;
  experiment.replay = [=, ids = experiment.ids.get()](VisitCase visit, KeepGoing keep_going) {
    const double share = has_events ? 0.5 : 1;
    timeline->Replay({model, first, kMostLists, /*counts_every_order=*/true}, *ids, visit,
                     [&](double done) { return keep_going(share * done); });
    if (has_events)
      timeline->Replay({.model = model, .first = first, .lists = kMostLists, .visits = true}, *ids,
                       visit, [&](double done) { return keep_going(share + share * done); });
  };
  for (Product product = 0; product < data.events().products().size(); ++product)
    experiment.ids->Add(data.events().products()[product]);
  experiment.training = [=] { return timeline->Prefix(first); };
  for (uint32_t customer = 0; customer < data.customers(); ++customer) {
    for (const Order& order : data.OrdersOf(customer)) {
      for (const Line& line : order.lines) experiment.ids->Add(line.product_id);
    }
  }
  return experiment;
}

absl::Time DefaultSplit(const Dataset& data) {
  std::vector<absl::Time> times;
  for (uint32_t customer = 0; customer < data.customers(); ++customer) {
    const std::vector<Order> orders = data.OrdersOf(customer);
    for (const Order& order : orders) times.push_back(order.time.value_or(absl::UnixEpoch()));
  }
  if (times.empty()) return absl::UnixEpoch();
  const auto place = times.begin() + std::ssize(times) * 9 / 10;
  std::ranges::nth_element(times, place);
  return absl::FromCivil(absl::ToCivilDay(*place, absl::UTCTimeZone()), absl::UTCTimeZone());
}

}  // namespace rosenets
