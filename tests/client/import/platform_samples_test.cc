// Each platform's sample, and importing into a store that release 0.2 filled from one.
#include <set>

#include "fmt/format.h"

#include "client/import/layouts/export_layouts.h"
#include "core/shop/order_source.h"
#include "tests/client/import/readers.h"
#include "tests/harness/live_server.h"

namespace rosenets {
namespace {

using ::testing::UnorderedElementsAreArray;

struct OrderSample {
  Arguments files;
  std::string announced;
  int orders;
  int customers;
  Arguments products;
  std::string first_order;  // Its currency, and its lines with their unit prices.
};

const Arguments kPenInkPad = {"INK-1", "PAD-1", "PEN-1"};

const std::vector<OrderSample> kOrderSamples = {
    {{"woocommerce-guests.csv"},
     "WooCommerce's orders",
     4,
     3,
     {"Blotter, felt", "INK-1", "PAD-1", "PEN-1"},
     ": PEN-1*1@12.00 INK-1*2@8.00"},
    {{"woocommerce-line-items.csv"},
     "WebToffee",
     4,
     3,
     {"64", "65", "66", "INK-1", "PEN-1"},
     "GBP: PEN-1*1@12.00 INK-1*2@8.00"},
    {{"amazon-transactions.csv"},
     "Amazon's payments",
     3,
     0,
     kPenInkPad,
     "USD: PEN-1*1@12.00 INK-1*2@8.00"},
    {{"amazon-all-orders.txt"},
     "Amazon's orders",
     3,
     0,
     kPenInkPad,
     "USD: PEN-1*1@12.00 INK-1*2@8.00"},
    {{"shopee-orders.csv"},
     "Shopee",
     3,
     2,
     {"PAD-A4", "PAD-A5", "PEN-1", "Walnut ink"},
     ": PEN-1*1@12.00 PAD-A5*1@6.00"},
    {{"shopify-api-no-emails.json"},
     "Shopify",
     4,
     2,
     kPenInkPad,
     "USD: PEN-1*1@12.00 INK-1*1@8.00"},
    {{"net-sales.csv"},
     "a table",
     5,
     3,
     {"Mint tea", "Plum jam", "Rye loaf", "Seed roll"},
     ": Rye loaf*1@4.00 Plum jam*2@3.50 Mint tea*1@2.50"},
    {{"wix-orders.csv"},
     "Wix",
     3,
     2,
     {"INK-1", "PAD-A5", "PEN-1"},
     "EUR: PEN-1*1@12.00 INK-1*2@8.00"},
    {{"squarespace-orders.csv"},
     "Squarespace",
     2,
     2,
     {"INK-1", "PAD-A5", "PEN-1"},
     "CAD: PEN-1*1@12.00 INK-1*2@8.00"},
    {{"matrixify-orders.csv"},
     "Matrixify",
     3,
     2,
     {"INK-1", "PEN-1", "Sketch pad - A5"},
     "GBP: PEN-1*1@12.00 Sketch pad - A5*1@6.50"},
    {{"bigcommerce-orders.csv"},
     "BigCommerce",
     3,
     2,
     {"66", "INK-1", "PAD-A5", "PEN-1"},
     "USD: PEN-1*1@12.00 INK-1*2@8.00"},
    {{"loyverse-receipts.csv"}, "Loyverse", 3, 2, kPenInkPad, ": PEN-1*1@12.00 INK-1*2@8.00"},
    {{"toast-items.csv"},
     "Toast",
     3,
     0,
     {"Lentil soup", "Mint tea", "Seed roll"},
     ": Lentil soup*1@6.00 Seed roll*2@1.00"},
    {{"two-files-lines.csv", "two-files-orders.csv"},
     "joined",
     4,
     2,
     kPenInkPad,
     ": PEN-1*1@12.00 INK-1*1@8.00 INK-1*1@8.00"},
};

struct CatalogSample {
  std::string file;
  std::string announced;
  Arguments eligible;
  std::string details;  // One product's id, parent, price, image and link.
};

const Arguments kFeedProducts = {"APRON-L", "APRON-S", "KETTLE", "LADLE"};
const std::string kFeedKettle =
    "KETTLE||34.00|https://example.com/i/kettle.jpg|https://example.com/p/kettle";

const std::vector<CatalogSample> kCatalogSamples = {
    {"shopify-new-products.csv",
     "Shopify",
     {"APRON-S", "KETTLE"},
     "APRON-L|apron|20.00|https://example.com/i/a2.jpg|/products/apron"},
    {"matrixify-products.csv",
     "Matrixify",
     {"APRON-L", "Apron - S", "KETTLE"},
     "Apron - S|apron|18.00|https://example.com/i/a1.jpg|https://example.com/products/apron"},
    {"loyverse-items.csv",
     "a catalog with handles",
     {"APRON-S", "KETTLE"},
     "KETTLE|kettle|34.00||"},
    {"bigcommerce-products.csv",
     "BigCommerce",
     {"KETTLE"},
     "KETTLE||34.00|https://example.com/i/kettle.jpg|/kettle/"},
    {"google-feed.tsv", "Google", kFeedProducts, kFeedKettle},
    {"google-feed.xml", "Google", kFeedProducts, kFeedKettle},
    {"wix-products.csv",
     "Wix",
     {"APRON-L", "APRON-S", "KETTLE", "Ladle"},
     "APRON-L|product_02|20.00|https://static.wixstatic.com/media/aa01_a1~mv2.jpg|"},
    {"wix-products-new.csv",
     "Wix",
     {"APRON-S", "KETTLE"},
     "KETTLE||34.00|https://static.wixstatic.com/media/aa01_k1~mv2.jpg|"},
    {"etsy-listings.csv",
     "Etsy",
     {"APRON-L", "APRON-S", "KETTLE", "LADLE", "MITT-B", "MITT-G", "MITT-R", "SIEVE"},
     "MITT-G|Mitt|8.00|https://example.com/i/mitt.jpg|"},
    {"prestashop-products.csv",
     "PrestaShop",
     {"1", "2"},
     "1||32.50|https://example.com/i/k1.jpg|/1-kettle.html"},
    {"squarespace-products.csv",
     "Squarespace",
     {"APRON-L", "APRON-S", "KETTLE"},
     "APRON-L|p02|20.00|https://example.com/i/apron.jpg|/shop/p/apron"},
};

using PlatformSamples = Readers;

TEST_F(PlatformSamples, EachExportOfOrdersIsNamedAndReadWithNoFlags) {
  for (const OrderSample& sample : kOrderSamples) {
    SCOPED_TRACE(sample.files[0]);
    Texts contents;
    for (const std::string& file : sample.files)
      contents.push_back(ReadFile(Sample("platforms/" + file)));
    Must(Read(contents));
    EXPECT_THAT(notes_, AllOf(Says(sample.announced), Not(HasSubstr("Warning"))));
    std::erase_if(orders_, [](const Order& order) { return order.cancelled; });
    ASSERT_EQ(orders_.size(), sample.orders);
    std::set<std::string> customers;
    std::set<std::string> products;
    for (const Order& order : orders_) {
      if (!order.customer_id.empty()) customers.insert(order.customer_id);
      for (const Line& line : order.lines) {
        if (line.quantity != 0) products.insert(line.product_id);
      }
    }
    EXPECT_EQ(customers.size(), sample.customers);
    EXPECT_THAT(products, UnorderedElementsAreArray(sample.products));
    EXPECT_EQ(ShowPrices(std::ranges::min(orders_, ReplaysBefore)), sample.first_order);
  }
}

TEST_F(PlatformSamples, EachCatalogIsNamedAndLeavesJustItsLiveProducts) {
  for (const CatalogSample& sample : kCatalogSamples) {
    SCOPED_TRACE(sample.file);
    Texts eligible;
    Texts details;
    for (const ProductUpdate& update :
         Must(Catalog(ReadFile(Sample("platforms/" + sample.file))))) {
      Listing entry;
      update.ApplyTo(entry);
      if (entry.in_stock && !entry.hidden && !entry.parent_only)
        eligible.push_back(update.product_id);
      details.push_back(fmt::format("{}|{}|{}|{}|{}", update.product_id, entry.parent_id,
                                    FormatMoney(entry.price.value_or(Price()).current()),
                                    entry.image_url, entry.url));
    }
    EXPECT_THAT(notes_, AllOf(Says(sample.announced), Not(HasSubstr("Warning"))));
    EXPECT_THAT(eligible, UnorderedElementsAreArray(sample.eligible));
    EXPECT_THAT(details, Contains(sample.details));
  }
}

using Layouts = Readers;

TEST_F(Layouts, EachHasASampleFile) {
  std::string said;
  for (const char* folder : {"", "exports", "catalogs", "platforms"}) {
    for (const auto& entry : std::filesystem::directory_iterator(Sample(folder))) {
      if (!entry.is_regular_file()) continue;
      const std::string content = ReadFile(entry.path());
      options_.encoding = EncodingOfSample(entry.path().filename());
      said += Refusal(content);
      said += notes_;
      Catalog(content).IgnoreError();
      said += notes_;
    }
  }
  for (const auto* layouts : {&OrderLayouts(), &CatalogLayouts()}) {
    for (const ExportLayout& layout : *layouts)
      EXPECT_NE(said.find(fmt::format(" {}, ", layout.name)), std::string::npos) << layout.name;
  }
}

TEST_F(Layouts, SquaresTransactionsAreRefusedInFavourOfItsItems) {
  EXPECT_THAT(Refusal(ReadFile(Sample("platforms/square-transactions.csv"))),
              AllOf(Says("Item sales"), Not(HasSubstr("--"))));
  EXPECT_THAT(Orders(ReadFile(Sample("exports/square-items.csv"))), Not(IsEmpty()));
}

// Release 0.2 read three kinds of file with other ids. These flags and edits give the same ids.
class EarlierReadings : public LiveServer {
 protected:
  json Counts() {
    const json stats = Ask({"stats"});
    return {stats["orders"], stats["customers"]};
  }
  // Stores the orders that `import` gives, as a migration leaves those of format 2.
  void StoreAsBefore(const Arguments& arguments) {
    Start({}, "scratch");
    Ask(Arguments{"import"} + arguments);
    std::vector<Order> orders;
    Must(client_->ExportOrders([&](const v1::ExportOrdersResponse& page) {
      for (const v1::Purchase& stored : page.orders()) {
        const Order order = ToOrder(stored);
        orders.push_back({order.order_id, order.customer_id, order.time, {}, order.revision});
        orders.back().source = {.platform = kUnknownPlatform};
        for (const Line& line : order.lines)
          orders.back().lines.push_back({line.product_id, line.quantity});
      }
      return absl::OkStatus();
    }));
    Start();
    Must(client_->RecordPurchases(BatchOf(orders)));
  }
};

TEST_F(EarlierReadings, WooCommercesGuestsGetTheirEmailsAndTheUserIdStillWorks) {
  const std::string file = Sample("platforms/woocommerce-guests.csv");
  StoreAsBefore({file, "--customer-column", "Customer User ID"});
  ASSERT_EQ(Counts(), json({4, 1}));
  Ask({"import", file});
  EXPECT_EQ(Counts(), json({4, 3}));
  EXPECT_EQ(Ask({"customer", "7"})["orders"].size(), 1);
  EXPECT_EQ(Ask({"customer", "ben@example.com"})["orders"].size(), 2);
}

TEST_F(EarlierReadings, AnOrderErasedUnderTheUserIdStaysErased) {
  const std::string file = Sample("platforms/woocommerce-guests.csv");
  StoreAsBefore({file, "--customer-column", "Customer User ID"});
  Ask({"forget", "7"});
  Ask({"import", file});
  EXPECT_EQ(Counts(), json({3, 2}));
  EXPECT_THAT(Ask({"customer", "ada@example.com"})["orders"], IsEmpty());
}

TEST_F(EarlierReadings, AnAnonymisedOrderIsNotAddedToAStoreThatMayHaveErasedIt) {
  StoreAsBefore(
      {Sample("platforms/woocommerce-guests.csv"), "--customer-column", "Customer User ID"});
  Ask({"forget", "7"});
  const Finished imported =
      Cli({"import",
           scratch_.Write("later.csv",
                          "Order Number,Order Date,Customer User ID,Email "
                          "(Billing),SKU\n501,2025-03-04 09:15,0,deleted@site.invalid,PEN-1\n")});
  EXPECT_THAT(imported.err, Says("1 anonymised order"));
  EXPECT_EQ(Counts(), json({3, 0}));
}

TEST_F(EarlierReadings, AnImportWithAnotherOrderColumnIsRefusedAndItsAdviceWorks) {
  const Arguments import = {"import", Sample("platforms/net-sales.csv")};
  const Arguments as_before = import + Arguments{"--order-column", "Net Sales"};
  Start();
  Ask(as_before);
  EXPECT_THAT(Cli(import).err, Says("count twice", "--order-column and the column that it used"));
  EXPECT_EQ(Ask(as_before)["accepted"], 0);
}

TEST_F(EarlierReadings, AnImportWithAnotherCustomerColumnIsRefusedInEveryRoleThatMayImport) {
  const auto file = [&](bool with_customers) {
    std::string rows = with_customers ? "order,sku,time,customer\n" : "order,sku,time\n";
    for (int order = 0; order < 5; ++order)
      rows += fmt::format("{},a,1700000000{}\n", order, with_customers ? ",ann" : "");
    return Arguments{"import", scratch_.Write("orders.csv", rows)};
  };
  const Arguments tokens = {"--tokens-file", scratch_.Write("tokens", "write w\nadmin a")};
  for (const bool first : {false, true}) {
    Start(tokens, first ? "named" : "guests");
    ASSERT_EQ(Cli(file(first), {"ROSENETS_TOKEN=w"}).status, 0);
    for (const char* token : {"ROSENETS_TOKEN=w", "ROSENETS_TOKEN=a"})
      EXPECT_THAT(Cli(file(!first), {token}).err, Says("count twice", "Nothing was imported"));
    EXPECT_THAT(Cli(file(first), {"ROSENETS_TOKEN=w"}).out, Says("5 already known"));
  }
}

}  // namespace
}  // namespace rosenets
