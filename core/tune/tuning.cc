#include "core/tune/tuning.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

#include "core/base/bytes.h"
#include "core/base/hash.h"

namespace rosenets {
namespace {

// Starts a record. Raise it when a released scorer's features or numbers change their meaning.
constexpr uint64_t kTuningVersion = 4;

// Visits the scorer's numbers in their stored order.
template <typename AnyScorer, typename Visit>
void ForEachNumber(AnyScorer& scorer, Visit visit) {
  std::ranges::for_each(scorer.mean, visit);
  std::ranges::for_each(scorer.scale, visit);
  std::ranges::for_each(scorer.mlp.numbers, visit);
}

void WriteHits(const Hits& hits, ByteWriter& out) {
  out.Number(hits.lists).Number(hits.scorer).Number(hits.formula).Number(hits.best_sellers);
}

Hits ReadHits(ByteReader& in) {
  return {in.Number32(), in.Number32(), in.Number32(), in.Number32()};
}

void WriteScorer(const Scorer& scorer, ByteWriter& out) {
  out.Flag(scorer.timed).Float(scorer.usual_sales);
  for (const bool page : scorer.pages) out.Flag(page);
  ForEachNumber(scorer, [&](float number) { out.Float(number); });
}

Scorer ReadScorer(ByteReader& in) {
  constexpr float kLargest = 1e6;
  Scorer scorer{.timed = in.Flag()};
  scorer.usual_sales = in.Float();
  for (bool& page : scorer.pages) page = in.Flag();
  ForEachNumber(scorer, [&](float& number) {
    number = in.Float();
    if (std::abs(number) > kLargest) in.Fail();
  });
  return scorer;
}

}  // namespace

void Hits::Add(const Hits& other) {
  lists += other.lists;
  scorer += other.scorer;
  formula += other.formula;
  best_sellers += other.best_sellers;
}

Hits Tuning::total() const {
  Hits sum;
  for (const Hits& page : hits) sum.Add(page);
  return sum;
}

std::string Tuning::Refusal() const {
  switch (outcome) {
    case Outcome::kOff:
      return "Tuning is off. `rosenets tune` turns it on.";
    case Outcome::kTooFewLists:
      return absl::StrCat("There is too little to learn from: ", orders,
                          " orders give no page type the ", kFewestLists,
                          " lists that training needs.");
    case Outcome::kNoClearLead:
      return absl::StrFormat(
          "On %d lists that it had not seen, the scorer did not clearly beat the formula: its lead "
          "was %.1f standard errors, and %.1f are needed.",
          total().lists, lead, kLeastLead);
    case Outcome::kAdopted:
      break;
  }
  return "";
}

std::string Tuning::WhyFormulaAnswers(const Sales& sales) const {
  if (!adopted() || scorer.HasEnoughSales(sales)) return Refusal();
  return absl::StrFormat(
      "The scorer is paused, and the formula answers, because the shop has far fewer recent sales "
      "than the scorer was trained on: %.0f, counting each sale half after %d days. The scorer "
      "resumes by itself at %.0f. If orders are missing, import them.",
      std::floor(sales.total()[kTrendHalfLife]), kHalfLives[kTrendHalfLife],
      std::ceil(scorer.fewest_sales()));
}

std::string Tuning::PagesLeftToFormula() const {
  std::vector<std::string> pages;
  for (const auto& [name, page] : kPageNames) {
    if (adopted() && !scorer.Covers(page)) pages.emplace_back(name);
  }
  if (pages.empty()) return "";
  return absl::StrCat(
      "The formula answers these pages: ", absl::StrJoin(pages, ", "), ". ",
      scorer.timed
          ? absl::StrCat(
                "The scorer takes a page over at the first tuning in which the orders give it ",
                kFewestLists, " lists.")
          : "The scorer can learn them only from orders with times.");
}

std::string EncodeTuning(const Tuning& tuning) {
  ByteWriter out;
  out.Number(kTuningVersion)
      .Number(static_cast<uint64_t>(tuning.outcome))
      .Number(tuning.orders)
      .Number(tuning.clock)
      .Float(tuning.lead);
  for (const Hits& page : tuning.hits) WriteHits(page, out);
  if (tuning.adopted()) WriteScorer(tuning.scorer, out);
  if (tuning.visit_hits.lists > 0) {
    WriteHits(tuning.visit_hits, out);
    out.Flag(tuning.visit_scorer.has_value());
    if (tuning.visit_scorer) WriteScorer(*tuning.visit_scorer, out);
  }
  const std::string body = out.Finish();
  return ByteWriter().Text(body).Sortable(HashText(body)).Finish();
}

absl::StatusOr<Tuning> DecodeTuning(std::string_view bytes) {
  ByteReader whole(bytes);
  const std::string_view body = whole.Text();
  ByteReader in(body);
  if (in.Number() != kTuningVersion) in.Fail();
  Tuning tuning{.outcome = static_cast<Tuning::Outcome>(
                    in.Below(static_cast<uint64_t>(Tuning::Outcome::kNoClearLead) + 1)),
                .orders = in.Number(),
                .clock = in.Number32()};
  tuning.lead = in.Float();
  for (Hits& page : tuning.hits) page = ReadHits(in);
  if (tuning.adopted()) tuning.scorer = ReadScorer(in);
  if (!in.done()) {
    tuning.visit_hits = ReadHits(in);
    if (in.Flag()) tuning.visit_scorer = ReadScorer(in);
  }
  if (whole.Sortable() == HashText(body) && whole.done() && in.done()) return tuning;
  return absl::InvalidArgumentError(
      "The scorer is damaged, or holds a number that is not finite. `rosenets tune` makes a new "
      "one from the orders.");
}

}  // namespace rosenets
