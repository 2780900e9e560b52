#include "client/cli/commands/requests.h"

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "fmt/format.h"

#include "client/import/text/cells.h"
#include "core/base/status_macros.h"
#include "proto/translate/lists.h"

namespace rosenets::cli {
namespace {

absl::Status AddBoost(const std::string& flag, v1::RecommendRequest& request) {
  const size_t sign = flag.rfind('=');
  double factor = 0;
  if (sign == std::string::npos || !absl::SimpleAtod(flag.substr(sign + 1), &factor)) {
    return absl::InvalidArgumentError(
        fmt::format("--boost {} has no number as its factor. Write PRODUCT=2 or category:NAME=0.5.",
                    Quote(flag)));
  }
  v1::Boost& boost = *request.add_boosts();
  absl::string_view name(flag.data(), sign);
  const bool category = absl::ConsumePrefix(&name, "category:");
  if (!category) absl::ConsumePrefix(&name, "product:");
  *(category ? boost.mutable_category() : boost.mutable_product_id()) = std::string(name);
  boost.set_factor(factor);
  return absl::OkStatus();
}

}  // namespace

v1::RecommendRequest ToRequest(const ListFlags& flags) {
  v1::RecommendRequest request;
  request.set_k(flags.k);
  if (flags.tau) request.set_tau(*flags.tau);
  request.mutable_history()->Assign(flags.history.begin(), flags.history.end());
  // The API's names are the flags' in capitals.
  const auto capitals = [](std::string_view name) {
    return absl::AsciiStrToUpper(std::string(name));
  };
  if (v1::Algorithm algorithm{}; v1::Algorithm_Parse(
          "ALGORITHM_" + capitals(NameOf(kAlgorithmNames, flags.algorithm)), &algorithm))
    request.set_algorithm(algorithm);
  if (v1::Mode mode{}; v1::Mode_Parse("MODE_" + capitals(NameOf(kModeNames, flags.mode)), &mode))
    request.set_mode(mode);
  return request;
}

absl::StatusOr<v1::RecommendRequest> ToWholeRequest(const RecommendFlags& flags) {
  v1::RecommendRequest request = ToRequest(flags.list);
  request.set_customer_id(flags.customer);
  request.mutable_exclude()->Assign(flags.exclude.begin(), flags.exclude.end());
  request.mutable_categories()->Assign(flags.categories.begin(), flags.categories.end());
  request.mutable_all_categories()->Assign(flags.all_categories.begin(),
                                           flags.all_categories.end());
  request.mutable_exclude_categories()->Assign(flags.exclude_categories.begin(),
                                               flags.exclude_categories.end());
  request.mutable_only()->Assign(flags.only.begin(), flags.only.end());
  for (const std::string& boost : flags.boosts) RETURN_IF_ERROR(AddBoost(boost, request));
  request.set_kind(ToMessage(flags.kind));
  request.mutable_pinned()->Assign(flags.pinned.begin(), flags.pinned.end());
  request.set_min_price(flags.min_price);
  request.set_max_price(flags.max_price);
  request.set_max_per_category(flags.max_per_category);
  request.set_allow_repeats(flags.allow_repeats);
  request.set_min_position(flags.min_position);
  request.set_experiment(flags.experiment);
  request.set_visitor_id(flags.visitor);
  for (const ListKind kind : flags.fallback) request.add_fallback(ToMessage(kind));
  request.set_new_products(flags.new_products);
  request.set_include_products(flags.include_products);
  return request;
}

}  // namespace rosenets::cli
