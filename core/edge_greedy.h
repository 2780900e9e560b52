// Algorithm 1 of Shi et al., "Robust Sequence Networked Submodular Maximization".
#pragma once

#include <span>
#include <vector>

#include "core/network.h"
#include "core/query.h"

namespace rosenets {

// Runs one trial of each length after the network's history, each blind to the trials before it.
//
// An edge into a product not yet chosen gains exactly its weight, under both utilities, so a step
// takes the heaviest edge allowed: a self-loop, an edge from the history or the trial or, in paper
// mode with two places left, any edge between free products. Ties go to a step that adds one
// product, then as in Outranks. With no such edge it takes the best-seller.
std::vector<Product> ChooseByEdges(Network& network, Mode mode, std::span<const int> lengths);

}  // namespace rosenets
