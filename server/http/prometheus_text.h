// The metrics, in Prometheus's text format.
#pragma once

#include <string>

#include "server/node/node.h"

namespace rosenets {

// Waits for neither the writer nor the disk. The store's figures are absent while it loads.
std::string PrometheusText(const Node& node);

}  // namespace rosenets
