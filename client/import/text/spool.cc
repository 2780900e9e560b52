#include "client/import/text/spool.h"

#include <algorithm>
#include <array>
#include <queue>
#include <tuple>

#include "core/base/status_macros.h"

namespace rosenets {
namespace {

using Sizes = std::array<uint32_t, 2>;

struct Head {
  bool Read() {
    Sizes sizes;
    if (fread_unlocked(&sizes, sizeof sizes, 1, file) != 1) return false;
    key.resize(sizes[0]);
    value.resize(sizes[1]);
    return fread_unlocked(key.data(), 1, key.size(), file) == key.size() &&
           fread_unlocked(value.data(), 1, value.size(), file) == value.size();
  }

  FILE* file;
  std::string key;
  std::string value;
};

}  // namespace

absl::Status Spool::Add(std::string_view key, std::string_view value) {
  entries_.push_back({static_cast<uint32_t>(bytes_.size()), static_cast<uint32_t>(key.size()),
                      static_cast<uint32_t>(value.size())});
  bytes_.append(key).append(value);
  return bytes_.size() + entries_.size() * sizeof(Entry) >= memory_ ? Spill() : absl::OkStatus();
}

void Spool::Sort() {
  std::ranges::stable_sort(entries_,
                           [&](const Entry& a, const Entry& b) { return Key(a) < Key(b); });
}

absl::Status Spool::Spill() {
  ASSIGN_OR_RETURN(TemporaryFile run, OpenTemporaryFile());
  FILE* file = runs_.emplace_back(std::move(run)).get();
  Sort();
  for (const Entry& entry : entries_) {
    const Sizes sizes = {entry.key_size, entry.value_size};
    fwrite_unlocked(&sizes, sizeof sizes, 1, file);
    fwrite_unlocked(bytes_.data() + entry.offset, 1, sizes[0] + sizes[1], file);
  }
  entries_.clear();
  bytes_.clear();
  return fflush(file) != 0 || ferror(file) != 0 ? TemporaryFileFailure() : absl::OkStatus();
}

absl::Status Spool::ForEach(
    absl::FunctionRef<absl::Status(std::string_view key, std::string_view value)> visit) {
  if (runs_.empty()) {
    Sort();
    for (const Entry& entry : entries_) RETURN_IF_ERROR(visit(Key(entry), Value(entry)));
    return absl::OkStatus();
  }
  if (!entries_.empty()) RETURN_IF_ERROR(Spill());
  bytes_.shrink_to_fit();
  entries_.shrink_to_fit();

  std::vector<Head> heads(runs_.size());
  const auto later = [&](size_t a, size_t b) {
    return std::tie(heads[a].key, a) > std::tie(heads[b].key, b);
  };
  std::priority_queue<size_t, std::vector<size_t>, decltype(later)> queue(later);
  const auto advance = [&](size_t run) {
    if (heads[run].Read()) queue.push(run);
    return ferror_unlocked(heads[run].file) != 0 ? TemporaryFileFailure() : absl::OkStatus();
  };
  for (size_t run = 0; run < runs_.size(); ++run) {
    rewind(heads[run].file = runs_[run].get());
    RETURN_IF_ERROR(advance(run));
  }
  while (!queue.empty()) {
    const size_t run = queue.top();
    queue.pop();
    RETURN_IF_ERROR(visit(heads[run].key, heads[run].value));
    RETURN_IF_ERROR(advance(run));
  }
  return absl::OkStatus();
}

}  // namespace rosenets
