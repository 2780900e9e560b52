#include "core/graph/row_editor.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "core/base/hash.h"

namespace rosenets {
namespace {

// Calls visit(place) for each set bit, lowest first, and clears the word.
template <typename Visit>
void DrainBits(uint64_t& word, Visit visit) {
  for (uint64_t bits = std::exchange(word, 0); bits != 0; bits &= bits - 1) {
    visit(std::countr_zero(bits));
  }
}

void Count(uint64_t pair_hash, Counts counts, int64_t sign, GraphTotals& totals) {
  if (counts == Counts()) return;
  totals.cells += sign;
  totals.edges += counts.forward > 0 ? sign : 0;
  totals.digest += sign * Mix(pair_hash + counts.backward, counts.forward);
}

}  // namespace

void RowEditor::Grow(size_t products) {
  while (hashes_.size() < products) hashes_.push_back(ids_->Hash(hashes_.size()));
  changes_.resize(products);
  touched_.resize(products / 64 + 1);
  touched_words_.resize(products / 4096 + 1);
}

// It costs a pass over the products if any is new, so it waits until a row needs it.
void RowEditor::RankIds() {
  if (by_id_.size() == products()) return;
  std::vector<Product> added(products() - by_id_.size());
  std::iota(added.begin(), added.end(), by_id_.size());
  by_id_ = ids_->Merge(by_id_, std::move(added));
  ranks_.resize(products());
  for (uint32_t rank = 0; rank < products(); ++rank) ranks_[by_id_[rank]] = rank;
}

std::shared_ptr<const Row> RowEditor::Finish(Product source, const Row& row, GraphTotals& totals) {
  ListChanged();
  if (changed_.empty()) return nullptr;
  RankIds();
  auto next = std::make_shared<Row>();
  MergeCells(source, row, *next, totals);
  if (!PatchHead(row, *next)) SelectHead(*next);
  for (const Product target : changed_) changes_[target] = {};
  return next;
}

std::shared_ptr<const Row> RowEditor::Build(Product source, std::span<const StoredEdge> edges,
                                            GraphTotals& totals) {
  RankIds();
  auto row = std::make_shared<Row>();
  row->cells_.reserve(edges.size());
  for (const auto& [target, counts] : edges) row->cells_.push_back(row->Pack(target, counts));
  GraphTotals sums = totals;
  for (const auto& [target, counts] : edges)
    Count(Mix(hashes_[source], hashes_[target]), counts, +1, sums);
  totals = sums;
  SelectHead(*row);
  return row;
}

void RowEditor::ListChanged() {
  changed_.clear();
  for (size_t group = 0; group < touched_words_.size(); ++group) {
    DrainBits(touched_words_[group], [&](int word_bit) {
      const size_t word = group * 64 + word_bit;
      DrainBits(touched_[word], [&](int bit) {
        const auto target = static_cast<Product>(word * 64 + bit);
        if (changes_[target] != Counts()) changed_.push_back(target);
      });
    });
  }
}

// Also leaves in ranked_ the changed edges that are no weaker than the old head's last.
void RowEditor::MergeCells(Product source, const Row& row, Row& next, GraphTotals& totals) {
  const bool all_in_head = row.head_.size() == row.size();
  const Ranked last =
      all_in_head ? Ranked{0, 0, 0} : Rank(row.head_.back().target, row.head_.back().strength);
  ranked_.clear();
  next.wide_ = row.wide_;
  bool wide_cell_left = false;
  if (cells_.size() < row.size() + changed_.size()) cells_.resize(row.size() + changed_.size());
  auto out = cells_.begin();
  auto in = row.cells_.begin();
  const auto end = row.cells_.end();

  for (const Product target : changed_) {
    constexpr int kRun = 8;
    for (; end - in >= kRun && in[kRun - 1].target < target; in += kRun) {
      out = std::copy_n(in, kRun, out);
    }
    while (in != end && in->target < target) *out++ = *in++;
    const Row::Cell cell = in != end && in->target == target ? *in++ : Row::Cell{target, 0};

    const Counts was = row.Unpack(cell);
    const Counts is = {was.forward + changes_[target].forward,
                       was.backward + changes_[target].backward};
    const uint64_t pair_hash = Mix(hashes_[source], hashes_[target]);
    Count(pair_hash, was, -1, totals);
    Count(pair_hash, is, +1, totals);

    const bool wide = (cell.counts & Row::kWide) != 0;
    if (is == Counts()) {
      wide_cell_left |= wide;
      continue;
    }
    if (wide) next.wide_[cell.counts - Row::kWide] = is;
    *out++ = wide ? cell : next.Pack(target, is);
    if (const Ranked edge = Rank(target, is.strength()); !(last < edge)) ranked_.push_back(edge);
  }
  next.cells_.assign(cells_.begin(), std::copy(in, end, out));

  if (wide_cell_left) {  // Give its place back.
    Row packed;
    for (Row::Cell& cell : next.cells_) cell = packed.Pack(cell.target, next.Unpack(cell));
    next.wide_ = std::move(packed.wide_);
  }
}

// Every edge outside the old head and ranked_ is weaker than all in them, so if those two fill the
// new head it is right. Returns false if they do not.
bool RowEditor::PatchHead(const Row& row, Row& next) {
  const size_t size = std::min(next.size(), Constants::kHeadEdges);
  if (ranked_.size() > size) {
    std::ranges::nth_element(ranked_, ranked_.begin() + static_cast<ptrdiff_t>(size), std::less());
    ranked_.resize(size);
  }
  std::sort(ranked_.begin(), ranked_.end());
  if (row.head_shift_ != 0 || (!ranked_.empty() && ranked_[0].strength > UINT32_MAX)) return false;

  next.head_.reserve(size);
  auto fresh = ranked_.begin();
  const auto take_fresh = [&] {
    next.head_.push_back({fresh->target, static_cast<uint32_t>(fresh->strength)});
    ++fresh;
  };
  for (const Row::HeadEdge& edge : row.head_) {
    if ((changes_[edge.target].forward | changes_[edge.target].backward) != 0) continue;
    while (next.head_.size() < size && fresh != ranked_.end() && fresh->strength >= edge.strength &&
           *fresh < Rank(edge.target, edge.strength)) {
      take_fresh();
    }
    if (next.head_.size() == size) break;
    next.head_.push_back(edge);
  }
  while (next.head_.size() < size && fresh != ranked_.end()) take_fresh();
  return next.head_.size() == size;
}

void RowEditor::SelectHead(Row& next) {
  // Whenever several heads' worth have gathered, the best of them set a bar for the rest.
  uint64_t bar = 0;
  ranked_.clear();
  next.ForEach([&](Product target, Counts counts) {
    if (counts.strength() < bar) return;
    ranked_.push_back(Rank(target, counts.strength()));
    if (ranked_.size() < 4 * Constants::kHeadEdges) return;
    std::nth_element(ranked_.begin(), ranked_.begin() + Constants::kHeadEdges - 1, ranked_.end());
    ranked_.resize(Constants::kHeadEdges);
    bar = ranked_.back().strength;
  });
  next.head_.resize(std::min(next.size(), Constants::kHeadEdges));
  if (next.head_.empty()) return;
  const auto end = ranked_.begin() + std::ssize(next.head_);
  std::nth_element(ranked_.begin(), end, ranked_.end());
  std::sort(ranked_.begin(), end);
  next.head_shift_ = static_cast<int>(std::bit_width(ranked_[0].strength >> 32));
  std::transform(ranked_.begin(), end, next.head_.begin(), [&](const Ranked& edge) {
    return Row::HeadEdge{edge.target, static_cast<uint32_t>(edge.strength >> next.head_shift_)};
  });
}

}  // namespace rosenets
