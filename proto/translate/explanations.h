// Puts an Explanation into words.
#pragma once

#include "core/answer/explain.h"
#include "rosenets/v1/admin.pb.h"

namespace rosenets {

// Sets every field but `product`. `product_id` is the one that was explained.
void Fill(const Explanation& explanation, const std::string& product_id, const ShopView& shop,
          v1::ExplainResponse& response);

}  // namespace rosenets
