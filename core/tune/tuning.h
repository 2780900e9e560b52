// The result of a tuning, and its stored form.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "core/score/scorer.h"

namespace rosenets {

// How many purchases each method's top ten found, summed over the held-out lists.
struct Hits {
  void Add(const Hits& other);
  bool operator==(const Hits&) const = default;

  uint32_t lists = 0;
  uint32_t scorer = 0;
  uint32_t formula = 0;
  uint32_t best_sellers = 0;
};

// The result depends only on the orders, the events and the catalog.
struct Tuning {
  enum class Outcome : uint8_t {
    kOff,  // The operator chose the formula.
    kAdopted,
    kTooFewLists,  // No page had kFewestLists.
    kNoClearLead,  // The scorer's lead was under kLeastLead.
  };

  static constexpr uint32_t kFewestLists = 300;
  static constexpr float kLeastLead = 1.5;

  bool adopted() const { return outcome == Outcome::kAdopted; }
  Hits total() const;
  // A sentence on why the formula answers, or nothing if it does not.
  std::string Refusal() const;
  // The same for a shop with these sales, in which an adopted scorer may be paused. It says what
  // will end that.
  std::string WhyFormulaAnswers(const Sales& sales) const;
  // A sentence on the pages that an adopted scorer leaves to the formula, or nothing if it has all.
  std::string PagesLeftToFormula() const;
  bool operator==(const Tuning&) const = default;

  Outcome outcome = Outcome::kOff;
  uint64_t orders = 0;  // These two are of the shop that was tuned.
  Day clock = 0;
  PerPage<Hits> hits{};
  float lead = 0;  // Over the formula, in standard errors, paired by list.
  Scorer scorer;   // If adopted.
  // For visitors with views. Their scorer is judged and adopted by itself.
  Hits visit_hits;
  std::optional<Scorer> visit_scorer;
};

// The encoding has a checksum, because it also travels in exports.
std::string EncodeTuning(const Tuning& tuning);
// InvalidArgument if it is damaged, or if a number is not finite or so large that a sum might not
// be.
absl::StatusOr<Tuning> DecodeTuning(std::string_view bytes);

}  // namespace rosenets
