// Chooses a list from a pool by any algorithm. To add one, give it a file in this folder and a case
// in choose.cc.
#pragma once

#include "core/select/method.h"
#include "core/select/pool.h"
#include "core/select/worst_case.h"

namespace rosenets {

// The baselines that only rank take the pool's first k, so their pools must be in their order.
// `or_first` is as for ChooseByRoseNets.
Choice Choose(const Pool& pool, const Method& method, bool or_first);

}  // namespace rosenets
