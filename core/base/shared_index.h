// A hash index with one writer and any number of readers that take no lock.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "core/base/epochs.h"

namespace rosenets {

// Maps keys to entries that the caller owns. `Entry` has key() and `uint64_t hash()`.
// Open addressing, at most half full: 16 to 32 bytes an entry.
//
// Readers call Find() and ForEach() under a guard of `epochs`, which may be null if only one thread
// is at work.
template <typename Entry>
class SharedIndex {
 public:
  explicit SharedIndex(Epochs* epochs) : epochs_(epochs) { Rehash(); }

  template <typename Key>
  Entry* Find(const Key& key, uint64_t hash) const {
    return FindIf(hash, [&](const Entry& entry) { return entry.key() == key; });
  }
  template <typename Matches>
  Entry* FindIf(uint64_t hash, Matches matches) const {
    const Table& table = *table_.load();
    for (size_t place = hash;; ++place) {
      void* slot = At(table, place).load();
      if (slot == nullptr) return nullptr;
      if (IsEntry(slot) && matches(*static_cast<Entry*>(slot))) return static_cast<Entry*>(slot);
    }
  }

  // Requires that no entry has this key.
  void Insert(Entry* entry) {
    if (2 * (used_ + 1) > owner_->size()) Rehash();
    SlotHolding(*owner_, entry->hash(), nullptr).store(entry);
    ++used_;
    ++size_;
  }

  // Requires that `entry` is in the index. Readers may hold it until their guards end.
  void Erase(const Entry* entry) {
    SlotHolding(*owner_, entry->hash(), entry).store(this);
    --size_;
  }

  // Both have the same key, and `old` is in the index. Readers may hold it until their guards end.
  void Replace(const Entry* old, Entry* entry) {
    SlotHolding(*owner_, old->hash(), old).store(entry);
  }

  // A reader may miss an entry that is inserted meanwhile.
  template <typename Visit>
  void ForEach(Visit visit) const {
    const Table* table = table_.load();
    if (table == nullptr) return;
    for (const Slot& slot : *table) {
      if (void* held = slot.load(); IsEntry(held)) visit(static_cast<Entry*>(held));
    }
  }

 private:
  using Slot = std::atomic<void*>;  // Null, an entry, or `this` where one was erased.
  using Table = std::vector<Slot>;

  template <typename AnyTable>
  static auto& At(AnyTable& table, size_t place) {
    return table[place & (table.size() - 1)];
  }

  static Slot& SlotHolding(Table& table, size_t place, const void* value) {
    while (At(table, place).load() != value) ++place;
    return At(table, place);
  }

  bool IsEntry(const void* slot) const { return slot != nullptr && slot != this; }

  void Rehash() {
    auto table = std::make_shared<Table>(std::bit_ceil(std::max<size_t>(16, 3 * size_)));
    ForEach([&](Entry* entry) {
      SlotHolding(*table, entry->hash(), nullptr).store(entry, std::memory_order_relaxed);
    });
    used_ = size_;
    table_.store(table.get());
    std::swap(owner_, table);
    if (epochs_ != nullptr) epochs_->Retire(std::move(table));
  }

  Epochs* epochs_;
  std::shared_ptr<Table> owner_;
  std::atomic<const Table*> table_{nullptr};
  size_t size_ = 0;
  size_t used_ = 0;  // Entries, and marks of erased ones.
};

}  // namespace rosenets
