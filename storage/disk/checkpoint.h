// The keys and values of what follows from the records: the checkpoint, and the journal of the
// commits since.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "core/graph/customers.h"
#include "core/graph/graph_builder.h"

namespace rosenets {

// The journal: what each commit did to the customers.
struct JournalEntry {
  std::vector<std::string> new_products;  // They take the next numbers.
  std::vector<CustomerChange> changes;
};
std::string JournalKey(uint64_t commit);
std::string EncodeJournalEntry(const JournalEntry& entry);
// `products` is how many were numbered before this entry.
absl::StatusOr<JournalEntry> DecodeJournalEntry(std::string_view value, size_t products);

// The checkpoint: the customers and the graph as of one commit.
inline constexpr std::string_view kCustomerPrefix = "c";
inline constexpr std::string_view kProductIdPrefix = "i";
inline constexpr std::string_view kCheckpointHeaderKey = "m";
inline constexpr std::string_view kRowPrefix = "r";
std::string CustomerRecordKey(const CustomerKey& customer);
std::string ProductIdKey(Product product);
std::string RowKey(Product product);

std::string EncodeCustomer(const CustomerChange& customer);
absl::StatusOr<CustomerChange> DecodeCustomer(std::string_view value, size_t products);

struct CheckpointHeader {
  uint64_t commit = 0;
  uint64_t customers = 0;  // N.
  uint64_t digest = 0;
  uint64_t basket_digest = 0;
};
std::string EncodeCheckpointHeader(const CheckpointHeader& header);
absl::StatusOr<CheckpointHeader> DecodeCheckpointHeader(std::string_view value);

struct StoredRow {
  Product product = 0;
  ProductCounts counts;
  std::vector<StoredEdge> edges;
  uint32_t baskets = 0;
  std::vector<StoredEdge> basket_pairs;
};
std::string EncodeRow(const Graph& graph, Product product);
absl::Status DecodeRow(std::string_view value, size_t products, StoredRow& row);

}  // namespace rosenets
