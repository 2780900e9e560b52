// Joins a list's candidates into the small graph from which RoseNets chooses.
#pragma once

#include "core/kinds/ranker.h"

namespace rosenets {

// The pool refers to the arguments.
Pool JoinIntoPool(ListContext& list, const Ranker::Traits& traits, Members members);

}  // namespace rosenets
