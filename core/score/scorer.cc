#include "core/score/scorer.h"

#include <algorithm>

#include "core/base/portable_math.h"

namespace rosenets {
namespace {

constexpr float kSurestLogit = 30;

using Floats = std::array<float, kFloatLanes>;

float Within(float limit, float value) {
  const float capped = value < limit ? value : limit;
  return capped > -limit ? capped : -limit;
}

void AddTimes(const Floats& values, float factor, Floats& sums) {
#pragma omp simd
  for (size_t lane = 0; lane < kFloatLanes; ++lane) sums[lane] += values[lane] * factor;
}

// Perceptron::Logit, operation for operation.
Floats Logits(const Perceptron::Numbers& numbers,
              const std::array<Floats, Signal::kCount>& standard) {
  constexpr size_t kHidden = Perceptron::kHidden;
  constexpr size_t kInRegisters = 8;
  std::array<Floats, kHidden> outputs;
  for (size_t first = 0; first < kHidden; first += kInRegisters) {
    std::array<Floats, kInRegisters> sums;
    for (size_t i = 0; i < kInRegisters; ++i)
      sums[i].fill(numbers[Perceptron::kHiddenBias + first + i]);
    for (size_t signal = 0; signal < Signal::kCount; ++signal) {
      for (size_t i = 0; i < kInRegisters; ++i)
        AddTimes(standard[signal], numbers[Perceptron::kInto + signal * kHidden + first + i],
                 sums[i]);
    }
    for (size_t i = 0; i < kInRegisters; ++i) {
#pragma omp simd
      for (size_t lane = 0; lane < kFloatLanes; ++lane)
        outputs[first + i][lane] =
            (sums[i][lane] > 0 ? sums[i][lane] : 0) * numbers[Perceptron::kOut + first + i];
    }
  }
  for (size_t half = kHidden / 2; half > 0; half /= 2) {
    for (size_t unit = 0; unit < half; ++unit) AddTimes(outputs[unit + half], 1, outputs[unit]);
  }
  Floats straight;
  straight.fill(numbers[Perceptron::kBias]);
  for (size_t signal = 0; signal < Signal::kCount; ++signal)
    AddTimes(standard[signal], numbers[Perceptron::kStraight + signal], straight);
  AddTimes(outputs[0], 1, straight);
  return straight;
}

}  // namespace

float Perceptron::Logit(const Signals& standard, Hidden& hidden) const {
  Hidden sums;
  std::copy_n(&numbers[kHiddenBias], kHidden, sums.begin());
  float straight = numbers[kBias];
#pragma GCC unroll 1  // Or the compiler spreads the signals over lanes, and not the units.
  for (size_t signal = 0; signal < Signal::kCount; ++signal) {
    const float value = standard[signal];
    straight += value * numbers[kStraight + signal];
#pragma omp simd
    for (size_t unit = 0; unit < kHidden; ++unit)
      sums[unit] += value * numbers[kInto + signal * kHidden + unit];
  }
#pragma omp simd
  for (size_t unit = 0; unit < kHidden; ++unit) {
    hidden[unit] = sums[unit] > 0 ? sums[unit] : 0;
    sums[unit] = hidden[unit] * numbers[kOut + unit];
  }
  for (size_t half = kHidden / 2; half > 0; half /= 2) {
    for (size_t unit = 0; unit < half; ++unit) sums[unit] += sums[unit + half];
  }
  return straight + sums[0];
}

bool Scorer::Covers(Page page) const {
  return timed ? pages[static_cast<size_t>(page)] : page != Page::kStranger && page != Page::kAgain;
}

AnsweredBy Scorer::WhoAnswers(const Query& query, const Sales& sales) const {
  const std::optional<Page> page = PageOf(query);
  if (!page || !Covers(*page)) return AnsweredBy::kFormulaForPage;
  return HasEnoughSales(sales) ? AnsweredBy::kScorer : AnsweredBy::kFormulaFewSales;
}

Signals Scorer::Standardise(const Signals& signals) const {
  Signals standard;
#pragma omp simd
  for (size_t i = 0; i < Signal::kCount; ++i)
    standard[i] = Within(kFarthest, (signals[i] - mean[i]) * scale[i]);
  return standard;
}

double Scorer::Chance(const Signals& signals) const {
  Perceptron::Hidden hidden;
  return Logistic(Within(kSurestLogit, perceptron.Logit(Standardise(signals), hidden)));
}

std::vector<double> Scorer::Chances(const SignalTable& table, Lanes lanes) const {
  std::vector<double> chances(table.padded());
  InLanes(
      [&] {
        for (size_t first = 0; first < table.padded(); first += kFloatLanes) {
          std::array<Floats, Signal::kCount> standard;
          for (size_t i = 0; i < Signal::kCount; ++i) {
#pragma omp simd
            for (size_t lane = 0; lane < kFloatLanes; ++lane)
              standard[i][lane] = Within(kFarthest, (table[i][first + lane] - mean[i]) * scale[i]);
          }
          const Floats logits = Logits(perceptron.numbers, standard);
          for (size_t lane = 0; lane < kFloatLanes; ++lane)
            chances[first + lane] = Within(kSurestLogit, logits[lane]);
        }
        for (double& chance : chances) chance = Logistic(chance);
      },
      lanes);
  chances.resize(table.size());
  return chances;
}

}  // namespace rosenets
