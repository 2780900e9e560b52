// Processor features: running plain loops with the widest SIMD instructions, and prefetching.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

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

// Starts loading `items` into the cache, and does not wait.
template <typename Item>
void Prefetch(std::span<const Item> items) {
  constexpr size_t kCacheLine = 64;
  for (size_t i = 0; i < items.size(); i += kCacheLine / sizeof(Item))
    __builtin_prefetch(&items[i]);
  if (!items.empty()) __builtin_prefetch(&items.back());
}

}  // namespace rosenets
