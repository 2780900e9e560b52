#include "storage/disk/format.h"

#include <algorithm>
#include <tuple>

#include "fmt/format.h"
#include "google/protobuf/unknown_field_set.h"

#include "core/base/bytes.h"
#include "core/base/hash.h"
#include "core/products/shop_product_table.h"
#include "core/shop/order.h"
#include "proto/translate/stored.h"
#include "records/v1/records.pb.h"

namespace rosenets {
namespace {

template <typename T>
absl::StatusOr<T> Checked(const ByteReader& in, std::string_view what, T value) {
  if (!in.done()) return Damaged(fmt::format("{} cannot be decoded", what));
  return value;
}

bool Parse(std::string_view bytes, google::protobuf::Message& message) {
  return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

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
}

void WriteBaskets(std::span<const BasketChange> baskets, ByteWriter& out) {
  out.Number(baskets.size());
  for (const BasketChange& basket : baskets) {
    out.Flag(basket.sign > 0).Number(basket.products.size());
    for (const Product product : basket.products) out.Number(product);
  }
}

std::vector<BasketChange> ReadBaskets(ByteReader& in, size_t products) {
  std::vector<BasketChange> baskets(in.Count());
  for (BasketChange& basket : baskets) {
    basket.sign = in.Flag() ? +1 : -1;
    basket.products.resize(in.Count());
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
  return change;
}

}  // namespace

std::optional<Merge> Merge::FromBytes(std::string_view bytes) {
  ByteReader in(bytes);
  const Merge merge{in.Hash(), in.Hash()};
  return in.done() ? std::optional(merge) : std::nullopt;
}

std::string Merge::ToBytes() const { return ByteWriter().Hash(low).Hash(high).Finish(); }

std::string MergesPrefix(const CustomerKey& low) {
  return ByteWriter().Raw(kMergePrefix).Hash(low).Finish();
}

std::string MergeKey(const Merge& merge) { return std::string(kMergePrefix) + merge.ToBytes(); }

absl::StatusOr<Merge> DecodeMergeKey(std::string_view key) {
  const std::optional<Merge> merge = Merge::FromBytes(key.substr(kMergePrefix.size()));
  if (!merge) return Damaged("a merge's key cannot be decoded");
  return *merge;
}

std::string FieldTimesKey(std::string_view product_id) {
  return ByteWriter().Raw(kFieldTimesPrefix).Raw(product_id).Finish();
}

std::string EncodeFieldTimes(const FieldTimes& times) {
  ByteWriter out;
  for (const auto& [letter, time] : times) out.Raw({&letter, 1}).Time(time);
  return out.Finish();
}

FieldTimes DecodeFieldTimes(std::string_view value) {
  FieldTimes times;
  for (ByteReader in(value); in.ok() && !in.rest().empty();) {
    const char letter = in.Raw(1)[0];
    const absl::Time time = in.Time();
    if (in.ok()) times[letter] = time;
  }
  return times;
}

std::optional<ErasureMark> ErasureMark::FromBytes(std::string_view bytes) {
  ByteReader in(bytes);
  ErasureMark mark{in.Hash()};
  if (!in.rest().empty()) mark.customer_erased = in.Time();
  return in.done() ? std::optional(mark) : std::nullopt;
}

std::string ErasureMark::ToBytes() const { return ByteWriter().Hash(hash).Raw(value()).Finish(); }

std::string ErasureMark::key() const {
  return ByteWriter().Raw(kErasurePrefix).Hash(hash).Finish();
}

std::string ErasureMark::value() const {
  return customer_erased ? ByteWriter().Time(*customer_erased).Finish() : "";
}

std::string ListingKey(std::string_view product_id) {
  return ByteWriter().Raw(kListingPrefix).Text(product_id).Finish();
}

std::string ShopProductKey(const ShopProduct& product) {
  return std::string(kShopProductPrefix) + ShopProductTable::KeyOf(product);
}

std::string OrdersPrefix(const CustomerKey& customer) {
  return ByteWriter().Raw(kOrderPrefix).Hash(customer).Finish();
}

std::string OrderKey(const CustomerKey& customer, const OrderHash& order) {
  return OrdersPrefix(customer).append(order.data(), order.size());
}

absl::StatusOr<ErasureMark> DecodeErasure(std::string_view key, std::string_view value) {
  key.remove_prefix(kErasurePrefix.size());
  const std::optional<ErasureMark> mark = ErasureMark::FromBytes(std::string(key).append(value));
  if (!mark || key.size() != mark->hash.size()) return Damaged("an erasure mark cannot be decoded");
  return *mark;
}

absl::StatusOr<std::pair<CustomerKey, OrderHash>> DecodeOrderKey(std::string_view key) {
  ByteReader in(key);
  in.Raw(kOrderPrefix.size());
  const std::pair<CustomerKey, OrderHash> parts{in.Hash(), in.Hash()};
  return Checked(in, "an order's key", parts);
}

std::string EncodeOrder(const Order& order) { return OrderToBytes(order); }

absl::StatusOr<Order> DecodeOrder(std::string_view value) {
  std::optional<Order> order = OrderFromBytes(value);
  if (!order || !order->time) return Damaged("an order cannot be decoded");
  return *std::move(order);
}

std::string EncodeListing(std::string_view product_id, const Listing& listing) {
  return ListingToBytes(product_id, listing);
}

absl::StatusOr<std::pair<std::string, Listing>> DecodeListing(std::string_view value) {
  std::optional<std::pair<std::string, Listing>> entry = ListingFromBytes(value);
  if (!entry) return Damaged("a catalog entry cannot be decoded");
  return *std::move(entry);
}

std::string EncodeShopProduct(const ShopProduct& product) { return ShopProductToBytes(product); }

absl::StatusOr<ShopProduct> DecodeShopProduct(std::string_view value) {
  std::optional<ShopProduct> product = ShopProductFromBytes(value);
  if (!product || !CheckShopProduct(*product).ok())
    return Damaged("a shop's product cannot be decoded");
  return *std::move(product);
}

std::string EncodeMergeTime(absl::Time time) {
  records::v1::MergeFields fields;
  fields.set_time(absl::ToUnixMicros(time));
  return fields.SerializeAsString();
}

absl::Time DecodeMergeTime(std::string_view value) {
  records::v1::MergeFields fields;
  return absl::FromUnixMicros(Parse(value, fields) ? fields.time() : 0);
}

bool IsInDigest(std::string_view key) {
  return key != kStateKey && key != kPurgeKey && key != kExperimentsKey &&
         !key.starts_with(kFieldTimesPrefix[0]) && !key.starts_with(kOrderIndexPrefix);
}

uint64_t HashRecord(std::string_view key, std::string_view value) {
  if (key.starts_with(kOrderPrefix)) value = WithoutAsOf(value);
  const bool is_time = key.starts_with(kMergePrefix) || key.starts_with(kErasurePrefix);
  return Mix(HashText(key), HashText(is_time ? "" : value));
}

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

std::string EncodeMark(const Mark& mark) {
  return ByteWriter()
      .Number(mark.commit)
      .Number(mark.customers)
      .Number(mark.digest)
      .Number(mark.baskets)
      .Number(mark.basket_digest)
      .Finish();
}

absl::StatusOr<Mark> DecodeMark(std::string_view value) {
  ByteReader in(value);
  const Mark mark{in.Number(), in.Number(), in.Number(), in.Number(), in.Number()};
  return Checked(in, "the checkpoint's mark", mark);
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
