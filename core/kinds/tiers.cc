#include "core/kinds/tiers.h"

#include <algorithm>

namespace rosenets {

Tiers::Tiers(const ListContext& list, size_t enough) {
  constexpr size_t kSources = 5;  // The latest, for similar products.
  constexpr size_t kMostSimilar = 1'000;
  const std::span<const OwnedProduct> history = list.eligibility.history();
  const size_t requested = list.eligibility.requested();
  for (const auto& [begin, end] :
       {std::pair<size_t, size_t>(0, requested), {requested, history.size()}}) {
    if (begin == end || entries_.size() >= enough) continue;
    AddBought(list, begin + 1, end);
    if (entries_.size() < enough)
      AddSimilar(list, history.subspan(begin, std::min(end - begin, kSources)),
                 std::min(enough, kMostSimilar));
  }
}

void Tiers::Add(Product product, Product source, std::optional<double> rank) {
  if (entries_.try_emplace(product, Entry{tiers_.size() - 1, source, rank}).second)
    tiers_.back().push_back(product);
}

void Tiers::AddBought(const ListContext& list, size_t first_age, size_t last_age) {
  tiers_.emplace_back();
  for (size_t age = first_age; list.query.allow_repeats && age <= last_age; ++age) {
    const Product product = list.eligibility.history()[age - 1].product;
    if (list.eligibility.AllowsRepeat(product)) Add(product, product);
  }
  for (const Rows::Source& source : list.rows.sources()) {
    if (source.age < first_age || source.age > last_age) continue;
    list.rows.ForEachBlock(source, [&](const auto& edges) {
      for (const auto& edge : edges) {
        if (list.eligibility.AllowsNew(edge.target)) Add(edge.target, source.product);
      }
    });
  }
}

void Tiers::AddSimilar(const ListContext& list, std::span<const OwnedProduct> sources,
                       size_t count) {
  tiers_.emplace_back();
  const std::vector<Lookalike> lookalikes =
      SimilarToAny(list, sources, count, [&](Product product) {
        return list.eligibility.AllowsNew(product) && !entries_.contains(product);
      });
  for (size_t place = 0; place < lookalikes.size(); ++place)
    Add(lookalikes[place].product, lookalikes[place].source, 1 / (2 + static_cast<double>(place)));
}

const Tiers::Entry* Tiers::Find(Product product) const {
  const auto found = entries_.find(product);
  return found == entries_.end() ? nullptr : &found->second;
}

double Tiers::PriorityOf(const Pool::Member& member, double ceiling) const {
  const Entry* entry = Find(member.product);
  const size_t tier = entry == nullptr ? tiers_.size() : entry->tier;
  if (tier == 0) return member.alone;
  for (size_t above = 1; above < tier; ++above) ceiling /= tiers_[above].empty() ? 1 : 2;
  const double squeezed = member.alone / (member.alone + ceiling);
  return ceiling * (entry == nullptr ? squeezed : (1 + entry->rank.value_or(squeezed)) / 2);
}

}  // namespace rosenets
