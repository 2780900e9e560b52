// One atomic write, and what it changes in memory once it is on disk.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/graph/visitors.h"
#include "storage/disk/checkpoint.h"
#include "storage/disk/database.h"
#include "storage/disk/purge.h"
#include "storage/store/command.h"
#include "storage/store/erasure_marks.h"

namespace rosenets {

struct Commit {
  // Writes a key that is in no digest. Without a value, deletes it.
  void Write(std::string key, std::optional<std::string> value) {
    mutations.push_back({ColumnFamily::kRecords, std::move(key), std::move(value)});
  }
  // These keep the state's digest.
  void PutRecord(std::string key, std::string value) {
    state.records_digest += HashRecord(key, value);
    Write(std::move(key), std::move(value));
  }
  // For a record that a later PutRecord() overwrites.
  void Discount(std::string_view key, std::string_view value) {
    state.records_digest -= HashRecord(key, value);
  }
  void DeleteRecord(std::string key, std::string_view value) {
    Discount(key, value);
    Write(std::move(key), std::nullopt);
  }

  // Stores the mark and notes it in `added`, unless that or `stored` covers it. Returns whether it
  // is new.
  bool PutMark(const ErasureMark& mark, const ErasureMarks& stored, ErasureMarks& added) {
    const bool replaces = stored.ErasureOf(mark.hash) || added.ErasureOf(mark.hash);
    if (stored.Covers(mark) || !added.Add(mark)) return false;
    if (replaces) Discount(mark.key(), "");
    PutRecord(mark.key(), mark.value());
    erasures.push_back(mark);
    return true;
  }

  std::vector<Mutation> mutations;  // Empty if the commands change nothing.
  State state;
  JournalEntry journal;
  std::vector<std::pair<Product, Listing>> listings;
  std::vector<Product> unlisted;  // Those of `listings` whose entries are removed.
  std::optional<std::string> tuning;
  std::vector<ErasureMark> erasures;
  Visitors::Changes visitors;
  std::vector<Merge> merges;  // The new ones.
  // If merges end: the ids of each customer whom the commit touches, as they then are.
  std::vector<std::vector<CustomerKey>> regrouped;
  std::set<CustomerKey> purge;    // Customers whose removed orders must leave the files.
  std::vector<Receipt> receipts;  // One for each command.
};

}  // namespace rosenets
