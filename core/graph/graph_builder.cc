#include "core/graph/graph_builder.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_set.h"

#include "core/base/hash.h"
#include "core/graph/availability.h"
#include "core/graph/by_product.h"
#include "core/shop/fees.h"

namespace rosenets {
namespace {

uint64_t HashProduct(uint64_t id_hash, ProductCounts counts) {
  if (counts.buyers == 0 && counts.visits == 0) return 0;
  return Mix(Mix(id_hash, counts.buyers), counts.visits);
}

// Returns the families whose rows change when these products leave those that they had `before`.
std::vector<Product> AffectedFamilies(const Graph& graph, std::span<const Product> moved,
                                      const Families& before) {
  absl::flat_hash_set<Product> affected;
  const auto add = [&](Product product, Counts /*edge*/) {
    affected.insert(graph.families().Of(product));
  };
  bool has_sales = false;
  for (const Product product : moved) {
    if (graph.counts(product) == ProductCounts() && graph.baskets().orders(product) == 0 &&
        graph.baskets().row(product).size() == 0)
      continue;
    has_sales = true;
    affected.insert({before.Of(product), graph.families().Of(product)});
    graph.row(product).ForEach(add);
    graph.baskets().row(product).ForEach(add);
  }
  // Only in the shop model does a row also name the products that have an edge to it.
  for (Product product = 0; has_sales && graph.model() != Model::kShop && product < graph.size();
       ++product) {
    if (graph.row(product).size() > 0) add(product, {});
  }
  return {affected.begin(), affected.end()};
}

}  // namespace

GraphBuilder::GraphBuilder(Model model, const ProductIds* ids)
    : gap_weights_(GapWeights(model)), editor_(ids), next_(model, ids) {
  next_.version_ = 1;
}

void GraphBuilder::Restore(Product product, ProductCounts counts,
                           std::span<const StoredEdge> edges) {
  Grow();
  SetCounts(product, counts);
  SetRow(product, editor_.Build(product, edges, next_.totals_), [](const auto& /*none*/) {});
}

void GraphBuilder::RestoreBaskets(Product product, uint32_t orders,
                                  std::span<const StoredEdge> pairs) {
  next_.baskets_.Restore(product, orders, pairs, editor_);
}

void GraphBuilder::RestoreCustomers(uint64_t customers) { next_.customers_ = customers; }

void GraphBuilder::RestoreSales(const CustomerState& state) {
  Grow();
  for (const OwnedProduct& owned : state.history) {
    if (owned.day != 0) ledger_.Add({owned.product, owned.day, +1});
  }
  if (!state.sequence.empty()) ledger_.Add({state.sequence.back(), +1}, next_.sales_);
}

void GraphBuilder::SetFamilies(std::shared_ptr<const Families> families,
                               AfterEachRow after_each_row) {
  if (families == next_.families_) return;
  Grow();
  const std::shared_ptr<const Families> before =
      std::exchange(next_.families_, std::move(families));
  next_.by_family_ = nullptr;
  if (next_.families().empty()) return by_family_.reset();
  if (by_family_ == nullptr) by_family_ = WithoutFamilies();
  by_family_->Regroup(*this, *before, after_each_row);
}

// A copy that shares all rows.
std::unique_ptr<GraphBuilder> GraphBuilder::WithoutFamilies() const {
  auto copy = std::make_unique<GraphBuilder>(next_.model(), &next_.ids());
  copy->editor_ = editor_;
  copy->ledger_ = ledger_;
  copy->unranked_ = unranked_;
  copy->next_ = next_;
  copy->next_.catalog_day_ = 0;
  copy->next_.families_ = std::make_shared<Families>();
  copy->next_.leading_ = std::make_shared<Graph::Leading>();
  return copy;
}

void GraphBuilder::Regroup(const GraphBuilder& products, const Families& before,
                           AfterEachRow after_each_row) {
  Grow();
  const Graph& graph = products.next_;
  const std::vector<Product> moved = graph.families().MovedSince(before);
  for (const Product product : moved) {
    const Product from = before.Of(product);
    const Product to = graph.families().Of(product);
    ledger_.Move(products.ledger_, product, from, to);
    const auto ends = static_cast<int32_t>(graph.sales().sequence_ends(product));
    if (ends == 0) continue;
    ledger_.Add({from, -ends}, next_.sales_);
    ledger_.Add({to, ends}, next_.sales_);
  }
  for (const Product family : AffectedFamilies(graph, moved, before))
    SumFamily(graph, family, after_each_row);
}

void GraphBuilder::SumFamily(const Graph& products, Product family, AfterEachRow after_each_row) {
  const Families& families = products.families();
  ProductCounts sum;
  editor_.Subtract(next_.row(family));
  families.ForEachMember(family, [&](Product member) {
    const ProductCounts counts = products.counts(member);
    sum = {sum.buyers + counts.buyers, sum.repeat_buyers + counts.repeat_buyers,
           sum.visits + counts.visits};
    products.row(member).ForEach([&](Product target, Counts edge) {
      if (families.Of(target) != family) editor_.Add(families.Of(target), edge);
    });
  });
  SetCounts(family, sum);
  SetRow(family, editor_.Finish(family, next_.row(family), next_.totals_), after_each_row);
  next_.baskets_.SumFamily(products.baskets(), families, family, editor_,
                           [&](Product, auto outdated) { after_each_row(std::move(outdated)); });
}

void GraphBuilder::Apply(const GraphChange& change, AfterEachRow after_each_row) {
  ApplyCounts(change);
  ApplyRows(change, after_each_row);
}

void GraphBuilder::ApplyCounts(const GraphChange& change) {
  Grow();
  next_.customers_ += change.customers();
  for (const GraphChange::Buyers& gained : change.buyers()) {
    ProductCounts counts = next_.counts(gained.product);
    counts.buyers += gained.buyers;
    counts.repeat_buyers += gained.repeat_buyers;
    SetCounts(gained.product, counts);
  }
  for (const GraphChange::Sale& sale : change.sales()) ledger_.Add(sale);
  for (const GraphChange::End& end : change.ends()) ledger_.Add(end, next_.sales_);
  if (by_family_ != nullptr) by_family_->ApplyCounts(change.ByFamily(next_.families()));
}

void GraphBuilder::ApplyRows(const GraphChange& change, AfterEachRow after_each_row) {
  SumEachRow(change, [&](Product product) {
    SetRow(product, editor_.Finish(product, next_.row(product), next_.totals_), after_each_row);
    return true;
  });
  next_.baskets_.Apply(change.baskets(), editor_, [&](Product product, auto outdated) {
    next_.nodes_.Edit(product).changed_in = next_.version_;
    after_each_row(std::move(outdated));
  });
  if (by_family_ != nullptr)
    by_family_->ApplyRows(change.ByFamily(next_.families()), after_each_row);
}

bool GraphBuilder::BuildHeads(const GraphChange& change,
                              absl::FunctionRef<bool(double)> keep_going) {
  if (by_family_ != nullptr)
    return by_family_->BuildHeads(change.ByFamily(next_.families()), keep_going);
  return SumEachRow(change, [&](Product product) {
    const std::shared_ptr<const Row> row = editor_.Finish(product, Row(), next_.totals_);
    SetRow(product, row == nullptr ? nullptr : row->HeadOnly(), [](const auto& /*none*/) {});
    return keep_going(product / static_cast<double>(next_.size()));
  });
}

// Adds each row's changes to the editor in turn, and calls `finish`, which returns false to stop.
bool GraphBuilder::SumEachRow(const GraphChange& change, absl::FunctionRef<bool(Product)> finish) {
  Grow();
  if (change.segments().empty()) return true;
  const ByProduct<Visit> visits(next_.size(), [&](auto emit) {
    for (uint32_t s = 0; s < change.segments().size(); ++s) {
      const GraphChange::Segment& segment = change.segments()[s];
      for (uint32_t place = 0; place < segment.size; ++place)
        emit(change.steps()[segment.offset + place], {s, place});
    }
  });
  for (Product product = 0; product < next_.size(); ++product) {
    if (visits[product].empty()) continue;
    ProductCounts counts = next_.counts(product);
    for (const Visit visit : visits[product]) AddPairs(change, visit, counts);
    SetCounts(product, counts);
    if (!finish(product)) return false;
  }
  return true;
}

void GraphBuilder::ApplyIfLarge(GraphChange& change) {
  constexpr size_t kManySteps = 20'000'000;
  if (change.size() < kManySteps) return;
  Apply(change);
  change = GraphChange(next_.model());
}

std::shared_ptr<const Graph> GraphBuilder::Publish() {
  Rank();
  if (catalog_ != nullptr) next_.catalog_day_ = DayOfCatalog(next_, *catalog_);
  auto graph = std::make_shared<Graph>(next_);
  if (by_family_ != nullptr) graph->by_family_ = by_family_->Publish();
  ++next_.version_;
  next_.leading_ = std::make_shared<Graph::Leading>();
  return graph;
}

const Graph& GraphBuilder::Draft() {
  ledger_.Settle(next_.sales_);
  // A pointer that owns nothing.
  if (by_family_ != nullptr) next_.by_family_ = {std::shared_ptr<void>(), &by_family_->Draft()};
  return next_;
}

void GraphBuilder::Rank() {
  RankBestSellers();
  ledger_.RankTrending(next_.ids(), next_.sales_);
  if (by_family_ != nullptr) by_family_->Rank();
}

void GraphBuilder::Grow() {
  const size_t products = next_.ids().size();
  for (; next_.size_ < products; ++next_.size_) {
    if (next_.model() == Model::kShop && NamesAFee(next_.ids()[next_.size_]))
      next_.fee_ids_.Edit(next_.size_) = true;
  }
  ledger_.Grow(products);
  editor_.Grow(products);
  unranked_.Grow(products);
}

// Adds the pairs that one step of a sequence is part of to the row being edited.
void GraphBuilder::AddPairs(const GraphChange& change, Visit visit, ProductCounts& counts) {
  const GraphChange::Segment segment = change.segments()[visit.segment];
  const Product* steps = &change.steps()[segment.offset];
  const uint32_t at = visit.place;
  const uint32_t window = Window(next_.model());
  const auto sign = static_cast<uint64_t>(int64_t{segment.sign});

  if (at >= segment.begin && at < segment.end) counts.visits += sign;
  if (at < segment.end) {
    const uint32_t end = std::min(segment.size, at + window + 1);
    for (uint32_t later = std::max(at + 1, segment.begin); later < end; ++later) {
      if (steps[later] == steps[at]) continue;
      editor_.Add(steps[later], {.forward = sign * gap_weights_[later - at]});
    }
  }
  if (at >= segment.begin && next_.model() == Model::kShop) {
    const uint32_t end = std::min(at, segment.end);
    for (uint32_t earlier = at - std::min(at, window); earlier < end; ++earlier) {
      if (steps[earlier] == steps[at]) continue;
      editor_.Add(steps[earlier], {.backward = sign * gap_weights_[at - earlier]});
    }
  }
}

void GraphBuilder::SetCounts(Product product, ProductCounts counts) {
  const ProductCounts before = next_.counts(product);
  if (counts == before) return;
  const uint64_t id_hash = next_.ids().Hash(product);
  next_.totals_.digest += HashProduct(id_hash, counts) - HashProduct(id_hash, before);
  if (counts.buyers != before.buyers) unranked_.Add(product);
  if ((counts.buyers == 0) != (before.buyers == 0)) next_.sold_digest_ ^= id_hash;
  next_.purchases_ += int64_t{counts.buyers} - before.buyers;
  next_.buyers_.Edit(product) = counts.buyers;
  Graph::Node& node = next_.nodes_.Edit(product);
  node.visits = counts.visits;
  node.repeat_buyers = counts.repeat_buyers;
  node.changed_in = next_.version_;
}

// `edited` is null if the row stays as it is. Its divisor may have changed all the same.
void GraphBuilder::SetRow(Product product, std::shared_ptr<const Row> edited,
                          AfterEachRow after_each_row) {
  if (edited != nullptr) {
    next_.nodes_.Edit(product).changed_in = next_.version_;
    after_each_row(std::exchange(next_.nodes_.Edit(product).row, std::move(edited)));
  }
  const Row& row = next_.row(product);
  next_.heads_.Edit(product) = {row.head(), std::ldexp(next_.divisor(product), -row.head_shift())};
}

void GraphBuilder::RankBestSellers() {
  unranked_.Rerank(
      next_.best_sellers_, [&](Product product) { return next_.buyers(product) > 0; },
      [&](Product a, Product b) { return next_.SellsBetter(a, b); });
}

}  // namespace rosenets
