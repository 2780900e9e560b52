#include "core/score/similarity_index.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"

#include "core/base/portable_math.h"
#include "core/base/text.h"

namespace rosenets {

const SimilarityIndex& SimilarityIndex::Empty() {
  static const SimilarityIndex empty;
  return empty;
}

std::vector<Product> SimilarityIndex::NamesAmong(std::span<const Product> sold,
                                                 const ProductIds& ids) {
  const auto has_space = [&](Product product) {
    return ids[product].find(' ') != std::string::npos;
  };
  if (2 * std::ranges::count_if(sold, has_space) <= std::ssize(sold)) return {};
  return ids.Merge({}, {sold.begin(), sold.end()});
}

std::optional<SimilarityIndex> SimilarityIndex::Build(const Catalog& catalog, const ProductIds& ids,
                                                      std::span<const Product> names,
                                                      bool with_neighbours, Wanted wanted) {
  SimilarityIndex index;
  absl::flat_hash_map<std::pair<bool, std::string>, uint32_t> numbers;
  std::vector<std::vector<uint32_t>> terms_of;
  absl::flat_hash_set<Product> titled;
  absl::flat_hash_map<std::string, Product> first_by_title;
  const auto add = [&](Product family, bool is_word, std::string text) {
    const auto [entry, is_new] =
        numbers.try_emplace({is_word, std::move(text)}, index.terms_.size());
    if (is_new) index.terms_.push_back({.is_word = is_word});
    if (terms_of.size() <= family) terms_of.resize(family + 1);
    terms_of[family].push_back(entry->second);
  };
  const auto add_title = [&](Product family, const std::string& title) {
    if (title.empty() || !titled.insert(family).second) return;
    const auto [first, is_new] = first_by_title.try_emplace(WithoutCaseAndSpaces(title), family);
    if (!is_new && !first->first.empty()) index.AddNamesake(first->second, family);
    for (std::string& word : WordsOf(title)) {
      if (!std::ranges::all_of(word, absl::ascii_isdigit)) add(family, true, std::move(word));
    }
  };
  for (const Product member : catalog.products()) {
    if (!wanted()) return std::nullopt;
    const Product family = catalog.families()->Of(member);
    add_title(family, catalog.FamilyTitle(member));
    for (const std::string& category : WithAncestors(catalog.Find(member).categories))
      add(family, false, category);
  }
  const auto add_ids_as_titles = [&](const auto& products) {
    for (const Product member : products) add_title(catalog.families()->Of(member), ids[member]);
  };
  add_ids_as_titles(names);
  if (!names.empty()) add_ids_as_titles(catalog.products());
  for (std::vector<uint32_t>& terms : terms_of) {
    std::ranges::sort(terms);
    terms.erase(std::ranges::unique(terms).begin(), terms.end());
  }
  index.Invert(terms_of);
  if (with_neighbours && !index.FindNeighbours(ids, wanted)) return std::nullopt;
  return index;
}

void SimilarityIndex::AddNamesake(Product first, Product family) {
  namesakes_.resize(std::max<size_t>({namesakes_.size(), first + 1, family + 1}));
  if (namesakes_[first].next == kUnknownProduct) namesakes_[first] = {first, first};
  namesakes_[family] = {first, std::exchange(namesakes_[first].next, family)};
}

void SimilarityIndex::Invert(const std::vector<std::vector<uint32_t>>& terms_of) {
  constexpr double kUnit = 1 << 20;
  size_t families = 0;
  for (const std::vector<uint32_t>& terms : terms_of) {
    families += terms.empty() ? 0 : 1;
    for (const uint32_t term : terms) ++terms_[term].families;
  }
  uint32_t end = 0;
  for (Term& term : terms_) {
    const double weight = Ln(1 + static_cast<float>(families) / static_cast<float>(term.families));
    term.square = static_cast<uint32_t>(kUnit * weight * weight);
    term.first = end += term.families;  // It moves down as the postings are filled.
  }
  postings_.resize(end);
  family_terms_.reserve(end);
  for (Product family = 0; family < terms_of.size(); ++family) {
    starts_.push_back(family_terms_.size());
    uint64_t squares = 0;
    for (const uint32_t term : terms_of[family]) {
      postings_[--terms_[term].first] = family;
      family_terms_.push_back(term);
      squares += terms_[term].square;
    }
    lengths_.push_back(std::sqrt(static_cast<double>(squares)));
    categorised_.push_back(std::ranges::any_of(
        terms_of[family], [&](uint32_t term) { return !terms_[term].is_word; }));
  }
  starts_.push_back(family_terms_.size());
}

bool SimilarityIndex::FindNeighbours(const ProductIds& ids, Wanted wanted) {
  Workspace workspace;
  workspace.flags.resize(lengths_.size());
  neighbours_.reserve(lengths_.size() *
                      Constants::kNeighbours);  // Growing would leave holes in the heap.
  for (Product family = 0; family < lengths_.size(); ++family) {
    if (!wanted()) return false;
    neighbour_starts_.push_back(neighbours_.size());
    std::vector<Pool::Member> nearest = Search(
        family, /*enough=*/0, [&](Product other) { return other != family; }, workspace);
    KeepBest(Constants::kNeighbours, ids, nearest);
    for (const auto [other, similarity] : nearest)
      neighbours_.push_back({other, static_cast<float>(similarity)});
  }
  neighbour_starts_.push_back(neighbours_.size());
  return true;
}

std::vector<Pool::Member> SimilarityIndex::Search(Product family, size_t enough,
                                                  absl::FunctionRef<bool(Product)> allowed,
                                                  Workspace& workspace,
                                                  size_t most_searched) const {
  struct Match {
    Product product;
    bool shares_category = false;
    uint64_t shared = 0;

    void Add(const Term& term) {
      shared += term.square;
      shares_category |= !term.is_word;
    }
  };
  std::vector<uint32_t> terms(TermsOf(family).begin(), TermsOf(family).end());
  std::ranges::stable_sort(terms, {}, [&](uint32_t term) { return terms_[term].families; });

  ProductMap<Match> matches(workspace);
  std::vector<Pool::Member> members;
  for (const uint32_t number : terms) {
    const Term& term = terms_[number];
    if (term.families > (members.size() >= enough ? kCommonTerm : most_searched)) {
      for (Match& match : matches.entries()) {
        if (std::ranges::binary_search(TermsOf(match.product), number)) match.Add(term);
      }
      continue;
    }
    for (const Product other : std::span(postings_).subspan(term.first, term.families)) {
      Match& match = matches[other];
      if (match.shared == 0 && allowed(other)) members.push_back({other, 0});
      match.Add(term);
    }
  }
  for (auto& [other, similarity] : members) {
    const Match& match = matches[other];
    similarity =
        std::min(1.0, static_cast<double>(match.shared) / (lengths_[family] * lengths_[other]));
    // Across unrelated categories, a shared word or two is an accident: a zip hoodie and zip bags.
    if (!match.shares_category && categorised_[family] && categorised_[other])
      similarity *= similarity / 2;
  }
  return members;
}

bool SimilarityIndex::ShareTerm(Product a, Product b, bool word) const {
  return std::ranges::any_of(TermsOf(a), [&](uint32_t term) {
    return terms_[term].is_word == word && std::ranges::binary_search(TermsOf(b), term);
  });
}

}  // namespace rosenets
