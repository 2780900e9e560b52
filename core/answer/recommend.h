// The one function that the server and `eval` both answer with.
#pragma once

#include <span>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "core/score/query.h"
#include "core/score/shop_view.h"
#include "core/select/answer.h"
#include "core/select/pool.h"

namespace rosenets {

// InvalidArgument if the query's method is out of bounds or does not go with its options.
absl::Status CheckQuery(const Query& query);

// `query` has passed CheckQuery. Thread-safe, and takes no lock.
Answer Recommend(const ShopView& shop, const Query& query);

// Returns the query with what its kind implies, or nothing if it implies nothing new.
std::optional<Query> ForItsKind(const Query& query);

// Calls `visit` with any products that are eligible for the query as a pool, with its weights.
void WithPoolOf(const ShopView& shop, const Query& query, std::span<const Product> products,
                absl::FunctionRef<void(const Pool&)> visit);

}  // namespace rosenets
