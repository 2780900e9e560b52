// From the CLI's own types to the API's messages.
#pragma once

#include "client/cli/commands.h"
#include "core/catalog.h"
#include "core/order.h"
#include "rosenets/v1/recommender.pb.h"

namespace rosenets::cli {

v1::RecommendRequest ToRequest(const ListFlags& flags);
v1::Purchase ToPurchase(Order order);
v1::ProductUpdate ToMessage(const ProductUpdate& update);

}  // namespace rosenets::cli
