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

// Mlp::Logit, operation for operation.
Floats Logits(const Mlp::Numbers& numbers, const std::array<Floats, Feature::kCount>& standard) {
  constexpr size_t kHidden = Mlp::kHidden;
  constexpr size_t kInRegisters = 8;
  std::array<Floats, kHidden> outputs;
  for (size_t first = 0; first < kHidden; first += kInRegisters) {
    std::array<Floats, kInRegisters> sums;
    for (size_t i = 0; i < kInRegisters; ++i) sums[i].fill(numbers[Mlp::kHiddenBias + first + i]);
    for (size_t feature = 0; feature < Feature::kCount; ++feature) {
      for (size_t i = 0; i < kInRegisters; ++i)
        AddTimes(standard[feature], numbers[Mlp::kInto + feature * kHidden + first + i], sums[i]);
    }
    for (size_t i = 0; i < kInRegisters; ++i) {
#pragma omp simd
      for (size_t lane = 0; lane < kFloatLanes; ++lane)
        outputs[first + i][lane] =
            (sums[i][lane] > 0 ? sums[i][lane] : 0) * numbers[Mlp::kOut + first + i];
    }
  }
  for (size_t half = kHidden / 2; half > 0; half /= 2) {
    for (size_t unit = 0; unit < half; ++unit) AddTimes(outputs[unit + half], 1, outputs[unit]);
  }
  Floats linear;
  linear.fill(numbers[Mlp::kBias]);
  for (size_t feature = 0; feature < Feature::kCount; ++feature)
    AddTimes(standard[feature], numbers[Mlp::kLinear + feature], linear);
  AddTimes(outputs[0], 1, linear);
  return linear;
}

}  // namespace

float Mlp::Logit(const Features& standard, Hidden& hidden) const {
  Hidden sums;
  std::copy_n(&numbers[kHiddenBias], kHidden, sums.begin());
  float linear = numbers[kBias];
#pragma GCC unroll 1  // Or the compiler spreads the features over lanes, and not the units.
  for (size_t feature = 0; feature < Feature::kCount; ++feature) {
    const float value = standard[feature];
    linear += value * numbers[kLinear + feature];
#pragma omp simd
    for (size_t unit = 0; unit < kHidden; ++unit)
      sums[unit] += value * numbers[kInto + feature * kHidden + unit];
  }
#pragma omp simd
  for (size_t unit = 0; unit < kHidden; ++unit) {
    hidden[unit] = sums[unit] > 0 ? sums[unit] : 0;
    sums[unit] = hidden[unit] * numbers[kOut + unit];
  }
  for (size_t half = kHidden / 2; half > 0; half /= 2) {
    for (size_t unit = 0; unit < half; ++unit) sums[unit] += sums[unit + half];
  }
  return linear + sums[0];
}

bool Scorer::Covers(Page page) const {
  return timed ? pages[static_cast<size_t>(page)] : page != Page::kStranger && page != Page::kAgain;
}

AnsweredBy Scorer::WhoAnswers(const Query& query, const Sales& sales) const {
  const std::optional<Page> page = PageOf(query);
  if (!page || !Covers(*page)) return AnsweredBy::kFormulaForPage;
  return HasEnoughSales(sales) ? AnsweredBy::kScorer : AnsweredBy::kFormulaFewSales;
}

Features Scorer::Standardise(const Features& features) const {
  Features standard;
#pragma omp simd
  for (size_t i = 0; i < Feature::kCount; ++i)
    standard[i] = Within(kFarthest, (features[i] - mean[i]) * scale[i]);
  return standard;
}

double Scorer::Probability(const Features& features) const {
  Mlp::Hidden hidden;
  return Logistic(Within(kSurestLogit, mlp.Logit(Standardise(features), hidden)));
}

std::vector<double> Scorer::Probabilities(const FeatureTable& table, SimdWidth lanes) const {
  std::vector<double> probabilities(table.padded());
  WithSimd(
      [&] {
        for (size_t first = 0; first < table.padded(); first += kFloatLanes) {
          std::array<Floats, Feature::kCount> standard;
          for (size_t i = 0; i < Feature::kCount; ++i) {
#pragma omp simd
            for (size_t lane = 0; lane < kFloatLanes; ++lane)
              standard[i][lane] = Within(kFarthest, (table[i][first + lane] - mean[i]) * scale[i]);
          }
          const Floats logits = Logits(mlp.numbers, standard);
          for (size_t lane = 0; lane < kFloatLanes; ++lane)
            probabilities[first + lane] = Within(kSurestLogit, logits[lane]);
        }
        for (double& probability : probabilities) probability = Logistic(probability);
      },
      lanes);
  probabilities.resize(table.size());
  return probabilities;
}

}  // namespace rosenets
