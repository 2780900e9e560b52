// Converts a RecommendRequest to the core's Query, and the core's Answer to a RecommendResponse.
#pragma once

#include "absl/status/statusor.h"

#include "core/score/query.h"
#include "core/select/answer.h"
#include "rosenets/v1/recommender.pb.h"

namespace rosenets {

// Returns InvalidArgument for a bad request, naming the field and the limit. The caller must add
// the customer's stored history to the query. In an experiment's control group, the query is for
// best-sellers.
absl::StatusOr<Query> ToQuery(const v1::RecommendRequest& request, const ProductIds& ids);

void Fill(const Answer& answer, const ProductIds& ids, v1::RecommendResponse& response);

v1::Kind ToMessage(ListKind kind);

}  // namespace rosenets
