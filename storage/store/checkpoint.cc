#include "storage/store/checkpoint.h"

#include <algorithm>

namespace rosenets {

Checkpoint::Checkpoint(Shop& shop, std::shared_ptr<const Graph> graph)
    : commit_(shop.state.commit),
      graph_(std::move(graph)),
      after_version_(std::exchange(shop.checkpointed_version, graph_->version())),
      first_new_product_(std::exchange(shop.checkpointed_products, shop.journaled_products)),
      products_(shop.journaled_products) {
  customers_.reserve(shop.changed_customers.size());
  for (const CustomerKey& key : std::exchange(shop.changed_customers, {})) {
    const Customer* customer = shop.customers.Find(key);
    customers_.emplace_back(
        CustomerRecordKey(key),
        customer == nullptr ? ""
                            : EncodeCustomer({key, customer->summary(), true, customer->state()}));
  }
}

absl::Status Checkpoint::Write(Database& database) {
  std::ranges::sort(customers_);
  return database.Ingest([&](Database::Emit emit) {
    for (const auto& [key, value] : customers_) {
      emit(key, value.empty() ? std::nullopt : std::optional<std::string_view>(value));
    }
    for (Product product = first_new_product_; product < products_; ++product) {
      emit(ProductIdKey(product), graph_->ids()[product]);
    }
    emit(kMarkKey, EncodeMark({commit_, graph_->customers(), graph_->digest(),
                               graph_->baskets().total_orders(), graph_->baskets().digest()}));
    for (Product product = 0; product < graph_->size(); ++product) {
      if (graph_->ChangedAfter(product, after_version_))
        emit(RowKey(product), EncodeRow(*graph_, product));
    }
  });
}

}  // namespace rosenets
