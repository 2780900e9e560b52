// The names that shops, spreadsheets and public data sets give their columns. Each list is folded
// (see Fold) and has the preferred name first. Names that apply to only one platform are in
// order_layouts.cc and catalog_layouts.cc.
#pragma once

#include <array>
#include <string_view>

namespace rosenets::column_names {

inline constexpr std::string_view kOrder =
    "orderid ordernumber orderno ordernr ordernum incrementid orderincrementid amazonorderid "
    "salesorderid salesordernumber salesorder ordername orderreference orderref ordercode idorder "
    "invoiceno invoicenumber invoiceid invoicenr invoicenum invoice transactionid transactionno "
    "transactionnumber txnid transid receiptid receiptno receiptnumber receipt basketid basket "
    "billno billid billnumber purchaseid saleid salesid salesrecordnumber ticketnumber ticketid "
    "order transaction bestellnummer bestellnr bestellung auftragsnummer auftragsnr "
    "rechnungsnummer rechnungsnr belegnummer numerodecommande numerocommande nodecommande "
    "nocommande commande numerodepedido nodepedido idpedido pedido numeroordine ordine "
    "bestelnummer ordernummer";

inline constexpr std::string_view kCustomer =
    "customeruniqueid customerid customerno customernumber customernr customercode customerkey "
    "customerref custid custno idcustomer userid customeruserid customeruser clientid clientno "
    "clientnumber buyerid buyeruserid memberid membernumber memberno shopperid visitorid "
    "reviewerid householdkey householdid accountid accountnumber loyaltyid uid kundennummer "
    "kundennr kundenid numeroclient noclient idclient codeclient idcliente codicecliente "
    "klantnummer";

inline constexpr std::string_view kEmail =
    "customeremail customeremailaddress email emailaddress emailbilling billingemail "
    "billingemailaddress buyeremail useremail clientemail contactemail orderemail mail "
    "emailadresse adresseemail courriel correo correoelectronico";

inline constexpr std::string_view kCustomerName =
    "customer user client buyer member shopper buyerusername username customername "
    "customerfullname clientname buyername fullname billingname billtoname kunde kundenname "
    "cliente klant";

inline constexpr std::string_view kFirstName =
    "firstname customerfirstname firstnamebilling billingfirstname vorname prenom";
inline constexpr std::string_view kLastName =
    "lastname customerlastname lastnamebilling billinglastname surname nachname";

// Magento's item_id numbers the rows, so every other id comes before it.
inline constexpr std::string_view kProduct =
    "sku lineitemsku linesku productsku itemsku variantsku sellersku skuid skucode "
    "productvariantsku productvariationsku customlabel stockcode productid productcode productno "
    "productnumber productnr productkey productref productreference idproduct prodid "
    "lineitemproductid lineproductid variantid asin parentasin articleid articleno articlenumber "
    "articlecode itemcode itemnumber partnumber partno listingid isbn ean upc gtin barcode "
    "artikelnummer artikelnr artnr produktnummer produktid referenceproduit codeproduit "
    "codearticle idproducto codigoproducto codicearticolo codiceprodotto itemid";

inline constexpr std::string_view kFallbackProduct =
    "productid lineitemproductid lineproductid variantid";

// These may hold an id or a name.
inline constexpr std::string_view kProductOrTitle =
    "product item article artikel produkt produit producto prodotto";

inline constexpr std::string_view kTitle =
    "producttitle productname lineitemname lineitemtitle linetitle linename itemname itemtitle "
    "orderitemname title articlename artikelname "
    "artikelbezeichnung bezeichnung produktname nomduproduit designation nombreproducto";

// A catalog's name is its product's, whereas an order's may be its buyer's.
inline constexpr std::string_view kBareName =
    "name nom titre libelle titel nombre titulo nome titolo naam";

// These are the title only where no name is.
inline constexpr std::string_view kDescription =
    "productdescription itemdescription descripcion descrizione omschrijving description";

inline constexpr std::string_view kQuantity =
    "quantityrefund netquantity quantity qty lineitemquantity lineitemqty linequantity qtyordered "
    "quantityordered orderedquantity orderedqty orderquantity orderqty quantitypurchased "
    "quantitysold qtysold itemquantity itemqty productquantity productqty units unitssold pieces "
    "pcs menge anzahl stuck quantite qte cantidad quantita quantidade aantal";

// These have refunds taken off already.
inline constexpr std::string_view kNetQuantity = "quantityrefund netquantity";

inline constexpr std::string_view kTime =
    "purchasetime purchasedate purchasedat purchasetimestamp orderdatetime orderdate "
    "ordertimestamp orderpurchasetimestamp orderedat orderedon dateordered ordercreatedat "
    "orderplacedat placedat dateplaced createdat datecreated createdon createddate creationdate "
    "created createdatutc datecreatedgmt createddateutc invoicedate transactiondate "
    "transactiondatetime saledate salesdate soldat dateofpurchase dateofsale billdate eventtime "
    "eventtimestamp eventdate datetime timestamp date unixtime unixtimestamp unixreviewtime "
    "ordertime transactiontime time ts tdat postdate processedat paidat paiddate datepaid "
    "paymentdate bestelldatum auftragsdatum rechnungsdatum datum datedecommande datecommande fecha "
    "fechadepedido fechapedido dataordine data besteldatum";

// A column whose name starts or ends with one of these is the time if none above is there.
inline constexpr std::array kTimeParts = {"date", "timestamp", "datum", "fecha"};

inline constexpr std::string_view kClock =
    "time ordertime transactiontime purchasetime invoicetime timeofday uhrzeit zeit heure hora";
inline constexpr std::string_view kStatus =
    "orderstatus status poststatus orderstate bestellstatus statut estado stato";
inline constexpr std::string_view kPayment =
    "financialstatus paymentstatus paymentstate zahlungsstatus";
inline constexpr std::string_view kCancelled =
    "cancelledat canceledat cancelled canceled iscancelled iscanceled cancellationdate isdeleted "
    "deleted deletedat isvoid voided isvoided";
inline constexpr std::string_view kRefunded =
    "qtyrefunded quantityrefunded refundedquantity refundedqty";
inline constexpr std::string_view kUnitsCancelled = "qtycanceled qtycancelled";
inline constexpr std::string_view kEvent =
    "eventtype event eventname action actiontype behavior behaviortype behaviour interactiontype "
    "interaction feedbacktype linetype orderitemtype";

// The values of that column.
inline constexpr std::string_view kPurchaseEvents =
    "purchase purchased purchases buy bought order ordered orderplaced placedorder orderedproduct "
    "ordercompleted transaction sale sales sold conversion paid pay checkoutcompleted lineitem "
    "line item product kauf verkauf vente venta invoice invoiced salesinvoice salesreceipt receipt "
    "cashsale salesorder rechnung facture factura subscription renewal";
inline constexpr std::string_view kViewEvents =
    "view viewed views viewitem viewproduct viewedproduct viewcontent productview productviewed "
    "itemview "
    "detailview detailpageview pageview pv click clicked productclick eventtypeview";
inline constexpr std::string_view kCartEvents =
    "cart addtocart addedtocart addcart cartadd addtobasket productadded productaddedtocart "
    "eventtypeaddtocart";
inline constexpr std::string_view kDismissEvents =
    "dismiss dismissed notinterested eventtypedismiss";
inline constexpr std::string_view kReturnEvents =
    "return returned refund refunded creditmemo creditnote salescreditnote salesreturn "
    "refundreceipt cashrefund gutschrift avoir notadecredito";

inline constexpr std::string_view kUnitPrice =
    "unitprice priceperunit lineitemprice itemprice productprice priceeach price unitsaleprice "
    "sellingprice einzelpreis stuckpreis preis prixunitaire prix preciounitario precio "
    "prezzounitario prezzo precounitario";
// "Total" and "Amount" are missing, because they are as often the whole order's.
inline constexpr std::string_view kLineTotal =
    "linetotal lineitemtotal lineamount rowtotal itemtotal netsales grosssales";
inline constexpr std::string_view kCurrency =
    "currency currencycode ordercurrency ordercurrencycode wahrung devise moneda moeda valuta";

inline constexpr std::string_view kCatalogPrice =
    "price regularprice unitprice productprice sellingprice retailprice listprice preis "
    "verkaufspreis prix precio prezzo preco";
inline constexpr std::string_view kSalePrice =
    "saleprice specialprice discountedprice preciopromocional precopromocional";
inline constexpr std::string_view kSaleStart =
    "salestart salestartdate salepricestart salepricestartdate salestarts salestartsat "
    "salepricestarts salefrom salefromdate salepricefrom specialfromdate specialpricefrom "
    "specialpricefromdate dateonsalefrom promostart promotionstart";
inline constexpr std::string_view kSaleEnd =
    "saleend saleenddate salepriceend salepriceenddate saleends saleendsat salepriceends saleto "
    "saletodate salepriceto saleuntil specialtodate specialpriceto specialpricetodate dateonsaleto "
    "promoend promotionend";
inline constexpr std::string_view kImage =
    "imageurl imagelink imagesrc productimageurl productimage image imageurls images picture "
    "pictureurl thumbnail bild imagen productimageurl1 imageurl1 image1";
inline constexpr std::string_view kUrl = "url producturl link productlink permalink";

inline constexpr std::string_view kCategory =
    "categories productcategories categoryids category productcategory categoryname "
    "productcategoryname itemcategory categorycode categoryl1 categoryid department kategorie "
    "kategorien warengruppe categorie categoria categorias";

inline constexpr std::string_view kStock =
    "instock isinstock stockstatus availability available isavailable stock stockquantity stockqty "
    "stocklevel variantinventoryqty inventoryquantity inventoryqty inventory onhand quantity qty "
    "bestand lagerbestand";

inline constexpr std::string_view kParentProduct =
    "parentid parentsku parent parentproductid parentproduct itemgroupid parentcode mastersku";

inline constexpr std::string_view kProductBought =
    "itempurchased productpurchased purchaseditem purchasedproduct produitachete productocomprado";

// These may hold a list of products, or only their number.
inline constexpr std::string_view kProducts =
    "products items articles produits produkte productos articulos produtos itens productlist "
    "itemlist itemspurchased purchaseditems productspurchased itemsbought itemsordered orderitems "
    "lineitems basketitems";

}  // namespace rosenets::column_names
