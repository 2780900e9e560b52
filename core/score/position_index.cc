#include "core/score/position_index.h"

#include <algorithm>
#include <bit>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace rosenets {
namespace {

constexpr size_t kLanes = 8;  // Edges at a time.

#ifdef __x86_64__
// Copies the edges whose targets pass the sieve, which two registers hold whole, and returns how
// many. It may write kLanes edges past those.
__attribute__((target("avx512f,popcnt"))) size_t Sift(std::span<const Row::HeadEdge> head,
                                                      const uint32_t* sieve,
                                                      Row::HeadEdge* passed) {
  const __m512i low = _mm512_loadu_si512(sieve);
  const __m512i high = _mm512_loadu_si512(sieve + 16);
  const __m512i one = _mm512_set1_epi64(1);  // In each edge's target, and not its strength.
  size_t count = 0;
  for (size_t i = 0; i < head.size(); i += kLanes) {
    const __mmask8 present = (1U << std::min(kLanes, head.size() - i)) - 1;
    const __m512i edges = _mm512_maskz_loadu_epi64(present, &head[i]);
    const __m512i words =
        _mm512_permutex2var_epi32(low, _mm512_maskz_srli_epi32(0x5555, edges, 5), high);
    const __mmask8 pass =
        _mm512_mask_test_epi64_mask(present, _mm512_maskz_rorv_epi32(0x5555, words, edges), one);
    _mm512_storeu_si512(passed + count, _mm512_maskz_compress_epi64(pass, edges));
    count += std::popcount(pass);
  }
  return count;
}
#endif

}  // namespace

PositionIndex::Path PositionIndex::FastestPath() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return Path::kAvx512;
#endif
  return Path::kPortable;
}

void PositionIndex::Match(std::span<const Row::HeadEdge> head, double* strengths,
                          [[maybe_unused]] Path path) const {
#ifdef __x86_64__
  std::array<Row::HeadEdge, Constants::kHeadEdges + kLanes> passed;
  if (path == Path::kAvx512) head = {passed.data(), Sift(head, sieve_.data(), passed.data())};
#endif
  // Without a branch: edges to other products land in the first.
  const uint16_t* table = table_;
  for (; head.size() >= kLanes; head = head.subspan(kLanes)) {
    std::array<uint16_t, kLanes> places;  // All loads before the first store, so that they overlap.
#pragma GCC unroll 8
    for (size_t i = 0; i < kLanes; ++i) places[i] = table[head[i].target];
#pragma GCC unroll 8
    for (size_t i = 0; i < kLanes; ++i) strengths[places[i]] = head[i].strength;
  }
  for (const Row::HeadEdge edge : head) strengths[table[edge.target]] = edge.strength;
}

}  // namespace rosenets
