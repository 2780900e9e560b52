// Answers the calls that only read memory, independently of transport and thread.
#pragma once

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "rosenets/v1/admin.pb.h"
#include "rosenets/v1/recommender.pb.h"
#include "server/node/metrics.h"
#include "storage/store/store.h"

namespace rosenets {

// If given, `shown` has the products of the page's earlier lists, and gains those of this one.
absl::Status Read(const Store& store, const v1::RecommendRequest& request,
                  v1::RecommendResponse& response, Metrics& metrics,
                  std::vector<Product>* shown = nullptr);
// Each list is made from a fresh view of the store. Returns Cancelled once `abandoned` returns
// true.
absl::Status Read(const Store& store, const v1::BatchRecommendRequest& request,
                  v1::BatchRecommendResponse& response, Metrics& metrics,
                  absl::FunctionRef<bool()> abandoned);
absl::Status Read(const Store& store, const v1::GetProductsRequest& request,
                  v1::GetProductsResponse& response);
absl::Status Read(const Store& store, const v1::ExplainRequest& request,
                  v1::ExplainResponse& response);
// Waits for the graph to hold every acknowledged write.
absl::Status Read(Store& store, const v1::ListEdgesRequest& request,
                  v1::ListEdgesResponse& response);

// Sets every field of `entry` except its id.
void Fill(const Store::View& view, Product product, v1::CatalogEntry& entry);
// Also sets the id, and takes a missing title, price, image or link from the parent.
void FillForDisplay(const Store::View& view, Product product, v1::CatalogEntry& entry);

// These return the error that Read() would, so that an invalid request fails without waiting in a
// queue.
absl::Status Check(const Store& store, const v1::RecommendRequest& request);
absl::Status Check(const v1::ListEdgesRequest& request);

// Whether a request may take milliseconds, where an ordinary one takes microseconds.
bool IsCostly(const Store& store, const v1::RecommendRequest& request);
bool IsCostly(const Store& store, const v1::GetProductsRequest& request);

}  // namespace rosenets
