// libFuzzer's targets; $FUZZ_TARGET picks one. Beyond not crashing, what a reader lets through must
// be acceptable to the server, and what a decoder accepts must survive being encoded again.
#include <sys/mman.h>
#include <unistd.h>
#include <zip.h>

#include <array>
#include <cstdlib>
#include <functional>
#include <map>
#include <mutex>

#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "nlohmann/json.hpp"

#include "client/import/files/catalog_file.h"
#include "client/import/files/edge_file.h"
#include "client/import/files/order_files.h"
#include "client/import/text/xml_feed.h"
#include "client/sync/shopify_records.h"
#include "client/sync/woocommerce_records.h"
#include "core/base/bytes.h"
#include "core/base/hash.h"
#include "core/base/text.h"
#include "core/platforms/events.h"
#include "core/platforms/json_records.h"
#include "core/platforms/shopify.h"
#include "core/platforms/woocommerce.h"
#include "core/products/apply_shop_product.h"
#include "core/select/edge_list.h"
#include "core/select/whole_graph.h"
#include "core/tune/tuning.h"
#include "proto/logs_compat.h"
#include "proto/translate/lists.h"
#include "proto/translate/records.h"
#include "server/group/entry.h"
#include "server/http/json_mapping.h"
#include "server/node/messages.h"
#include "server/node/requests.h"
#include "storage/disk/checkpoint.h"
#include "storage/disk/events.h"
#include "storage/migrate/old_records.h"
#include "storage/migrate/old_state.h"
#include "storage/store/event_editor.h"
#include "tests/harness/memory_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

void Require(bool holds) {
  if (!holds) std::abort();
}

bool IsUtf8(const std::string& text) { return ValidUtf8Prefix(text) == text.size(); }

