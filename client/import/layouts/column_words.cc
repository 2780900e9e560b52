#include "client/import/layouts/column_words.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/str_split.h"

namespace rosenets {
namespace {

namespace sense {

enum : uint16_t {
  kFiller = 0,
  // What a column is about.
  kOrder = 1 << 0,
  kSale = 1 << 1,  // As kOrder; but alone it is a sum of money.
  kCustomer = 1 << 2,
  kProduct = 1 << 3,
  kPayment = 1 << 4,
  // What it says of that.
  kId = 1 << 5,
  kSku = 1 << 6,
  kName = 1 << 7,
  kEmail = 1 << 8,
  kTime = 1 << 9,
  kClock = 1 << 10,
  kQuantity = 1 << 11,
  kStatus = 1 << 12,
  kCategory = 1 << 13,
  kStock = 1 << 14,
  kDescription = 1 << 15,
};

constexpr auto kWords = std::to_array<std::pair<unsigned, const char*>>({
    {kFiller, "of the and at on de du d la le l et del el y der des und am do da"},
    {kOrder,
     "order invoice receipt commande cmd facture bestell bestellung bestellungs auftrag "
     "auftrags rechnung rechnungs beleg pedido orden factura boleta comprobante"},
    {kSale,
     "sale sales sold purchase purchased ordered transaction trans txn trx ticket basket "
     "checkout bill vente ventes vendu vendue vendus vendues achat achete achetee commandee panier "
     "verkauf verkaufs verkauft verkaufte kauf bestellt bestellte transaktion transaktions "
     "bon warenkorb venta ventas vendida vendidas vendido vendidos compra comprada "
     "transaccion venda created creation criacao"},
    {kCustomer,
     "customer cust client buyer user member shopper acheteur utilisateur kunde kunden "
     "kaufer kaufers kaeufer nutzer benutzer cliente comprador usuario"},
    {kProduct,
     "product prod item article goods produit produkt artikel producto articulo produto listing"},
    {kPayment, "payment paiement zahlung zahlungs pago pagamento"},
    {kId,
     "id no nr num number code key ref reference identifier n numero identifiant nummer nro "
     "codigo cod clave folio referencia identificador"},
    {kSale | kId, "tid"},
    {kOrder | kId, "rgnr renr"},
    {kCustomer | kId, "kdnr"},
    {kSku, "sku ugs"},
    {kName,
     "name title nom titre libelle intitule designation titel bezeichnung nombre titulo nome"},
    {kDescription, "description beschreibung descripcion"},
    {kEmail, "email mail courriel correo correoelectronico"},
    {kTime, "date dt datetime timestamp ts time horodatage datum zeitpunkt zeitstempel fecha data"},
    {kClock, "heure uhrzeit zeit hora"},
    {kQuantity,
     "quantity qty units quantite qte menge anz anzahl stueck stuckzahl stueckzahl cantidad cant "
     "unidades quantidade"},
    {kStatus, "status statut etat estado estatus"},
    {kCategory, "category categorie kategorie categoria"},
    {kStock, "stock enstock bestand existencias inventario"},
});

struct Phrase {
  unsigned senses;
  Column column;
};

// The preferred one first.
constexpr auto kPhrases = std::to_array<Phrase>({
    {kOrder | kId, Column::kOrder},
    {kOrder, Column::kOrder},
    {kSale | kOrder | kId, Column::kOrder},
    {kSale | kId, Column::kOrder},
    {kCustomer | kId, Column::kCustomer},
    {kCustomer | kEmail, Column::kCustomer},
    {kCustomer | kName, Column::kCustomer},
    {kCustomer, Column::kCustomer},
    {kSku, Column::kProduct},
    {kProduct | kSku, Column::kProduct},
    {kSku | kId, Column::kProduct},
    {kProduct | kId, Column::kProduct},
    {kProduct, Column::kProduct},
    {kProduct | kName, Column::kTitle},
    {kProduct | kDescription, Column::kTitle},
    {kQuantity, Column::kQuantity},
    {kQuantity | kSale, Column::kQuantity},
    {kQuantity | kOrder, Column::kQuantity},
    {kQuantity | kProduct, Column::kQuantity},
    {kOrder | kTime, Column::kTime},
    {kOrder | kTime | kClock, Column::kTime},
    {kSale | kOrder | kTime, Column::kTime},
    {kSale | kTime, Column::kTime},
    {kSale | kTime | kClock, Column::kTime},
    {kTime | kClock, Column::kTime},
    {kTime, Column::kTime},
    {kOrder | kStatus, Column::kStatus},
    {kSale | kStatus, Column::kStatus},
    {kStatus, Column::kStatus},
    {kPayment | kStatus, Column::kPayment},
    {kProduct | kCategory, Column::kCategory},
    {kStock, Column::kStock},
    {kStock | kQuantity, Column::kStock},
});

struct Term {
  std::string_view word;
  unsigned sense;
};

const std::vector<Term>& Vocabulary() {
  static const std::vector<Term> terms = [] {
    std::vector<Term> all;
    for (const auto& [sense, words] : kWords) {
      for (const absl::string_view word : absl::StrSplit(words, ' '))
        all.push_back({{word.data(), word.size()}, sense});
    }
    return all;
  }();
  return terms;
}

// Folding has joined the words, as German does anyway. Of the ways to part them, the one with the
// fewest counts: "nom" is a name, and "no" no part of it.
std::optional<unsigned> SensesOf(std::string_view folded) {
  constexpr size_t kLongestName = 48;
  if (folded.size() > kLongestName) return std::nullopt;
  struct Parting {
    size_t words = SIZE_MAX;
    unsigned senses = 0;
  };
  std::array<Parting, kLongestName + 1> up_to;
  up_to[0].words = 0;
  for (size_t at = 0; at < folded.size(); ++at) {
    if (up_to[at].words == SIZE_MAX) continue;
    for (const Term& term : Vocabulary()) {
      if (term.word[0] != folded[at] || !folded.substr(at).starts_with(term.word)) continue;
      Parting& next = up_to[at + term.word.size()];
      if (up_to[at].words + 1 < next.words)
        next = {up_to[at].words + 1, up_to[at].senses | term.sense};
    }
  }
  return up_to[folded.size()].words == SIZE_MAX ? std::nullopt
                                                : std::optional(up_to[folded.size()].senses);
}

// Short words are found inside too many others.
bool Mentions(std::string_view folded, unsigned senses) {
  return std::ranges::any_of(Vocabulary(), [&](const Term& term) {
    return (term.sense & senses) != 0 && term.word.size() >= 4 &&
           folded.find(term.word) != std::string_view::npos;
  });
}

}  // namespace sense

}  // namespace

std::optional<ColumnMatch> MatchColumnName(std::string_view folded) {
  const std::optional<unsigned> senses = sense::SensesOf(folded);
  const auto* phrase =
      std::ranges::find(sense::kPhrases, senses.value_or(0), &sense::Phrase::senses);
  if (phrase == sense::kPhrases.end()) return std::nullopt;
  return ColumnMatch{phrase->column, static_cast<int>(phrase - sense::kPhrases.begin())};
}

bool HintsAtOrder(std::string_view folded) {
  const bool has_id = std::ranges::any_of(sense::Vocabulary(), [&](const sense::Term& term) {
    return term.sense == sense::kId && term.word.size() > 1 &&
           (folded.starts_with(term.word) || folded.ends_with(term.word));
  });
  return has_id && sense::Mentions(folded, sense::kOrder | sense::kSale) &&
         !sense::Mentions(folded, sense::kProduct | sense::kTime);
}

bool HintsAtTime(std::string_view folded) { return sense::Mentions(folded, sense::kTime); }

}  // namespace rosenets
