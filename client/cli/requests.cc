#include "client/cli/requests.h"

#include <string>
#include <utility>

#include "absl/strings/ascii.h"

namespace rosenets::cli {

v1::RecommendRequest ToRequest(const ListFlags& flags) {
  v1::RecommendRequest request;
  request.set_k(flags.k);
  if (flags.tau) request.set_tau(*flags.tau);
  request.mutable_history()->Assign(flags.history.begin(), flags.history.end());
  // The API's names are the flags' in capitals.
  v1::Algorithm algorithm{};
  v1::Mode mode{};
  v1::Algorithm_Parse(
      "ALGORITHM_" + absl::AsciiStrToUpper(std::string(NameOf(kAlgorithmNames, flags.algorithm))),
      &algorithm);
  v1::Mode_Parse("MODE_" + absl::AsciiStrToUpper(std::string(NameOf(kModeNames, flags.mode))),
                 &mode);
  request.set_algorithm(algorithm);
  request.set_mode(mode);
  return request;
}

v1::Purchase ToPurchase(Order order) {
  v1::Purchase purchase;
  purchase.set_order_id(std::move(order.order_id));
  purchase.set_customer_id(std::move(order.customer_id));
  purchase.set_revision(order.revision);
  purchase.set_cancelled(order.cancelled);
  purchase.set_supersede(order.supersede);
  if (order.time) {
    const timespec time = absl::ToTimespec(*order.time);
    purchase.mutable_purchase_time()->set_seconds(time.tv_sec);
    purchase.mutable_purchase_time()->set_nanos(static_cast<int32_t>(time.tv_nsec));
  }
  for (Line& line : order.lines) {
    v1::OrderLine& out = *purchase.add_lines();
    out.set_product_id(std::move(line.product_id));
    if (line.quantity != 1) out.set_quantity(line.quantity);
  }
  return purchase;
}

v1::ProductUpdate ToMessage(const ProductUpdate& update) {
  v1::ProductUpdate message;
  message.set_product_id(update.product_id);
  if (update.in_stock) message.set_in_stock(*update.in_stock);
  if (update.title) message.set_title(*update.title);
  if (update.categories) {
    message.set_clear_categories(true);
    message.mutable_categories()->Assign(update.categories->begin(), update.categories->end());
  }
  return message;
}

}  // namespace rosenets::cli