// The path of a file in memory that holds `bytes`.
std::string AsFile(std::string_view bytes, size_t number = 0) {
  static const std::array descriptors = {memfd_create("input", 0), memfd_create("input", 0)};
  const int descriptor = descriptors[number];
  Require(ftruncate(descriptor, 0) == 0 &&
          pwrite(descriptor, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  return "/proc/self/fd/" + std::to_string(descriptor);
}

void FuzzOrderFiles(std::span<const std::string> paths, const ReadOptions& options) {
  ImportSummary summary(&options);
  OrderSpool orders;
  if (!ReadOrderFiles(paths, summary, orders).ok()) return;
  Require(orders
              .ForEachOrder([](const Order& order) {
                Require(!CheckOrder(order, absl::Now()) && IsUtf8(order.order_id) &&
                        IsUtf8(order.customer_id));
                for (const Line& line : order.lines) Require(IsUtf8(line.product_id));
                return absl::OkStatus();
              })
              .ok());
  for (const ProductUpdate& update : orders.ProductUpdates())
    Require(CheckProductUpdate(update).ok() && IsUtf8(update.title.value_or("")));
}

void FuzzOrders(Format format, std::string_view bytes) {
  FuzzOrderFiles({{AsFile(bytes)}}, {.format = bytes.size() % 8 == 0 ? Format::kAuto : format,
                                     .skip_bad_rows = bytes.size() % 2 == 0});
}

// Mutating a zip archive mostly breaks its checksums, so the input is the XML inside one: the
// sheet, then after zero bytes the shared strings and the styles. The other targets get whole
// archives.
void FuzzWorkbook(std::string_view bytes) {
  std::array<std::pair<const char*, std::string_view>, 6> parts = {
      {{"sheet", ""},
       {"strings", ""},
       {"styles", ""},
       {"book", "<a><sheet name='a' id='1'/></a>"},
       {"_rels/.rels", "<a><Relationship Type='officeDocument' Target='book'/></a>"},
       {"_rels/book.rels",
        "<a><Relationship Id='1' Type='worksheet' Target='sheet'/><Relationship Id='2' "
        "Type='sharedStrings' "
        "Target='strings'/><Relationship Id='3' Type='styles' Target='styles'/></a>"}}};
  zip_source_t* memory = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(memory);
  zip_t* archive = zip_open_from_source(memory, ZIP_TRUNCATE, nullptr);
  for (auto& [name, content] : parts) {
    if (content.empty()) {
      content = bytes.empty() ? "<a/>" : bytes.substr(0, bytes.find('\0'));
      bytes.remove_prefix(std::min(bytes.size(), content.size() + 1));
    }
    const zip_int64_t index = zip_file_add(
        archive, name, zip_source_buffer(archive, content.data(), content.size(), 0), 0);
    zip_set_file_compression(archive, index, ZIP_CM_STORE, 0);
  }
  zip_stat_t info;
  Require(zip_close(archive) == 0 && zip_source_stat(memory, &info) == 0 &&
          zip_source_open(memory) == 0);
  std::string zipped(info.size, '\0');
  zip_source_read(memory, zipped.data(), zipped.size());
  zip_source_close(memory);
  zip_source_free(memory);
  FuzzOrders(Format::kTable, zipped);
}

// As a webhook's body.
void FuzzPlatforms(std::string_view bytes) {
  const absl::StatusOr<nlohmann::json> body = ParseJson(bytes);
  if (!body.ok()) return;
  // The samples of exports, which seed it, hold lists.
  const nlohmann::json& list = body->contains("orders") ? body->at("orders") : *body;
  const nlohmann::json& object = list.is_array() && !list.empty() ? list.front() : list;
  for (const auto& read : {ReadShopifyOrder(object), ReadWooCommerceOrder(object)}) {
    if (!read.ok()) continue;
    Require(read->titles.size() == read->order.lines.size() && read->order.revision >> 63 == 0 &&
            (read->order.cancelled || !read->order.lines.empty()));
  }
}

// Deliveries, with a zero byte between them, to one catalog. Each is tried under every kind of
// topic.
void FuzzWebhooks(std::string_view bytes) {
  ShopProductTable table;
  Catalog catalog;
  ProductIds ids;
  const auto apply = [&](const std::vector<ProductUpdate>& updates) {
    for (const ProductUpdate& update : updates) {
      Require(CheckProductUpdate(update).ok() && IsUtf8(update.product_id));
      std::pair<Product, Listing> change = {ids.Add(update.product_id), {}};
      update.ApplyTo(change.second = catalog.Find(change.first));
      catalog = catalog.With({&change, 1}, ids);
    }
  };
  for (const absl::string_view part :
       absl::StrSplit(absl::string_view(bytes.data(), bytes.size()), '\0')) {
    const std::string_view body(part.data(), part.size());
    IsWooCommercePing(body);
    const auto as = [&](std::string_view topic) {
      return (topic.find('/') != std::string_view::npos ? ReadShopifyEvent
                                                        : ReadWooCommerceEvent)({topic, body});
    };
    for (const auto& event :
         {as("orders/paid"), as("orders/delete"), as("products/update"), as("products/delete"),
          as("inventory_items/update"), as("customers/redact"), as("order.updated"),
          as("product.updated"), as("product.deleted")}) {
      if (const auto* read = event.ok() ? std::get_if<PlatformProduct>(&*event) : nullptr)
        apply(ApplyShopProduct(read->product, catalog, ids, table).updates);
    }
  }
}

void FuzzCatalog(std::string_view bytes) {
  const ReadOptions options{.skip_bad_rows = true};
  ImportSummary summary(&options);
  const CatalogFiles files = ReadCatalogFiles({{AsFile(bytes)}}, summary).value_or(CatalogFiles());
  for (const ProductUpdate& update : files.Listings())
    Require(CheckProductUpdate(update).ok() && IsUtf8(update.product_id));
}

// Whatever does not start as XML is put inside a feed's item.
void FuzzFeed(std::string_view bytes) {
  FuzzCatalog(IsXml(bytes) ? std::string(bytes)
                           : "<rss><item><g:id>a</g:id>" + std::string(bytes) + "</item></rss>");
}

// Two tables of orders, with a zero byte between them.
void FuzzJoin(std::string_view bytes) {
  const size_t middle =
      bytes.find('\0') == std::string_view::npos ? bytes.size() / 2 : bytes.find('\0');
  FuzzOrderFiles({{AsFile(bytes.substr(0, middle)),
                   AsFile(bytes.substr(std::min(middle + 1, bytes.size())), 1)}},
                 {.skip_bad_rows = bytes.size() % 2 == 0});
}

void FuzzEdges(std::string_view bytes) {
  const Utility utility = kUtilityNames[bytes.size() % 2].second;
  ProductIds ids;
  const auto edges = ReadEdgeFile(AsFile("from,to,weight\n" + std::string(bytes)), utility, ids);
  if (!edges.ok()) return;
  EdgeList network(&ids, *edges, {});
  const Answer answer =
      Solve(network, utility, {5, 2, kAlgorithmNames[bytes.size() % 5].second, Mode::kPaper});
  Require(answer.items.size() == std::min<size_t>(5, ids.size()) &&
          !Exceeds(answer.worst_case_utility, answer.utility));
}

void FuzzStorage(std::string_view bytes) {
  constexpr size_t kProducts = 1'000;
  const auto again = [&](auto decode, auto encode) {
    const auto first = decode(bytes);
    if (!first.ok()) return;
    const auto second = decode(encode(*first));
    Require(second.ok() && encode(*second) == encode(*first));
  };
  again(DecodeOrder, EncodeOrder);
  again(DecodeState, EncodeState);
  again(DecodeCheckpointHeader, EncodeCheckpointHeader);
  again(DecodeListing, [](const auto& entry) { return EncodeListing(entry.first, entry.second); });
  again([](std::string_view value) { return DecodeCustomer(value, kProducts); }, EncodeCustomer);
  again([](std::string_view value) { return DecodeJournalEntry(value, kProducts); },
        EncodeJournalEntry);
  if (const auto header = ErasureMark::FromBytes(bytes))
    Require(DecodeErasure(header->key(), header->value()).ok());
  DecodeOldState(bytes).IgnoreError();
  DecodeAnyCommands(bytes, 2).IgnoreError();
  MigrateTuning(bytes);
  again(DecodeTuning, EncodeTuning);
  if (!bytes.empty()) again(DecodeMergeKey, MergeKey);
  // With a checksum that holds, so that the body is read.
  DecodeTuning(ByteWriter().Text(bytes).Sortable(HashText(bytes)).Finish()).IgnoreError();
  again(DecodeOrderKey, [](const auto& parts) { return OrderKey(parts.first, parts.second); });
  again(DecodeCommands, [](std::vector<Command> commands) {
    std::vector<Command*> pointers;
    for (Command& command : commands) pointers.push_back(&command);
    return EncodeCommands(pointers);
  });
  if (const auto entry = DecodeEntry(bytes); entry.ok())
    Require(DecodeEntry(EncodeEntry(*entry)).value_or(Entry()).parts == entry->parts);
  if (StoredRow row; DecodeRow(bytes, kProducts, row).ok()) {
    for (const StoredEdge& edge : row.edges) Require(edge.target < kProducts);
  }
}

template <typename Message>
std::optional<Message> Parse(std::string_view bytes) {
  static std::once_flag silenced;
  std::call_once(silenced, RedirectLibraryLogs, [](std::string_view /*message*/) {});
  Message message;
  return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))
             ? std::optional(message)
             : std::nullopt;
}

