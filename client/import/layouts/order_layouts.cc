// The platforms' exports of orders.
#include "client/import/layouts/export_layouts.h"
#include "client/import/text/amounts.h"
#include "client/import/text/cells.h"
#include "core/platforms/rules.h"

namespace rosenets {
namespace {
namespace order_layouts {

using enum Column;

constexpr Words kBillingEmail = "emailbilling billingemail billingemailaddress";
constexpr Words kWooCommerceUser = "customeruserid customerid customeruser userid";
constexpr Words kWooCommerceList = "products produits produkte productos produtos";
constexpr Words kWooCommerceSold =
    "itemssold articlesvendus verkaufteartikel artikelverkauft articulosvendidos itensvendidos";
constexpr Words kEbayItem = "itemnumber itemid artikelnummer artikelnr";
constexpr Words kEbayFooters = "downloaded sellerid heruntergeladen verkaufername mitgliedsname";
constexpr Words kShopeeSku = "skureferenceno skuphanloaihang nomorreferensisku";

// eBay withholds most emails.
ColumnWords EbayColumns(ColumnWords columns) {
  columns.insert(columns.end(),
                 {{kOrder, "ordernumber bestellnummer salesrecordnumber verkaufsprotokollnummer"},
                  {kCustomer, "buyerusername userid nutzernamedeskaufers mitgliedsname"},
                  {kProduct, "customlabel customlabelsku bestandseinheit"},
                  {kProduct, kEbayItem},
                  {kFallbackProduct, kEbayItem},
                  {kTitle, "itemtitle angebotstitel"},
                  {kTime,
                   "saledate transactioncreationdate transactiondate verkauftam "
                   "datumdertransaktionserstellung"}});
  return columns;
}

bool IsSquareTip(std::string_view title, bool /*requires_shipping*/) {
  return IsOneOf(Fold(title), "customamount tip");
}

// NOLINTNEXTLINE(readability-function-size): It is one table.
std::vector<ExportLayout> All() {
  return {
      {.name = "Shopify's orders",
       .platform = kShopify,
       .signature = {"name", "lineitemsku lineitemname lineitemquantity"},
       .columns = {{kOrder, "name"},
                   {kShipped, "lineitemrequiresshipping"},
                   {kAttributes, "noteattributes"},
                   {kPlatformId, "id"},
                   {kLineDiscount, "lineitemdiscount"},
                   {kOrderDiscount, "discountamount"},
                   {kOrderRefund, "refundedamount"}},
       .decimal_mark = '.',
       .has_gift_cards = true,
       .is_tip = IsShopifyTip},

      // It gives the ids of Shopify's own export.
      {.name = "Matrixify's export of Shopify's orders",
       .platform = kShopify,
       .signature = {"name", "linesku linetitle linename"},
       .columns = {{kOrder, "name"},
                   {kCustomer, "email customeremail"},
                   {kUserId, "customerid"},
                   {kTitle, "linename linetitle"},
                   {kEvent, "linetype"},
                   {kShipped, "linerequiresshipping"},
                   {kProcessedTime, "processedat"},
                   {kPrice, "lineprice"},
                   {kLineDiscount, "linediscountallocation linediscount"},
                   {kProperties, "lineproperties"},
                   {kAttributes, "additionaldetails"},
                   {kPlatformId, "id"}},
       .ignored = "transactionstatus lineproductid linetotal",
       .decimal_mark = '.',
       .sales = "lineitem",
       .refunds = "refundline",
       .has_gift_cards = true,
       .is_tip = IsShopifyTip,
       .has_order_rows = true},

      {.name = "Squarespace's orders",
       .platform = "squarespace",
       .signature = {"orderid", "lineitemsku lineitemname", "financialstatus lineitemvariant"},
       .columns = {{kShipped, "lineitemrequiresshipping"},
                   {kOrderDiscount, "discountamount"},
                   {kOrderRefund, "amountrefunded"}},
       .has_gift_cards = true,
       .is_tip = IsShopifyTip},

      // Analytics > Orders. Its headers follow the language of the admin.
      {.name = "WooCommerce's order report",
       .platform = kWooCommerce,
       .signature = {kWooCommerceList, kWooCommerceSold,
                     "customertype typedeclient kundentyp tipodecliente"},
       .columns = {{kProduct, kWooCommerceList}, {kQuantity, kWooCommerceSold}},
       .list = ListStyle::kCounts,
       .has_order_rows = true},

      {.name = "WebToffee's export of WooCommerce's orders",
       .platform = kWooCommerce,
       .signature = {"lineitem1", "billingemail ordertotal"},
       .columns = {{kOrder, "ordernumber orderid"},
                   {kCustomer, "billingemail customeremail"},
                   {kUserId, kWooCommerceUser},
                   {kProduct, "lineitem1"},
                   {kVisitor, "metarosenetsvisitor"},
                   {kPlatformId, "orderid"}},
       .packed = {{.columns = R"(lineitem\d+)",
                   .key = R"((?:^|\|)(?:meta:)?([^|:]+):)",
                   .keys = {{kProduct, "sku"},
                            {kFallbackProduct, "variationid productid"},
                            {kTitle, "name"},
                            {kQuantity, "quantity"},
                            {kLineTotal, "total subtotal"},
                            {kPlacement, "rosenetsplacement"}}}},
       .has_order_rows = true,
       .merges_user_ids = true},

      // From plugins that write a row for each line, such as Advanced Order Export.
      {.name = "WooCommerce's orders",
       .platform = kWooCommerce,
       .signature = {kBillingEmail,
                     "emailbilling customeruserid customeruser wtimportkey itemproductid orderkey "
                     "paymentmethodtitle poststatus cartdiscount datecreatedgmt"},
       .columns = {{kCustomer, kBillingEmail},
                   {kUserId, kWooCommerceUser},
                   {kPrice, "itemcost"},
                   {kOrderRefund, "orderrefundamount"}},
       .list = std::nullopt,
       .merges_user_ids = true},

      // A guest has the customer id 0.
      {.name = "BigCommerce's orders",
       .platform = "bigcommerce",
       .signature = {"orderid", "productdetails",
                     "ordertotalinctax ordertotalextax subtotalinctax totalquantity"},
       .columns = {{kCustomer, "customeremail billingemail"},
                   {kUserId, "customerid"},
                   {kProduct, "productdetails"}},
       .packed = {{.columns = "productdetails",
                   .key = R"((?:^|\| ?|, )(Product(?: [A-Z][A-Za-z]*)+):)",
                   .first_key = "productid",
                   .keys = {{kProduct, "productsku"},
                            {kFallbackProduct, "productid"},
                            {kTitle, "productname"},
                            {kQuantity, "productqty"},
                            {kPrice, "productunitprice"}}}},
       .unpaid = "manualverificationrequired",
       .has_order_rows = true},

      // Its table sales_order_item. Configurable products and bundles have child rows.
      {.name = "Magento's order items",
       .platform = "magento",
       .signature = {"qtyordered incrementid parentitemid"},
       .columns = {{kParentLine, "parentitemid"}, {kLineDiscount, "discountamount"}},
       .decimal_mark = '.',
       .cancelled = "closed"},

      // A cancelled order may still be "Paid".
      {.name = "Wix's orders",
       .platform = "wix",
       .signature = {"contactemail buyersemail", "fulfillmentstatus fulfillment", "qty",
                     "totalorderquantity quantityrefunded itemsname"},
       .columns = {{kCustomer, "contactemail buyersemail"},
                   {kTitle, "item itemsname"},
                   {kStatus, "fulfillmentstatus fulfillment"},
                   {kPayment, "paymentstatus payment"},
                   {kPrice, "price itemsprice"}}},

      // Receipts by item. It shares some names with Square's export.
      {.name = "Loyverse's receipts",
       .platform = "loyverse",
       .signature = {"receiptnumber", "receipttype", "modifiersapplied costofgoods", "item"},
       .columns = {{kOrder, "receiptnumber"},
                   {kProduct, "sku"},
                   {kTitle, "item"},
                   {kEvent, "receipttype"},
                   {kLineTotal, "netsales grosssales"}},
       .sales = "sale",
       .returns = "refund"},

      {.name = "Square's item details",
       .platform = "square",
       .signature = {"pricepointname modifiersapplied itemizationtype netsales",
                     "pricepointname modifiersapplied itemizationtype grosssales",
                     "pricepointname modifiersapplied itemizationtype transactionid", "item"},
       .columns = {{kOrder, "transactionid"},
                   {kProduct, "sku"},
                   {kTitle, "item"},
                   {kLineTotal, "netsales grosssales"}},
       .blanks = "None ,",
       .sales = "payment",
       .returns = "refund",
       .is_tip = IsSquareTip},

      {.name = "Square's list of transactions",
       .signature = {"totalcollected", "transactionid", "description", "grosssales netsales"},
       .refusal = "which describes each sale in one sentence and has no row for each product. "
                  "Export Reports > Item sales > Detail CSV instead."},

      // "Order #" starts again each day.
      {.name = "Toast's item selection details",
       .platform = "toast",
       .signature = {"menuitem", "void itemselectionid masterid"},
       .columns = {{kOrder, "orderid checkid"},
                   {kTitle, "menuitem"},
                   {kCategory, "menugroup salescategory"},
                   {kTime, "orderdate sentdate"},
                   {kRefunded, "void"},
                   {kLineTotal, "netprice grossprice"}},
       .ignored = "itemid",
       .date_order = DateOrder::kMonthFirst},

      // Sellers rewrite their titles, so only the listing names a product that has no SKU.
      {.name = "Etsy's order items",
       .platform = "etsy",
       .signature = {"listingid", "saledate", "itemname"},
       .columns = {{kProduct, "sku listingid"},
                   {kFallbackProduct, "listingid"},
                   {kOrderDiscount, "discountamount"}},
       .date_order = DateOrder::kMonthFirst},

      // A refund does not say how many units came back, so its order counts whole.
      {.name = "eBay's transaction report",
       .platform = "ebay",
       .signature = {"type typ", "buyerusername nutzernamedeskaufers transactioncreationdate",
                     "legacyorderid payoutid netamount grosstransactionamount "
                     "transactioncreationdate datumdertransaktionserstellung",
                     kEbayItem},
       .columns = EbayColumns({{kEvent, "type typ"},
                               {kLineTotal, "itemsubtotal zwischensummeartikel"},
                               {kCurrency, "transactioncurrency transaktionswahrung"}}),
       .footers = kEbayFooters,
       .sales = "order bestellung",
       .has_order_rows = true},

      // An order of several items starts with a row that has none.
      {.name = "eBay's orders report",
       .platform = "ebay",
       .signature = {"salesrecordnumber verkaufsprotokollnummer", kEbayItem},
       .columns = EbayColumns({{kPrice, "soldfor verkauftfur"}}),
       .footers = kEbayFooters,
       .has_order_rows = true},

      {.name = "Amazon's payments report",
       .platform = "amazon",
       .signature = {"settlementid abrechnungsnummer numerodeversement identificadordepago",
                     "type typ tipo", "sku"},
       .columns = {{kEvent, "type typ tipo"},
                   {kTitle, "description beschreibung descripcion"},
                   {kLineTotal, "productsales umsatze ventesdeproduits ventasdeproductos"},
                   {kLineDiscount, "promotionalrebates"}},
       .date_order = DateOrder::kDayFirst,
       .currency = R"((?:[Aa]mounts|Beträge|montants|importes)(?: are| sont)? [ie]n ([A-Z]{3})\b)",
       .sales = "order bestellung commande pedido",
       .refunds = "refund chargebackrefund atozguaranteeclaim erstattung remboursement reembolso"},

      // All Orders, the order report of sellers who ship themselves, and India's sale report.
      {.name = "Amazon's orders",
       .platform = "amazon",
       .signature = {"amazonorderid orderid", "sku", "asin orderitemid",
                     "amazonorderid shipservicelevel fulfillmentchannel"},
       .columns = {{kStatus, "orderstatus status"},
                   {kPayment, "itemstatus"},
                   {kLineTotal, "itemprice amount"},
                   {kLineDiscount, "itempromotiondiscount"}},
       .quotes = false,
       .date_order = DateOrder::kMonthFirst,
       .cancelled = "shippedreturnedtoseller shippedreturningtoseller shippedrejectedbybuyer "
                    "shippedlostintransit shippeddamaged unfulfillable",
       .unpaid = "pendingavailability"},

      // In English, Vietnamese and Indonesian. The last two write 95.500 for 95,500.
      {.name = "Shopee's orders",
       .platform = "shopee",
       .signature = {kShopeeSku},
       .columns = {{kOrder, "orderid madonhang nopesanan"},
                   {kCustomer, "usernamebuyer nguoimua usernamepembeli"},
                   {kProduct, kShopeeSku},
                   {kFallbackProduct, "parentskureferenceno skusanpham skuinduk"},
                   {kTitle, "productname tensanpham namaproduk"},
                   {kQuantity, "quantity soluong jumlah"},
                   {kRefunded, "returnedquantity soluongsanphamduochoantra"},
                   {kTime, "ordercreationdate ngaydathang waktupesanandibuat"},
                   {kStatus, "orderstatus trangthaidonhang statuspesanan"},
                   {kPrice, "dealprice giauudai hargasetelahdiskon"}},
       .decimal_mark = kNeverThreeDecimals,
       .currency = R"(\((BRL|IDR|MXN|MYR|PHP|SGD|THB|TWD|VND)\))",
       .cancelled = "cancelled canceled returned refunded returnrefund dahuy batal dibatalkan",
       .unpaid = "unpaid topay chothanhtoan belumbayar",
       .other_statuses_are_paid = true},

      // In Brazil it is Nuvemshop, and writes Portuguese. "Archivada" is a finished purchase.
      {.name = "Tiendanube's sales",
       .platform = "tiendanube",
       .signature = {"estadodelpago statusdopagamento", "cantidaddelproducto quantidadecomprada"},
       .columns = {{kOrder, "numerodeorden numerodopedido"},
                   {kPrice, "preciodelproducto valordoproduto"},
                   {kOrderDiscount, "descuento desconto"}},
       .date_order = DateOrder::kDayFirst},
  };
}

}  // namespace order_layouts
}  // namespace

const std::vector<ExportLayout>& OrderLayouts() {
  static const std::vector<ExportLayout> layouts = order_layouts::All();
  return layouts;
}

}  // namespace rosenets
