#include "core/score/similar_titles.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

#include "core/base/portable_math.h"
#include "core/base/text.h"
#include "core/shop/model.h"

namespace rosenets {
namespace {

// Titles are known by their places. Squared weights are whole numbers, so their sums are exact.
class WordIndex {
 public:
  struct Match {
    uint32_t title;
    float similarity;
  };

  void Add(std::string_view text) {
    std::vector<uint32_t> own;
    for (std::string& word : WordsOf(text)) {
      const auto [entry, is_new] = numbers_.try_emplace(std::move(word), words_.size());
      if (is_new) words_.emplace_back();
      words_[entry->second].titles.push_back(titles_.size());
      own.push_back(entry->second);
    }
    titled_ += own.empty() ? 0 : 1;
    titles_.push_back(std::move(own));
  }

  void Weigh() {
    constexpr double kUnit = 1 << 20;
    for (Word& word : words_) {
      const double weight =
          Ln(static_cast<float>(titled_) / static_cast<float>(word.titles.size()));
      if (word.titles.size() <= SimilarTitles::kCommonestWord)
        word.square = static_cast<uint64_t>(kUnit * weight * weight);
    }
    for (const std::vector<uint32_t>& own : titles_) {
      uint64_t squares = 0;
      for (const uint32_t word : own) squares += words_[word].square;
      lengths_.push_back(std::sqrt(static_cast<double>(squares)));
    }
    shared_.resize(titles_.size());
  }

  // Good until the next call.
  std::span<const Match> Nearest(uint32_t title) {
    matches_.clear();
    for (const uint32_t word : titles_[title]) {
      if (words_[word].square == 0) continue;
      for (const uint32_t other : words_[word].titles) {
        if (other == title) continue;
        if (shared_[other] == 0) matches_.push_back({other});
        shared_[other] += words_[word].square;
      }
    }
    for (auto& [other, similarity] : matches_) {
      similarity = static_cast<float>(static_cast<double>(std::exchange(shared_[other], 0)) /
                                      (lengths_[title] * lengths_[other]));
    }
    const size_t count = std::min(matches_.size(), Constants::kSimilarTitles);
    std::ranges::partial_sort(matches_, matches_.begin() + static_cast<ptrdiff_t>(count),
                              [](const Match& a, const Match& b) {
                                return a.similarity != b.similarity ? a.similarity > b.similarity
                                                                    : a.title < b.title;
                              });
    return std::span(matches_).first(count);
  }

 private:
  struct Word {
    std::vector<uint32_t> titles;
    uint64_t square = 0;  // Of its weight.
  };

  absl::flat_hash_map<std::string, uint32_t> numbers_;
  std::vector<Word> words_;
  std::vector<std::vector<uint32_t>> titles_;
  size_t titled_ = 0;
  std::vector<double> lengths_;
  std::vector<uint64_t> shared_;  // Zero between calls.
  std::vector<Match> matches_;
};

}  // namespace

std::optional<SimilarTitles> SimilarTitles::Find(const Catalog& catalog,
                                                 absl::FunctionRef<bool()> wanted) {
  const Families& families = *catalog.families();
  std::vector<Product> titles;
  absl::flat_hash_set<Product> titled;
  WordIndex index;
  for (const Product member : catalog.products()) {
    if (!wanted()) return std::nullopt;
    const Product family = families.Of(member);
    const std::string& title = catalog.FamilyTitle(member);
    if (title.empty() || !titled.insert(family).second) continue;
    titles.push_back(family);
    index.Add(title);
  }
  index.Weigh();
  SimilarTitles similar_titles;
  // Growing would leave holes in the heap.
  similar_titles.neighbours_.reserve(titles.size() * Constants::kSimilarTitles);
  for (uint32_t place = 0; place < titles.size(); ++place) {
    if (!wanted()) return std::nullopt;
    const Product product = titles[place];
    const std::span<const WordIndex::Match> nearest = index.Nearest(place);
    if (similar_titles.spans_.size() <= product) similar_titles.spans_.resize(product + 1);
    similar_titles.spans_[product] = {static_cast<uint32_t>(similar_titles.neighbours_.size()),
                                      static_cast<uint32_t>(nearest.size())};
    for (const auto& [other, similarity] : nearest)
      similar_titles.neighbours_.push_back({titles[other], similarity});
  }
  return similar_titles;
}

}  // namespace rosenets
