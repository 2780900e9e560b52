// Builds an API request from the CLI's flags.
#pragma once

#include "client/cli/commands/commands.h"
#include "rosenets/v1/recommender.pb.h"

namespace rosenets::cli {

v1::RecommendRequest ToRequest(const ListFlags& flags);
absl::StatusOr<v1::RecommendRequest> ToWholeRequest(const RecommendFlags& flags);

}  // namespace rosenets::cli