void FuzzRequests(std::string_view bytes) {
  static Random random(1);
  static const MemoryShop shop(RandomOrders(random));
  if (const auto request = Parse<v1::RecommendRequest>(bytes)) {
    if (const auto query = ToQuery(*request, shop.ids); query.ok())
      Require(std::ssize(shop.Ask(*query).items) <= query->method.k);
  }
  if (const auto request = Parse<v1::RecordPurchasesRequest>(bytes)) {
    Command command = ToCommand(request->purchases(), absl::Now()).value_or(RecordOrders());
    for (Order& order : std::get<RecordOrders>(command).orders) {
      if (CheckOrder(order, absl::Now())) continue;
      Require(Reconcile(nullptr, absl::Now(), order) == Verdict::kAccepted &&
              DecodeOrder(EncodeOrder(order)).value_or(Order()) == order);
    }
  }
  if (const auto request = Parse<v1::UpdateProductsRequest>(bytes))
    ToCommand(*request).IgnoreError();
  if (const auto request = Parse<v1::RecordSyncRequest>(bytes))
    ToCommand(*request, absl::Now()).IgnoreError();
  if (const auto request = Parse<v1::ImportSettingsRequest>(bytes))
    ToCommand(*request).IgnoreError();
  if (const auto request = Parse<v1::ImportErasuresRequest>(bytes))
    ToCommand(*request).IgnoreError();
}

