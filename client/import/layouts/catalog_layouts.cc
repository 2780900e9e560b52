// The platforms' exports of products.
#include "client/import/layouts/export_layouts.h"
#include "core/platforms/rules.h"

namespace rosenets {
namespace {
namespace catalog_layouts {

using enum Column;

constexpr Words kWooCommerceVisibility =
    "visibilityincatalog visibilityincatalogue visibilitedanslecatalogue sichtbarkeitimkatalog "
    "katalogsichtbarkeit visibilidadenelcatalogo";

constexpr Words kEtsyTitle = "title titel titolo titre titulo";

// Shopify's older and newer headers, which Matrixify follows.
ExportLayout Shopify(std::string_view name, std::vector<Words> signature) {
  return {.name = name,
          .platform = kShopify,
          .signature = std::move(signature),
          .columns = {{kHandle, "handle urlhandle"},
                      {kProduct, "sku variantsku"},
                      {kCategory, "categories category productcategory type"},
                      {kSecondCategory, "type"},
                      {kPublished, "published publishedononlinestore"},
                      {kOption1, "option1value"},
                      {kOption2, "option2value"},
                      {kOption3, "option3value"},
                      {kOversell, "variantinventorypolicy continuesellingwhenoutofstock"},
                      {kTracker, "variantinventorytracker inventorytracker"},
                      {kPrice, "variantprice price"},
                      {kImage, "imagesrc productimageurl"},
                      {kVariantImage, "variantimage variantimageurl"}},
          .ignored = "id variantid",
          .blanks = "Uncategorized",
          .decimal_mark = '.',
          .variants = VariantLayout::kUnderHandle,
          .always_has_parent = true,  // As in its webhooks.
          .link = "/products/{handle urlhandle}"};
}

// Other systems have handles too. Their rows are grouped like Shopify's, but have their own ids and
// links.
ExportLayout WithHandles() {
  ExportLayout layout = Shopify("a catalog with handles", {"handle urlhandle"});
  layout.platform = "";
  layout.ignored = "";
  layout.link = "";
  layout.decimal_mark = 0;
  return layout;
}

ExportLayout Feed(std::vector<Words> signature, Words product) {
  return {.name = "a Google Merchant or Meta feed",
          .signature = std::move(signature),
          .columns = {{kProduct, product},
                      {kCategory, "producttype googleproductcategory"},
                      {kStock, "availability"},
                      {kParentProduct, "itemgroupid"},
                      {kVisibility, "visibility"},
                      {kSaleStart, "salepriceeffectivedate"}},
          .decimal_mark = '.',
          .unpublished = "staging"};
}

// NOLINTNEXTLINE(readability-function-size): It is one table.
std::vector<ExportLayout> All() {
  return {
      // The older catalog has `handleId`, and the newer one `handle`.
      {.name = "Wix's products",
       .signature = {"handleid handle", "fieldtype"},
       .columns = {{kHandle, "handleid handle"},
                   {kRowType, "fieldtype"},
                   {kProduct, "sku"},
                   {kTitle, "name"},
                   {kCategory, "collection categoryslugs"},
                   {kPublished, "visible"},
                   {kSurcharge, "surcharge"},
                   {kDiscount, "discountvalue"},
                   {kDiscountMode, "discountmode"},
                   {kImage, "productimageurl media"}},
       .decimal_mark = '.',
       .variants = VariantLayout::kUnderHandle,
       .variant_rows = "variant",
       .picture_rows = "media",
       .in_stock = "partiallyoutofstock",
       .image = "https://static.wixstatic.com/media/{}"},

      Shopify("Matrixify's export of Shopify's products",
              {"handle", "command toprow variantcommand"}),
      Shopify("Shopify's products",
              {"handle urlhandle",
               "variantsku variantprice variantinventoryqty variantinventorypolicy imagesrc "
               "bodyhtml publishedononlinestore continuesellingwhenoutofstock"}),
      Shopify("Shopify's products", {"handle urlhandle", "title", "option1value"}),

      // Each store has columns of its own, such as "In stock [Corner]".
      {.name = "Loyverse's items",
       .signature = {"handle", "trackstock seguirelinventario"},
       .columns = {{kHandle, "handle"},
                   {kProduct, "sku ref"},
                   {kTracker, "trackstock seguirelinventario"},
                   {kStock, "instock eninventario"},
                   {kPublished, "availableforsale disponiblesparalaventa"}},
       .blanks = "variable",
       .variants = VariantLayout::kUnderHandle},
      WithHandles(),

      {.name = "Tiendanube's products",
       .signature = {"identificadordeurl identificadorurl", "mostrarentienda exibirnaloja"},
       .columns = {{kHandle, "identificadordeurl identificadorurl"},
                   {kPublished, "mostrarentienda exibirnaloja"}},
       .variants = VariantLayout::kUnderHandle},

      {.name = "Squarespace's products",
       .signature = {"productidnoneditable variantidnoneditable hostedimageurls", "sku"},
       .columns = {{kHandle, "productidnoneditable"},
                   {kProduct, "sku"},
                   {kPublished, "visible"},
                   {kOnSale, "onsale"},
                   {kImage, "hostedimageurls"}},
       .ignored = "producturl",
       .decimal_mark = '.',
       .variants = VariantLayout::kBlankHandle,
       .link = "/{productpage}/p/{producturl}"},

      // Its headers follow the language of the admin, and its values do not.
      {.name = "WooCommerce's products",
       .platform = kWooCommerce,
       .signature = {kWooCommerceVisibility},
       .columns = {{kProduct, "sku ugs artikelnummer"},
                   {kTitle, "name nom nombre"},
                   {kRowType, "type typ tipo"},
                   {kCategory, "categories kategorien categorias"},
                   {kStock, "instock enstock vorratig eninventario existencias"},
                   {kStock, "stock"},
                   {kOwnStock, "stock lager lagerbestand inventario"},
                   {kParentProduct, "parent ubergeordnetesprodukt superior"},
                   {kVisibility, kWooCommerceVisibility},
                   {kStatus, "published publie veroffentlicht publicado"},
                   {kPrice, "regularprice tarifregulier regularerpreis precionormal"},
                   {kSalePrice, "saleprice tarifpromo angebotspreis preciorebajado"},
                   {kSaleStart,
                    "datesalepricestarts datededebutdepromo datumandemangebotspreisbeginnt "
                    "diaenqueempiezaelpreciorebajado"},
                   {kSaleEnd,
                    "datesalepriceends datedefindepromo datumandemangebotspreisendet "
                    "diaenqueterminaelpreciorebajado"},
                   {kImage, "images bilder imagenes"}},
       .decimal_mark = '.',
       .parent_rows = "variable variablesubscription",
       .priced_rows = "simple variation",
       .unpublished = "2"},  // Waiting for review.

      // A row for a store view holds only what differs there.
      {.name = "Magento's products",
       .signature = {"sku", "productonline configurablevariations"},
       .columns = {{kVariants, "configurablevariations"},
                   {kRowType, "producttype"},
                   {kPublished, "productonline"},
                   {kVisibility, "visibility"},
                   {kStoreView, "storeviewcode"},
                   {kSaleStart, "specialpricefromdate"},
                   {kSaleEnd, "specialpricetodate"},
                   {kImage, "baseimage smallimage thumbnailimage"}},
       .blanks = "no_selection",
       .date_order = DateOrder::kMonthFirst,
       .decimal_mark = '.',
       .parent_rows = "configurable",
       .unpublished = "2",
       .live = "4",
       .category_slashes = true,
       .link = "/{urlkey}.html",
       .image = "/media/catalog/product{}"},

      // The import template, and the list that Catalog > Products exports.
      {.name = "PrestaShop's products",
       .signature = {"productid id",
                     "active01 urlrewritten pricetaxexcl pricetaxexcluded "
                     "pricetaxexcludedorpricetaxincluded"},
       .columns = {{kProduct, "sku productid id"},
                   {kVisibility, "visibility"},
                   {kPrice,
                    "pricetaxincluded pricetaxincl finalprice pricetaxexcluded pricetaxexcl "
                    "pricetaxexcludedorpricetaxincluded price"},
                   {kDiscount, "discountamount"},
                   {kDiscountPercent, "discountpercent"},
                   {kSaleStart, "discountfrom"},
                   {kSaleEnd, "discountto"}},
       .decimal_mark = '.',
       .unpublished = "none",
       .link = "/{productid id}-{urlrewritten}.html"},

      // Orders name a listing that has no SKU by its id, which only some of these files have.
      {.name = "Etsy's listings",
       .signature = {kEtsyTitle, "currencycode wahrungscode", "image1 bild1 immagine1 imagen1"},
       .columns = {{kProduct, "sku bestandseinheit listingid"},
                   {kProduct, kEtsyTitle},
                   {kFallbackProduct, "listingid"},
                   {kTitle, kEtsyTitle},
                   {kStock, "quantity stuckzahl quantita quantite cantidad"},
                   {kImage, "image1 bild1 immagine1 imagen1"}},
       .ignored = "description beschreibung descrizione descripcion",
       .variants = VariantLayout::kSkusInCell},

      {.name = "BigCommerce's products",
       .signature = {"productcodesku"},
       .columns = {{kProduct, "productcodesku"}, {kPublished, "productvisible"}}},

      Feed({"id", "imagelink link", "imagelink availability",
            "imagelink gtin mpn condition itemgroupid googleproductcategory"},
           "id"),
      // With so few attributes it may be a shop's own table, whose orders have the SKU.
      Feed({"id", "title", "link", "gtin"}, "sku productid productcode id"),
      Feed({"id", "link salepriceeffectivedate", "availability salepriceeffectivedate"},
           "sku productid productcode id"),
  };
}

}  // namespace catalog_layouts
}  // namespace

const std::vector<ExportLayout>& CatalogLayouts() {
  static const std::vector<ExportLayout> layouts = catalog_layouts::All();
  return layouts;
}

}  // namespace rosenets
