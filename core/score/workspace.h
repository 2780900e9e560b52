// Scratch space for scoring.
#pragma once

#include <cstdint>
#include <vector>

#include "core/score/position_index.h"
#include "core/select/pool.h"

namespace rosenets {

// Arrays by product that queries reuse in place of hash maps: 15 bytes a product. Each query leaves
// them as it found them, so one thread can use them for any graph.
struct Workspace {
  std::vector<uint8_t> marks;     // Eligibility's.
  std::vector<double> misses;     // 1.
  std::vector<float> similarity;  // 0.
  PositionIndex::Table places;
  std::vector<Pool::Member> strong;
  std::vector<double> strengths;  // Targets'.
};

}  // namespace rosenets
