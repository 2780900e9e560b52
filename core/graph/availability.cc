#include "core/graph/availability.h"

#include <algorithm>
#include <functional>
#include <map>

namespace rosenets {

Day DayOfCatalog(const Graph& graph, const Catalog& catalog) {
  if (!catalog.has_files()) return 0;
  uint64_t sales = 0;
  std::map<Day, uint64_t, std::greater<>> described;
  for (const Product product : graph.best_sellers()) {
    sales += graph.buyers(product);
    if (const std::optional<absl::Time> time = catalog.Find(product).catalog_time)
      described[DayOf(*time)] += graph.buyers(product);
  }
  uint64_t covered = 0;
  for (const auto& [day, buyers] : described) {
    if (2 * (covered += buyers) >= sales) return day;
  }
  return 0;
}

size_t CountNotInCatalog(const Graph& graph, const Catalog& catalog) {
  if (graph.catalog_day() == 0) return 0;
  return std::ranges::count(
      graph.best_sellers(), Availability::kNotInCatalog,
      [&](Product product) { return AvailabilityOf(graph, catalog, product); });
}

}  // namespace rosenets
