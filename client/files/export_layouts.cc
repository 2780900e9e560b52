#include "client/files/export_layouts.h"

#include <algorithm>

#include "client/text/cells.h"
#include "platforms/rules.h"

namespace rosenets {
namespace {

// The admin's own export, and Matrixify's.
ExportLayout ShopifyOrders() {
  return {.name = "Shopify's orders",
          .signature = {"lineitemsku lineitemname lineitemquantity linesku linetitle"},
          .columns = {{Column::kOrder, "name"},
                      {Column::kShipped, "lineitemrequiresshipping linerequiresshipping"}},
          .list = ListStyle::kNone,
          .is_tip = IsShopifyTip};
}

// Analytics > Orders. Its headers follow the language of the admin.
ExportLayout WooCommerceReport() {
  constexpr std::string_view kList = "products produits produkte productos produtos";
  constexpr std::string_view kSold =
      "itemssold articlesvendus verkaufteartikel artikelverkauft articulosvendidos itensvendidos";
  return {.name = "WooCommerce's order report",
          .signature = {kList, kSold, "customertype typedeclient kundentyp tipodecliente"},
          .columns = {{Column::kProduct, kList}, {Column::kQuantity, kSold}},
          .list = ListStyle::kCounts,
          .has_order_rows = true};
}

// Its table sales_order_item. Configurable products and bundles have child rows.
ExportLayout MagentoOrders() {
  return {.name = "Magento's order items",
          .signature = {"qtyordered incrementid parentitemid"},
          .columns = {{Column::kParentLine, "parentitemid"}},
          .list = ListStyle::kNone,
          .cancelled = "closed"};
}

bool IsSquareTip(std::string_view title, bool /*requires_shipping*/) {
  return IsOneOf(Fold(title), "customamount tip");
}

ExportLayout SquareItems() {
  return {.name = "Square's item details",
          .signature = {"pricepointname modifiersapplied itemizationtype", "item"},
          .columns = {{Column::kOrder, "transactionid"},
                      {Column::kProduct, "sku"},
                      {Column::kTitle, "item"}},
          .blanks = "None ,",
          .list = ListStyle::kNone,
          .sales = "payment",
          .returns = "refund",
          .is_tip = IsSquareTip};
}

// Sellers rewrite their titles, so only the listing names a product that has no SKU.
ExportLayout EtsyOrderItems() {
  return {.name = "Etsy's order items",
          .signature = {"listingid", "saledate", "itemname"},
          .columns = {{Column::kProduct, "sku listingid"}, {Column::kFallbackProduct, "listingid"}},
          .date_order = DateOrder::kMonthFirst,
          .list = ListStyle::kNone};
}

// What eBay's two reports share. It withholds most emails, and an order of several items starts
// with a row that has none.
ExportLayout EbayReport(std::string_view name, std::vector<std::string_view> signature) {
  constexpr std::string_view kItem = "itemnumber itemid artikelnummer artikelnr";
  signature.push_back(kItem);
  return {
      .name = name,
      .signature = std::move(signature),
      .columns = {{Column::kOrder,
                   "ordernumber bestellnummer salesrecordnumber verkaufsprotokollnummer"},
                  {Column::kCustomer, "buyerusername userid nutzernamedeskaufers mitgliedsname"},
                  {Column::kProduct, "customlabel customlabelsku bestandseinheit"},
                  {Column::kProduct, kItem},
                  {Column::kFallbackProduct, kItem},
                  {Column::kTitle, "itemtitle angebotstitel"},
                  {Column::kTime,
                   "saledate transactioncreationdate transactiondate verkauftam "
                   "datumdertransaktionserstellung"}},
      .blanks = "--",
      .list = ListStyle::kNone,
      .has_order_rows = true,
      .footers = "downloaded sellerid heruntergeladen verkaufername mitgliedsname"};
}

ExportLayout EbayOrders() {
  return EbayReport("eBay's orders report", {"salesrecordnumber verkaufsprotokollnummer"});
}

// A refund does not say how many units came back, so its order counts whole.
ExportLayout EbayTransactions() {
  ExportLayout ebay =
      EbayReport("eBay's transaction report",
                 {"type typ", "buyerusername nutzernamedeskaufers transactioncreationdate",
                  "legacyorderid payoutid netamount grosstransactionamount "
                  "transactioncreationdate datumdertransaktionserstellung"});
  ebay.columns.emplace_back(Column::kEvent, "type typ");
  ebay.sales = "order bestellung";
  return ebay;
}

// In Brazil it is Nuvemshop, and writes Portuguese. "Archivada" is a purchase that is done with.
ExportLayout TiendanubeSales() {
  return {
      .name = "Tiendanube's sales",
      .signature = {"estadodelpago statusdopagamento", "cantidaddelproducto quantidadecomprada"},
      .date_order = DateOrder::kDayFirst,
      .list = ListStyle::kNone,
      .cancelled = "estornado",
      .unpaid = "pendiente abandonado vencido expirado pendente recusado"};
}

// A product is described on its first row, and its variants follow under the same handle.
ExportLayout ShopifyProducts() {
  return {.name = "Shopify's products",
          .kind = TableKind::kCatalog,
          .signature = {"handle urlhandle"},
          .columns = {{Column::kHandle, "handle urlhandle"},
                      {Column::kProduct, "sku variantsku"},
                      {Column::kCategory, "categories category productcategory type"},
                      {Column::kOption1, "option1value"},
                      {Column::kOption2, "option2value"},
                      {Column::kOption3, "option3value"},
                      {Column::kOversell, "variantinventorypolicy continuesellingwhenoutofstock"},
                      {Column::kTracker, "variantinventorytracker inventorytracker"}}};
}

// Its headers follow the language of the admin, and its values do not.
ExportLayout WooCommerceProducts() {
  constexpr std::string_view kVisibility =
      "visibilityincatalog visibilityincatalogue visibilitedanslecatalogue sichtbarkeitimkatalog "
      "katalogsichtbarkeit visibilidadenelcatalogo";
  return {.name = "WooCommerce's products",
          .kind = TableKind::kCatalog,
          .signature = {kVisibility},
          .columns = {{Column::kProduct, "sku ugs artikelnummer"},
                      {Column::kTitle, "name nom nombre"},
                      {Column::kCategory, "categories kategorien categorias"},
                      {Column::kStock, "instock enstock vorratig eninventario existencias"},
                      {Column::kParentProduct, "parent ubergeordnetesprodukt superior"},
                      {Column::kVisibility, kVisibility},
                      {Column::kStatus, "published publie veroffentlicht publicado"}},
          .unpublished = "2"};  // Waiting for review.
}

// A row for a store view holds only what differs there.
ExportLayout MagentoProducts() {
  return {.name = "Magento's products",
          .kind = TableKind::kCatalog,
          .signature = {"sku", "productonline configurablevariations"},
          .columns = {{Column::kVariants, "configurablevariations"},
                      {Column::kPublished, "productonline"},
                      {Column::kVisibility, "visibility"},
                      {Column::kStoreView, "storeviewcode"}},
          .unpublished = "2"};
}

}  // namespace

const ExportLayout& DetectExportLayout(TableKind kind, std::span<const std::string> folded) {
  static const std::vector<ExportLayout> known = {
      ShopifyOrders(),   WooCommerceReport(),   MagentoOrders(),  SquareItems(),
      EtsyOrderItems(),  EbayTransactions(),    EbayOrders(),     TiendanubeSales(),
      ShopifyProducts(), WooCommerceProducts(), MagentoProducts()};
  static const ExportLayout other;
  const auto present = [&](std::string_view names) {
    return std::ranges::any_of(folded,
                               [&](const std::string& name) { return IsOneOf(name, names); });
  };
  for (const ExportLayout& layout : known) {
    if (layout.kind == kind && std::ranges::all_of(layout.signature, present)) return layout;
  }
  return other;
}

}  // namespace rosenets