// A batch of events, stored twice.
void FuzzEvents(std::string_view bytes) {
  if (bytes.size() > 25) DecodeEvent(bytes.substr(0, 25), bytes.substr(25)).IgnoreError();
  const std::optional<v1::RecordEventsRequest> request = Parse<v1::RecordEventsRequest>(bytes);
  if (!request) return;
  RecordEvents command{.now = absl::FromUnixSeconds(1 << 20)};
  for (const v1::Event& event : request->events()) command.events.push_back(ToEvent(event));
  Shop shop(Model::kShop);
  for (int round = 0; round < 2; ++round) {
    Commit commit;
    Receipt receipt;
    EventEditor(shop, commit).Apply(command, receipt);
    Require(receipt.accepted + receipt.duplicates + std::ssize(receipt.rejections) ==
            request->events_size());
    for (const Mutation& write : commit.mutations)
      Require(!write.value || DecodeEvent(write.key, *write.value).ok());
    for (const auto& [visitor, events] : commit.visitors)
      Require(events.size() <= kMaxEventsOfVisitor);
    shop.visitors.Apply(std::move(commit.visitors));
  }
}

// One node of a GraphQL response.
void FuzzShopifyApi(std::string_view bytes) {
  const nlohmann::json node = ParseJson(bytes).value_or(nlohmann::json());
  if (const auto read = cli::ReadShopifyOrderNode(node); read.ok()) read->TitlesOfProducts();
  for (const ShopProduct& product :
       cli::ReadShopifyProductNode(node, false).value_or(std::vector<ShopProduct>()))
    Require(CheckShopProduct(product).ok());
}

// A record, and then those that are joined to it, with zero bytes between them.
void FuzzWooCommerceApi(std::string_view bytes) {
  std::vector<nlohmann::json> records;
  cli::CategoryTree categories;
  for (const absl::string_view part :
       absl::StrSplit(absl::string_view(bytes.data(), bytes.size()), '\0')) {
    records.push_back(ParseJson({part.data(), part.size()}).value_or(nlohmann::json()));
    categories.Add(records.back());
  }
  if (const auto product = cli::JoinWooCommerceProduct(records[0], records, categories);
      product.ok())
    ListingsOf({&*product, 1});
  nlohmann::json order = records[0];
  cli::JoinWooCommerceRefunds(records, order);
  if (const auto read = ReadWooCommerceOrder(order); read.ok()) read->TitlesOfProducts();
}

// As each call's request.
void FuzzConnect(std::string_view bytes) {
  const google::protobuf::ServiceDescriptor& service = *v1::Item::descriptor()->file()->service(0);
  for (int i = 0; i < service.method_count(); ++i) {
    const google::protobuf::Descriptor& type = *service.method(i)->input_type();
    const absl::StatusOr<std::string> wire = JsonToWire(bytes, type);
    if (!wire.ok()) continue;
    const std::unique_ptr<google::protobuf::Message> request(
        google::protobuf::MessageFactory::generated_factory()->GetPrototype(&type)->New());
    ParseRequest(*wire, *request).IgnoreError();
  }
}

std::function<void(std::string_view)> Target(const char* name) {
  if (name == nullptr) name = "table";
  if (const std::optional<Format> format = Named(kFormatNames, name))
    return std::bind_front(FuzzOrders, *format);
  const std::map<std::string, void (*)(std::string_view)> others = {
      {"webhooks", FuzzWebhooks},
      {"connect", FuzzConnect},
      {"catalog", FuzzCatalog},
      {"workbook", FuzzWorkbook},
      {"platforms", FuzzPlatforms},
      {"edges", FuzzEdges},
      {"storage", FuzzStorage},
      {"requests", FuzzRequests},
      {"feed", FuzzFeed},
      {"join", FuzzJoin},
      {"events", FuzzEvents},
      {"shopify-api", FuzzShopifyApi},
      {"woocommerce-api", FuzzWooCommerceApi}};
  return others.at(name);
}

}  // namespace
}  // namespace rosenets

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const auto target = rosenets::Target(secure_getenv("FUZZ_TARGET"));
  target({reinterpret_cast<const char*>(data), size});
  return 0;
}
