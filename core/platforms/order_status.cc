#include "core/platforms/order_status.h"

#include <array>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace rosenets {
namespace {

enum StatusSense : uint16_t {
  kSaysUndone = 1 << 0,
  kSaysFailed = 1 << 1,
  kSaysOffer = 1 << 2,  // It is no order yet.
  kSaysNotYet = 1 << 3,
  kSaysHeld = 1 << 4,  // As kSaysNotYet, and unpaid if nothing else is said.
  kSaysPayment = 1 << 5,
  kSaysPaid = 1 << 6,
  kSaysFulfilment = 1 << 7,  // A step that follows the payment.
  kSaysPartly = 1 << 8,
  kSaysRequest = 1 << 9,
  kSaysFiller = 1 << 10,
  kSaysUnknown = 1 << 11,
  kSaysOpen = 1 << 12,  // The order is under way, which says nothing good of a payment.

};

// A word that ends in * stands for all that start with it. The first match counts.
constexpr auto kStatusWords = std::to_array<std::pair<unsigned, const char*>>({
    {kSaysUndone,
     "cancel* void* refund* fullyrefunded return returns returned chargeback revers* rto trash "
     "deleted storn* "
     "erstatt* ruckerstatt* "
     "retourn* annul* rembours* anul* reembols* devol* devuelt* estorn* rimbors* geannuleerd"},
    {kSaysFailed,
     "fail* paymentfailed paymenterror error declin* denied reject* refus* fehlgeschlagen "
     "abgelehnt echou* "
     "fallid* rechaz* recusad*"},
    {kSaysOffer,
     "unpaid notpaid pendingpayment awaitingpayment quot* estimate draft expir* abandon* "
     "incomplet* cart basket unavailable fraud* "
     "unbezahlt angebot entwurf impay* devis brouillon presupuesto borrador vencid*"},
    {kSaysHeld, "pending hold onhold holded review attente pendiente pendente ausstehend"},
    {kSaysNotYet,
     "await* wait* not never be no non nao nicht niet не falta sin sem sans aguardando esperando"},
    {kSaysPayment | kSaysPaid, "paid bezahlt paye payee pagad* pagat* pago betaald оплачен"},
    {kSaysPayment,
     "payment pay paypal invoice check cheque transfer wire bank zahlung paiement pagamento"},
    {kSaysPaid,
     "complet* fullypaid confirm* approv* accept* authori* captur* settled invoiced billed succe* "
     "ok done finish* final* closed received sold sale purchase* archiv* resolved cod "
     "abgeschlossen* bestatigt erhalten erledigt termin* valid* traite* cerrad* recibid* recebid* "
     "aprob* aprov* conclu* arquivad* evas* afgerond voltooid selesai 已完成 完成 交易成功 完了 "
     "выполнен"},
    {kSaysOpen,
     "proces* inprogress progress open new active placed ordered created bearbeit* offen neu cours "
     "abiert* abert* nuev* nouve*"},
    {kSaysFulfilment,
     "ship* unship* deliver* fulfil* unfulfil* dispatch* despatch* sent transit intransit pick* "
     "pack packed packing "
     "ready collect* prepar* backorder* preorder* production versand* versend* geliefert "
     "zugestellt expedi* livr* "
     "envi* entreg* despach* spedit* consegn* verzonden geleverd dikirim 已发货 発送済 отправлен "
     "доставлен"},
    {kSaysPartly, "partial* partly parcial* partiel* teil*"},
    {kSaysRequest, "request* solicit* demand* beantragt"},
    {kSaysFiller, "wc order on in for to of de en a por par yet"},
});

unsigned SenseOfStatusWord(const std::string& word) {
  for (const auto& [sense, words] : kStatusWords) {
    for (absl::string_view known : absl::StrSplit(words, ' ')) {
      if (absl::ConsumeSuffix(&known, "*") ? absl::StartsWith(word, known) : word == known)
        return sense;
    }
  }
  return kSaysUnknown;
}

}  // namespace

std::optional<OrderState> OrderStateOf(std::string_view status) {
  unsigned senses = 0;
  unsigned previous = 0;
  const std::string lower = absl::AsciiStrToLower(std::string(status));
  for (const absl::string_view word :
       absl::StrSplit(lower, absl::ByAnyChar(" -_/,.:;()"), absl::SkipEmpty())) {
    const unsigned sense = SenseOfStatusWord(std::string(word));
    if (previous == kSaysNotYet && (sense & kSaysPayment) != 0) senses |= kSaysOffer;  // "Not paid"
    if (sense != kSaysFiller) senses |= previous = sense;
  }
  const auto says = [&](unsigned any) { return (senses & any) != 0; };
  const bool waits = says(kSaysNotYet | kSaysHeld);

  if (says(kSaysUndone)) {
    if (says(kSaysPartly)) return OrderState::kPaid;
    if (waits || says(kSaysRequest | kSaysFailed)) return std::nullopt;  // "Refund denied"
    return OrderState::kCancelled;
  }
  if (says(kSaysFailed) && says(kSaysFulfilment)) return std::nullopt;  // "Delivery failed"
  if (says(kSaysFailed | kSaysOffer)) return OrderState::kUnpaid;
  if (says(kSaysPayment) && !says(kSaysPaid))  // "Payment pending", "Invoice sent"
    return waits ? std::optional(OrderState::kUnpaid) : std::nullopt;
  if (!waits)
    return says(kSaysPaid | kSaysOpen | kSaysFulfilment) ? std::optional(OrderState::kPaid)
                                                         : std::nullopt;
  if (says(kSaysUnknown)) return std::nullopt;
  if (says(kSaysFulfilment)) return OrderState::kPaid;  // "Awaiting shipment"
  if (says(kSaysPayment) || (says(kSaysHeld) && !says(kSaysPaid | kSaysOpen)))
    return OrderState::kUnpaid;
  return std::nullopt;
}

}  // namespace rosenets
