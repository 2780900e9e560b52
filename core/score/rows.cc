#include "core/score/rows.h"

#include <algorithm>

#include "core/base/cpu.h"

namespace rosenets {

Rows::Rows(const Graph& graph, const Query& query, std::span<const OwnedProduct> history,
           const RowLengths& lengths, size_t favoured)
    : graph_(graph), lengths_(lengths), whole_(query.narrowed()) {
  for (size_t age = 1; age <= std::min(history.size(), Constants::kRecentProducts); ++age) {
    const Product product = history[age - 1].product;
    const std::span<const Row::HeadEdge> edges = graph.head(product).First(lengths.OfHistory(age));
    if (edges.empty()) continue;
    Prefetch(product, edges.size());
    sources_.push_back({product, static_cast<uint32_t>(age), edges,
                        1 / (Divisor(product) * static_cast<double>(age))});
  }
  if (favoured == 0) return;
  std::array<double, 2> strongest{};  // Of the favoured, and of the others.
  for (const Source& source : sources_) {
    double& most = strongest[source.age <= favoured ? 0 : 1];
    most = std::max(most, source.edges[0].strength * source.scale);
  }
  const double most = Constants::kStoredShare * strongest[0];
  for (Source& source : sources_) {
    if (source.age > favoured && most > 0 && strongest[1] > most)
      source.scale *= most / strongest[1];
  }
}

void Rows::Prefetch(Product source, size_t length) const {
  rosenets::Prefetch(graph_.head(source).First(length));
  __builtin_prefetch(&graph_.ids()[source]);
}

const double* Targets::From(Product source, size_t length) {
  const Graph& graph = rows_.graph();
  return Read(graph.row(source), graph.head(source).First(length), uint64_t{source} << 1);
}

const double* Targets::BasketsFrom(Product source, size_t length) {
  const Row& row = rows_.graph().baskets().row(source);
  return Read(row, row.head().first(std::min(length, row.head().size())),
              uint64_t{source} << 1 | 1);
}

const double* Targets::Read(const Row& row, std::span<const Row::HeadEdge> edges, uint64_t name) {
  const uint64_t key = name << 16 | (rows_.whole() ? 0 : edges.size());
  const size_t stride = 1 + size();
  const size_t index = std::ranges::find(sources_, key) - sources_.begin();
  if (index < sources_.size()) return strengths_.data() + index * stride + 1;
  sources_.push_back(key);
  if (strengths_.size() < sources_.size() * stride) strengths_.resize(2 * sources_.size() * stride);
  double* strengths = strengths_.data() + index * stride;
  std::fill_n(strengths, stride, 0.0);
  if (rows_.whole()) {
    row.ForEach([&](Product target, Counts counts) {
      strengths[places_[target]] = static_cast<double>(counts.strength());
    });
  } else {
    places_.Match(edges, strengths);
  }
  return strengths + 1;
}

}  // namespace rosenets
