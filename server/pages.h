// The content of the paged calls. Each reads nothing until its first page is asked for, and
// returns false after its last.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

#include "rosenets/v1/admin.pb.h"
#include "server/node.h"
#include "storage/export.h"

namespace rosenets {

class CustomerPages {
 public:
  CustomerPages(const Node* node, std::string customer_id)
      : node_(node), customer_id_(std::move(customer_id)) {}

  absl::StatusOr<bool> operator()(v1::GetCustomerResponse& page);

 private:
  absl::Status Load();

  const Node* node_;
  std::string customer_id_;
  bool loaded_ = false;
  std::vector<Order> orders_;  // What is still to be sent, last first.
  std::vector<std::string> history_;
};

class ExportPages {
 public:
  explicit ExportPages(const Node* node) : node_(node) {}

  absl::StatusOr<bool> operator()(v1::ExportOrdersResponse& page);

 private:
  const Node* node_;
  std::optional<Export> export_;
};

}  // namespace rosenets
