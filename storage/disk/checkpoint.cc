#include "storage/disk/checkpoint.h"

#include <algorithm>

#include "core/base/bytes.h"
#include "storage/disk/damage.h"

namespace rosenets {
namespace {

void WriteChange(const CustomerChange& change, ByteWriter& out) {
  const OrderSummary& summary = change.summary;
  out.Hash(change.key).Flag(change.replaces).Flag(summary.named);
  out.Number(summary.orders).Number(summary.cancelled_orders);
  out.Time(summary.earliest).Time(summary.latest).Text(summary.latest_order_id);
  out.Number(change.state.sequence.size());
  for (const Product product : change.state.sequence) out.Number(product);
  out.Number(change.state.history.size());
  for (const OwnedProduct& owned : change.state.history)
    out.Number(owned.product).Number(owned.times).Number(owned.day);
  out.Number(change.state.returned.size());
  for (const Product product : change.state.returned) out.Number(product);
}

void WriteBaskets(std::span<const BasketChange> baskets, ByteWriter& out) {
  out.Number(baskets.size());
  for (const BasketChange& basket : baskets) {
    out.Flag(basket.sign > 0).Number(basket.products.size()).Number(basket.new_products);
    for (const Product product : basket.products) out.Number(product);
  }
}

std::vector<BasketChange> ReadBaskets(ByteReader& in, size_t products) {
  std::vector<BasketChange> baskets(in.Count());
  for (BasketChange& basket : baskets) {
    basket.sign = in.Flag() ? +1 : -1;
    basket.products.resize(in.Count());
    basket.new_products = in.Below(basket.products.size() + 1);
    for (Product& product : basket.products) product = in.Below(products);
  }
  return baskets;
}

// Basket counts have no backward part, so their rows leave it out.
void WriteCells(const Row& row, bool with_backward, ByteWriter& out) {
  out.Number(row.size());
  Product next = 0;
  row.ForEach([&](Product target, Counts counts) {
    out.Number(target - next).Number(counts.forward);
    if (with_backward) out.Number(counts.backward);
    next = target + 1;
  });
}

void ReadCells(ByteReader& in, size_t products, bool with_backward,
               std::vector<StoredEdge>& cells) {
  cells.resize(in.Count());
  Product next = 0;
  for (StoredEdge& cell : cells) {
    cell.target = next + in.Below(products - next);
    cell.counts = {in.Number(), with_backward ? in.Number() : 0};
    if (!in.ok()) break;
    next = cell.target + 1;
  }
}

CustomerChange ReadChange(ByteReader& in, size_t products) {
  CustomerChange change;
  change.key = in.Hash();
  change.replaces = in.Flag();
  change.summary.named = in.Flag();
  change.summary.orders = in.Number32();
  change.summary.cancelled_orders = in.Number32();
  change.summary.earliest = in.Time();
  change.summary.latest = in.Time();
  change.summary.latest_order_id = in.Text();
  change.state.sequence.resize(in.Count());
  for (Product& product : change.state.sequence) product = in.Below(products);
  change.state.history.resize(in.Count());
  for (OwnedProduct& owned : change.state.history) {
    owned = {static_cast<Product>(in.Below(products)), in.Number32(), in.Number32()};
  }
  change.state.returned.resize(in.Count());
  for (Product& product : change.state.returned) product = in.Below(products);
  return change;
}

}  // namespace

std::string JournalKey(uint64_t commit) { return ByteWriter().Sortable(commit).Finish(); }

std::string EncodeJournalEntry(const JournalEntry& entry) {
  ByteWriter out;
  out.Number(entry.new_products.size());
  for (const std::string& id : entry.new_products) out.Text(id);
  out.Number(entry.changes.size());
  for (const CustomerChange& change : entry.changes) WriteChange(change, out);
  for (const CustomerChange& change : entry.changes) WriteBaskets(change.baskets, out);
  return out.Finish();
}

absl::StatusOr<JournalEntry> DecodeJournalEntry(std::string_view value, size_t products) {
  ByteReader in(value);
  JournalEntry entry;
  entry.new_products.resize(in.Count());
  for (std::string& id : entry.new_products) id = in.Text();
  for (size_t left = in.Count(); left > 0 && in.ok(); --left) {
    entry.changes.push_back(ReadChange(in, products + entry.new_products.size()));
  }
  for (CustomerChange& change : entry.changes)
    change.baskets = ReadBaskets(in, products + entry.new_products.size());
  return Checked(in, "a journal entry", std::move(entry));
}

std::string CustomerRecordKey(const CustomerKey& customer) {
  return ByteWriter().Raw(kCustomerPrefix).Hash(customer).Finish();
}

std::string ProductIdKey(Product product) {
  return ByteWriter().Raw(kProductIdPrefix).Sortable(product).Finish();
}

std::string RowKey(Product product) {
  return ByteWriter().Raw(kRowPrefix).Sortable(product).Finish();
}

std::string EncodeCustomer(const CustomerChange& customer) {
  ByteWriter out;
  WriteChange(customer, out);
  return out.Finish();
}

absl::StatusOr<CustomerChange> DecodeCustomer(std::string_view value, size_t products) {
  ByteReader in(value);
  CustomerChange customer = ReadChange(in, products);
  return Checked(in, "a customer's state", std::move(customer));
}

std::string EncodeCheckpointHeader(const CheckpointHeader& header) {
  return ByteWriter()
      .Number(header.commit)
      .Number(header.customers)
      .Number(header.digest)

      .Number(header.basket_digest)
      .Finish();
}

absl::StatusOr<CheckpointHeader> DecodeCheckpointHeader(std::string_view value) {
  ByteReader in(value);
  const CheckpointHeader header{in.Number(), in.Number(), in.Number(), in.Number()};
  return Checked(in, "the checkpoint's header", header);
}

std::string EncodeRow(const Graph& graph, Product product) {
  const ProductCounts counts = graph.counts(product);
  ByteWriter out;
  out.Number(product).Number(counts.buyers).Number(counts.repeat_buyers).Number(counts.visits);
  WriteCells(graph.row(product), /*with_backward=*/true, out);
  out.Number(graph.baskets().orders(product));
  WriteCells(graph.baskets().row(product), /*with_backward=*/false, out);
  return out.Finish();
}

absl::Status DecodeRow(std::string_view value, size_t products, StoredRow& row) {
  ByteReader in(value);
  row.product = in.Below(products);
  row.counts = {in.Number32(), in.Number32(), in.Number()};
  ReadCells(in, products, /*with_backward=*/true, row.edges);
  row.baskets = in.Number32();
  ReadCells(in, products, /*with_backward=*/false, row.basket_pairs);
  return Checked(in, "a row of the graph", true).status();
}

}  // namespace rosenets
