// Renders the metrics in Prometheus's text format.
#pragma once

#include <string>

#include "server/node/node.h"

namespace rosenets {

// Never waits for the writer or the disk. The store's metrics are absent while it loads.
std::string PrometheusText(const Node& node);

}  // namespace rosenets
