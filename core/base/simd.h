// Runs plain loops with the widest SIMD instructions that the processor has.

#pragma once

#include <cstddef>
#include <cstdint>

namespace rosenets {

// SimdWidth hold different products, never parts of one sum, and no multiply is fused with an add.
// So each width gives the same bits.
enum class SimdWidth : uint8_t { kPortable, kAvx2 };

inline constexpr size_t kFloatLanes = 8;

inline SimdWidth WidestSimd() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return SimdWidth::kAvx2;
#endif
  return SimdWidth::kPortable;
}

#ifdef __x86_64__
template <typename Work>
__attribute__((target("avx2"), flatten)) void InAvx2(Work& work) {
  work();
}
#endif

// Compiles `work`, and all that it calls, once for each width.
template <typename Work>
void WithSimd(Work work, [[maybe_unused]] SimdWidth lanes = WidestSimd()) {
#ifdef __x86_64__
  if (lanes == SimdWidth::kAvx2) return InAvx2(work);
#endif
  work();
}

}  // namespace rosenets
