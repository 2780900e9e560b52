#include "core/query.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"

namespace rosenets {

absl::InlinedVector<int, 4> Method::TrialLengths() const {
  if (algorithm == Algorithm::kSequence) return {k};
  absl::InlinedVector<int, 4> lengths = {tau};
  int left = k - tau;
  for (int parts = trials - 1; parts > 0; --parts) {
    lengths.push_back(left / parts);
    left -= lengths.back();
  }
  return lengths;
}

absl::Status CheckMethod(const Method& method) {
  if (method.k < 1 || method.k > kMaxK) {
    return absl::InvalidArgumentError(
        absl::StrCat("k is ", method.k, "; it must be from 1 to the limit of ", kMaxK, "."));
  }
  if (method.tau < 0 || method.tau > method.k) {
    return absl::InvalidArgumentError(absl::StrCat(
        "tau is ", method.tau, "; it must be from 0 to the limit of k, which is ", method.k, "."));
  }
  if (method.trials < 2 || method.trials > kMaxK) {
    return absl::InvalidArgumentError(
        absl::StrCat("trials is ", method.trials, "; it must be from 2 to ", kMaxK, "."));
  }
  return absl::OkStatus();
}

std::vector<Product> NumberHistory(const ProductIds& ids,
                                   std::span<const std::string_view> history) {
  std::vector<Product> products;
  absl::flat_hash_set<std::string_view> unknown;
  std::for_each(history.rbegin(), history.rend(), [&](std::string_view id) {
    const Product product = ids.Find(id);
    if (product != kUnknownProduct || unknown.insert(id).second) products.push_back(product);
  });
  std::ranges::reverse(products);
  return products;
}

}  // namespace rosenets
