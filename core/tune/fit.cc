#include "core/tune/fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/base/hash.h"
#include "core/base/portable_math.h"

namespace rosenets {
namespace {

constexpr size_t kBatch = 1'024;
constexpr size_t kPasses = 4;
constexpr size_t kFewestSteps = 1'000;
constexpr double kFirstRate = 0.01;
constexpr double kWeightDecay = 0.01;
constexpr float kExampleSteps = 1'024;  // In a unit of a feature.

// The standard library's distributions differ between releases.
class RandomBits {
 public:
  uint64_t Next() { return Mix(++drawn_, 0); }
  // From -limit to limit.
  float Within(double limit) {
    return static_cast<float>(limit * (static_cast<double>(Next() >> 11) * 0x1p-52 - 1));
  }

 private:
  uint64_t drawn_ = 0;
};

class Adam {
 public:
  void Step(const Mlp::Numbers& sums, size_t examples, double rate, Mlp::Numbers& numbers) {
    constexpr double kMeanKeeps = 0.9;
    constexpr double kSquareKeeps = 0.999;
    mean_unfilled_ *= kMeanKeeps;
    square_unfilled_ *= kSquareKeeps;
    for (size_t i = 0; i < numbers.size(); ++i) {
      const double gradient = sums[i] / static_cast<double>(examples);
      means_[i] = kMeanKeeps * means_[i] + (1 - kMeanKeeps) * gradient;
      squares_[i] = kSquareKeeps * squares_[i] + (1 - kSquareKeeps) * gradient * gradient;
      const double step = means_[i] / (1 - mean_unfilled_) /
                          (std::sqrt(squares_[i] / (1 - square_unfilled_)) + 1e-8);
      const double decay = i == Mlp::kBias ? 0 : kWeightDecay * numbers[i];
      numbers[i] = static_cast<float>(numbers[i] - rate * (step + decay));
    }
  }

 private:
  std::array<double, Mlp::Numbers().size()> means_{};
  std::array<double, Mlp::Numbers().size()> squares_{};
  double mean_unfilled_ = 1;
  double square_unfilled_ = 1;
};

void FindMeansAndScales(const Examples& examples, size_t count, Scorer& scorer) {
  constexpr double kLeastDeviation = 1e-4;
  std::array<double, Feature::kCount> sums{};
  std::array<double, Feature::kCount> squares{};
  const Features origin = examples[0].features();
  std::for_each_n(examples.begin(), count, [&](const Example& example) {
    const Features features = example.features();
    for (size_t feature = 0; feature < Feature::kCount; ++feature) {
      const double offset = double{features[feature]} - origin[feature];
      sums[feature] += offset;
      squares[feature] += offset * offset;
    }
  });
  for (size_t feature = 0; feature < Feature::kCount; ++feature) {
    const double offset = sums[feature] / static_cast<double>(count);
    const double deviation =
        std::sqrt(std::max(0.0, squares[feature] / static_cast<double>(count) - offset * offset));
    scorer.mean[feature] = static_cast<float>(origin[feature] + offset);
    scorer.scale[feature] = deviation < kLeastDeviation ? 0 : static_cast<float>(1 / deviation);
  }
}

// It starts out giving every candidate about the mean probability.
void Initialise(const Examples& examples, size_t count, size_t features, RandomBits& random,
                Mlp& mlp) {
  const auto bought = static_cast<float>(
      std::count_if(examples.begin(), examples.begin() + static_cast<ptrdiff_t>(count),
                    [](const Example& example) { return example.bought(); }));
  mlp.numbers[Mlp::kBias] = Ln((bought + 1) / (static_cast<float>(count) - bought + 1));
  const double limit = 1 / std::sqrt(static_cast<double>(features));
  for (size_t i = 0; i < features * Mlp::kHidden; ++i)
    mlp.numbers[Mlp::kInto + i] = random.Within(limit);
  for (size_t i = Mlp::kHiddenBias; i < Mlp::kLinear; ++i)
    mlp.numbers[i] = random.Within(i < Mlp::kOut ? limit : 0.1);
}

}  // namespace

Example::Example(const Features& features, bool bought) : bought_(bought) {
  for (size_t i = 0; i < Feature::kCount; ++i)
    rounded_[i] = static_cast<int16_t>(
        std::rint(std::clamp<float>(features[i] * kExampleSteps, INT16_MIN, INT16_MAX)));
}

Features Example::features() const {
  Features features;
  for (size_t i = 0; i < Feature::kCount; ++i)
    features[i] = static_cast<float>(rounded_[i]) / kExampleSteps;
  return features;
}

void AddGradient(const Mlp& mlp, const Features& standard, bool bought, Mlp::Numbers& gradient) {
  constexpr size_t kHidden = Mlp::kHidden;
  constexpr float kSurest = 30;  // Keeps the errors clear of denormal numbers.
  Mlp::Hidden hidden;
  const float logit = std::clamp(mlp.Logit(standard, hidden), -kSurest, kSurest);
  const auto error = static_cast<float>(Logistic(logit) - (bought ? 1 : 0));
  gradient[Mlp::kBias] += error;
  Mlp::Hidden back;
#pragma omp simd
  for (size_t unit = 0; unit < kHidden; ++unit) {
    const float through = error * mlp.numbers[Mlp::kOut + unit];
    back[unit] = hidden[unit] > 0 ? through : 0;
    gradient[Mlp::kOut + unit] += error * hidden[unit];
    gradient[Mlp::kHiddenBias + unit] += back[unit];
  }
#pragma GCC unroll 1
  for (size_t feature = 0; feature < Feature::kCount; ++feature) {
    const float value = standard[feature];
    gradient[Mlp::kLinear + feature] += error * value;
#pragma omp simd
    for (size_t unit = 0; unit < kHidden; ++unit)
      gradient[Mlp::kInto + feature * kHidden + unit] += back[unit] * value;
  }
}

std::optional<Scorer> Fit(const Examples& examples, size_t count, bool timed,
                          KeepGoing keep_going) {
  Scorer scorer{.timed = timed};
  if (count == 0) return scorer;
  RandomBits random;
  FindMeansAndScales(examples, count, scorer);
  Initialise(examples, count, timed ? Feature::kCount : Feature::kWithoutBaskets, random,
             scorer.mlp);

  std::vector<const Example*> order(count);
  for (size_t i = 0; i < count; ++i) order[i] = &examples[i];
  const size_t batch = std::min(kBatch, count);
  const size_t steps = std::max(kFewestSteps, kPasses * count / batch);
  Adam adam;
  for (size_t step = 0, next = count; step < steps; ++step, next += batch) {
    const double done = static_cast<double>(step) / static_cast<double>(steps);
    if (!keep_going(done)) return std::nullopt;
    if (next + batch > count) {
      for (size_t i = count - 1; i > 0; --i) std::swap(order[i], order[random.Next() % (i + 1)]);
      next = 0;
    }
    Mlp::Numbers gradient{};
    for (size_t i = next; i < next + batch; ++i) {
      constexpr size_t kAhead = 8;
      const Example* later = order[std::min(i + kAhead, count - 1)];
      __builtin_prefetch(later);
      __builtin_prefetch(reinterpret_cast<const char*>(later + 1) - 1);
      AddGradient(scorer.mlp, scorer.Standardise(order[i]->features()), order[i]->bought(),
                  gradient);
    }
    adam.Step(gradient, batch, kFirstRate * (1 - done), scorer.mlp.numbers);
  }
  return scorer;
}

}  // namespace rosenets
