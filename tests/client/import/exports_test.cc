// Platforms' tables, headers in other languages, lists and baskets.
#include "absl/strings/str_replace.h"

#include "tests/client/import/readers.h"

namespace rosenets {
namespace {

using Exports = Readers;

TEST_F(Exports, EbaysNotesAndGermanNamesAreUnderstood) {
  std::string notes = "--,--,--\nNotes\n";
  for (int i = 0; i < 10; ++i) notes += "Net amount: what is left, after fees\n";
  EXPECT_THAT(Orders(notes + "Transaction creation date,Type,Order number,Legacy order ID,Buyer "
                             "username,Item ID,Item title,Custom label,Quantity\n"
                             "\"Jan 3, 1970\",Order,1-1,--,ann,--,--,--,--\n\"Jan 3, "
                             "1970\",Order,1-1,--,ann,11,Tent,--,2\n"
                             "\"Jan 3, 1970\",Order,1-1,--,ann,12,Mug,MUG,1\n\"Jan 2, 1970\",Other "
                             "fee,1-1,--,ann,11,--,--,--\n"
                             "\"Jan 4, 1970\",Refund,1-1,--,ann,11,Tent,--,--\n",
                     ""),
              ElementsAre("ann/1-1@172800: 11*2 MUG*1"));
  EXPECT_THAT(Orders("Datum der Transaktionserstellung;Typ;Bestellnummer;Nutzername des "
                     "Käufers;Artikelnr.;Angebotstitel;Bestandseinheit;Stückzahl\n"
                     "\"Jan 2, 1970\";Bestellung;1-1;ann;11;Zelt;--;3\n\"Jan 2, 1970\";Andere "
                     "Gebühr;1-1;ann;11;--;--;--\n"),
              ElementsAre("ann/1-1@86400: 11*3"));
}

TEST_F(Exports, APlatformSettlesDatesThatItsFileDoesNot) {
  EXPECT_THAT(Orders("Sale Date,Item Name,Buyer,Listing ID,Order ID\n01/02/70,Print,ann,9,1\n"),
              ElementsAre("ann/1@86400: 9*1"));
  EXPECT_THAT(Orders("Número do Pedido;E-mail;Data;Status do Pedido;Status do Pagamento;Nome do "
                     "Produto;Quantidade Comprada;SKU\n"
                     "1;a@x;02/01/1970;Aberto;Confirmado;Cuia;2;\n2;a@x;03/01/"
                     "1970;Aberto;Recusado;Erva;1;E\n"),
              ElementsAre("a@x/1@86400: Cuia*2"));
}

TEST_F(Exports, ATipIsLeftOutButAProductOfThatNameIsNot) {
  EXPECT_THAT(Orders("Name,Lineitem name,Lineitem sku,Lineitem requires shipping\n"
                     "#1,Tip,,false\n#1,Tip,TIP-1,false\n#2,Tip,,true\n#3,Trinkgeld,,false\n"),
              ElementsAre("/#1@0: TIP-1*1", "/#2@0: Tip*1"));
}

TEST_F(Exports, HeadersMatchByTheirWordsWithOrWithoutAccents) {
  for (const char* header :
       {"N° de facture;Code du client;Réf. produit;Quantité vendue;Date d'achat",
        "Numero de facture;Nom du client;Nom de l'article;Qte commandee;Date et heure",
        "Auftrags-ID;Käufer;Artikel-ID;Stückzahl;Verkaufsdatum",
        "Núm. de venta;Código de cliente;Código del artículo;Unidades;Fecha de compra",
        "sale_key;cust_code;prod_code;qty_purchased;trans_dt"}) {
    EXPECT_THAT(Orders(fmt::format("Ship date;Order total;{}\n1971-01-01;9;1;ann;a;2;1970-01-02\n",
                                   header)),
                ElementsAre("ann/1@86400: a*2"))
        << header;
  }
}

TEST_F(Exports, WordsNeitherDisplaceAKnownNameNorOutweighTheValues) {
  EXPECT_THAT(Orders("commande,id_produit,produit\n1,7,Savon\n"), ElementsAre("/1@0: Savon*1"));
  EXPECT_THAT(Orders("order,sku,sale time,unidades\n1,a,evening,kg\n"), ElementsAre("/1@0: a*1"));
  EXPECT_THAT(Refusal("order,customer,items\n1,ann,3\n2,bob,1 item\n"), Says("no product column"));
}

TEST_F(Exports, ListsInACellAreSplitInEveryStyle) {
  for (const auto& [first, second] :
       std::vector<std::pair<std::string, std::string>>{{"['a', 'b c']", "['b c']"},
                                                        {R"([""a"",""b c""])", R"([""b c""])"},
                                                        {"[a, b c]", "[b c]"},
                                                        {"1× a, 1× b c", "1× b c"},
                                                        {"1 x a; 1 x b c", "1 x b c"},
                                                        {"a|b c", "b c"},
                                                        {"a; b c", "b c"},
                                                        {"a, b c", "b c"}}) {
    EXPECT_THAT(Orders(fmt::format("order,products\n1,\"{}\"\n2,\"{}\"\n", first, second)),
                ElementsAre("/1@0: a*1 b c*1", "/2@0: b c*1"))
        << first;
  }
  EXPECT_THAT(Orders("order,product,quantity\n1,a|b,2|3\n2,b|a,1|1\n"),
              ElementsAre("/1@0: a*2 b*3", "/2@0: b*1 a*1"));
  EXPECT_THAT(Orders("order,product,size\n1,a|b,2\n2,c|d|e,3\n3,f,1\n"), Contains("/1@0: a*1 b*1"));
  EXPECT_THAT(Orders("Order #,Status,Customer type,Product(s),Items sold\n1,completed,new,\"2× "
                     "Print, 8 x 10, 1× Frame 2×3\",3\n"
                     "2,refunded,new,1× Mug,1\n2,refunded,new,-1× Mug,-1\n"),
              ElementsAre("/1@0: Print, 8 x 10*2 Frame 2×3*1", "/2@-1: cancelled"));
}

TEST_F(Exports, NamesWithSeparatorsStayWholeUnlessAFlagSaysOtherwise) {
  const std::string table =
      "order,product\n1,Fern | art\n2,Moth | art\n3,Fern | art\n4,\"Frame, oak\"\n";
  EXPECT_THAT(Orders(table), AllOf(Contains("/1@0: Fern | art*1"), Contains("/4@0: Frame, oak*1")));
  options_.product_list = ListStyle::kBars;
  EXPECT_THAT(Orders(table), Contains("/1@0: Fern*1 art*1"));
  options_.product_list = ListStyle::kNone;
  EXPECT_THAT(Orders("order,products\n1,a|b\n"), ElementsAre("/1@0: a|b*1"));
}

TEST_F(Exports, BasketsAreToldFromTablesWithoutAHeader) {
  const std::string plain = ReadFile(Sample("exports/baskets.csv"));
  const Texts expected = Orders(plain);
  ASSERT_THAT(expected, Contains("/derived@0: rye bread*1 goat cheese*1"));
  const std::string counted =
      absl::StrReplaceAll("\n" + plain.substr(0, plain.size() - 1), {{"\n", "\n9,"}});
  const std::string quoted =
      "\"" + absl::StrReplaceAll(plain.substr(0, plain.size() - 1), {{"\n", "\"\n\""}}) + "\"";
  for (const std::string& other : {absl::StrReplaceAll(plain, {{",", ";"}}), "0,1,2,3\n" + plain,
                                   "Item(s),Item 1,Item 2,Item 3,Item 4" + counted, quoted}) {
    EXPECT_EQ(Orders(other), expected) << other;
  }
  EXPECT_THAT(Refusal("1,2025-01-01,tea,jam\n2,2025-01-02,jam\n3,2025-01-03,jam,tea\n"),
              Says("no header"));

  const std::string till = ReadFile(Sample("exports/till-roll.csv"));
  EXPECT_THAT(Refusal(till), Says("no header", "--order-column", "--product-column", "numbers",
                                  "--format baskets"));
  options_.format = Format::kBaskets;
  EXPECT_THAT(Orders(till), Contains("/derived@0: 1*1 2*1 17*1"));
  options_ = {.columns = {{Column::kOrder, "1"}, {Column::kProduct, "3"}}};
  EXPECT_THAT(Orders(till), Contains("/1@0: 17*1 40*1"));
}

TEST_F(Exports, ImportAndCatalogEachNameTheOther) {
  const auto as_catalog = [&](const std::string& path) { return Outcome(Catalog(ReadFile(path))); };
  for (const char* name :
       {"magento-products.csv", "woocommerce-products.csv", "shopify-unpublished.csv"})
    EXPECT_THAT(Refusal(ReadFile(Sample("catalogs/") + name)), Says("`rosenets catalog`")) << name;
  EXPECT_THAT(Refusal(R"({"product_id": "a", "title": "Tent"})", ".jsonl"),
              Says("`rosenets catalog`"));
  for (const char* name :
       {"clean.csv", "shopify.csv", "personalize.csv", "orders.jsonl", "exports/shopify-api.json",
        "exports/workbook.xlsx", "exports/woocommerce-analytics.csv"}) {
    EXPECT_THAT(as_catalog(Sample(name)), Says("`rosenets import`")) << name;
  }
  EXPECT_EQ(as_catalog(scratch_.Write("sorted.csv", "order,sku,title\n1,a,Tent\n")), "OK");
  options_.columns = {{Column::kProduct, "product_id"}};
  EXPECT_EQ(as_catalog(Sample("clean.csv")), "OK");
}

TEST_F(Exports, CountsAndObjectsInAListAreNoPartOfItsNames) {
  for (
      const char* cell :
      {"a x2, b c x1", "a (x2); b c (x1)", "a × 2|b c × 1",
       R"([{""name"": ""Apple"", ""sku"": ""a"", ""qty"": 2}, {""sku"": null, ""name"": ""b c""}])",
       "[{'product_id': 'a', 'quantity': 2}, {'product_id': 'b c', 'price': 1.5}]"}) {
    EXPECT_THAT(Orders(fmt::format("order,items\n1,\"{}\"\n", cell)),
                ElementsAre("/1@0: a*2 b c*1"))
        << cell;
  }
  EXPECT_THAT(Orders("order,items\n1,\"b c\n2 x a\"\n"), ElementsAre("/1@0: b c*1 a*2"));
  EXPECT_THAT(Orders("order,items\n1,\"Print 8 x 10, 2 x 4 plank\"\n"),
              ElementsAre("/1@0: Print 8 x 10*1 2 x 4 plank*1"));
  EXPECT_THAT(Orders("order,product\n1,Screws x10\n"), ElementsAre("/1@0: Screws x10*1"));
  EXPECT_THAT(Refusal("order,items\n1,\"[{'size': 1, 'price': 2}]\"\n"), Says("is not a list"));
  EXPECT_THAT(Refusal("order,product\n1,\"['a', 'b']\"\n2,\"['b', 'a']\"\n3,['a'] or so\n"),
              Says("line 4"));
  EXPECT_THAT(Orders("order,product\n1,\"[‘a’, ‘b’]\"\n"), ElementsAre("/1@0: a*1 b*1"));
  options_.product_list = ListStyle::kSpaces;
  EXPECT_THAT(Orders("order,items\n1,a b\n"), ElementsAre("/1@0: a*1 b*1"));
}

TEST_F(Exports, BasketsMayHaveAHeaderAndAnId) {
  for (const char* text : {"TID,Items\n7,a,b,c\n8,b\n",
                           "OrderID,Item1,Item2,Item3\n7,a,b,c\n8,b,,\n", "Products\na,b,c\nb\n"}) {
    EXPECT_THAT(Orders(text), ElementsAre("/derived@0: a*1 b*1 c*1", "/derived@0: b*1")) << text;
  }
}

TEST_F(Exports, ATillsClockIsNotTakenForUnixSeconds) {
  EXPECT_THAT(Orders("basket_id,product_id,trans_time\n1,a,1631\n"), ElementsAre("/1@0: a*1"));
  EXPECT_THAT(Orders("basket_id,product_id,trans_time\n1,a,1600000000\n"),
              ElementsAre("/1@1600000000: a*1"));
}

TEST_F(Exports, ADayNumberTakesTheTimeOfDayFromItsOwnColumn) {
  EXPECT_THAT(Orders("order,sku,date,time\n1,a,25571,00:01\n"), ElementsAre("/1@172860: a*1"));
}

TEST_F(Exports, ShortNamesAndUnpaidStatusesOfOtherLanguagesAreKnown) {
  EXPECT_THAT(Orders("Rg-Nr;KdNr;ArtNr;Stueck\n1;ann;a;2\n"), ElementsAre("ann/1@0: a*2"));
  EXPECT_THAT(Orders("pedido,SKU,Artículo,estado\n1,,Té,Pagado\n2,b,Pan,Pendiente de "
                     "pago\n3,c,Sel,En attente de paiement\n"),
              ElementsAre("/1@0: Té*1"));
}

TEST_F(Exports, EbaysFeesAreLeftOutOfAReportWithoutItsBuyers) {
  EXPECT_THAT(Orders("Transaction creation date,Type,Order number,Item "
                     "ID\n1970-01-02,Order,1,11\n1970-01-02,Other fee,1,--\n"),
              ElementsAre("/1@86400: 11*1"));
}

TEST_F(Exports, JsonOfAnotherShapeIsRefusedWithAWayOut) {
  EXPECT_THAT(Refusal(R"({"data": {"orders": {"edges": []}}})", ".json"), Says("GraphQL", "CSV"));
  EXPECT_THAT(Refusal(R"([{"order_id": 1, "product_id": "a", "date": "2025-01-01"}])", ".json"),
              Says("each line", "CSV"));
}

}  // namespace
}  // namespace rosenets
