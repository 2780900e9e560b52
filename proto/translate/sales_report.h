// Converts the request for a sales report, and the report.
#pragma once

#include "absl/status/statusor.h"

#include "core/report/sales_report.h"
#include "rosenets/v1/admin.pb.h"

namespace rosenets {

// Returns InvalidArgument for a bad request, naming the field.
absl::StatusOr<SalesQuery> ToQuery(const v1::GetSalesReportRequest& request);

v1::SalesReport ToMessage(const SalesQuery& query, const SalesReport& report);

}  // namespace rosenets
