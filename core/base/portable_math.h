// A logarithm and an exponential that give the same bits on every processor and with every C
// library. They use only operations that IEEE 754 defines exactly, and the build allows no fused
// multiply-add.
#pragma once

#include <bit>
#include <cstdint>

namespace rosenets {

inline constexpr double kLn2 = 0.6931471805599453;

// For a positive, normal x. Good to float's own precision, and without a branch, so that loops over
// it run in vector lanes.
constexpr float Ln(float x) {
  constexpr int32_t kHalfRootTwo = 0x3f3504f3;
  const int32_t exponent = (std::bit_cast<int32_t>(x) - kHalfRootTwo) >> 23;
  const auto near_one = std::bit_cast<float>(std::bit_cast<int32_t>(x) - exponent * (1 << 23));
  const float s = (near_one - 1) / (near_one + 1);  // Its logarithm is 2 artanh(s).
  const float z = s * s;
  return static_cast<float>(exponent) * static_cast<float>(kLn2) +
         s * (2 + z * (2.0F / 3 + z * (2.0F / 5 + z * (2.0F / 7))));
}

// Within one part in 10^9. Beyond ±700 it stays at its value there.
constexpr double Exp(double x) {
  x = x < 700 ? x : 700;
  x = x > -700 ? x : -700;
  const auto twos = static_cast<int32_t>(x * (1 / kLn2) + (x < 0 ? -0.5 : 0.5));
  const double rest = x - static_cast<double>(twos) * kLn2;
  double series = 1.0 / 40'320;
  for (const double term : {1.0 / 5'040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1.0, 1.0})
    series = series * rest + term;
  return series * std::bit_cast<double>(int64_t{twos + 1'023} << 52);
}

constexpr double Logistic(double x) { return 1 / (1 + Exp(-x)); }

// Values that differ by less than rounding could explain are a tie, so that sums which are equal on
// paper are decided by the stated rule, and not by their last bit.
constexpr bool Exceeds(double value, double other) { return value > other + 1e-12 * other; }

}  // namespace rosenets
