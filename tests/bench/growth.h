// What a write or a list costs as the catalog, a family or a customer grows.
#pragma once

#include <string>
#include <vector>

namespace rosenets {

// The seconds for the same work in a hard case and in an easy one, measured in turns.
struct Growth {
  std::string what;
  double hard;
  std::string easy_case;
  double easy;
};

// With 1,000,000 products against 100,000, beside the same sales.
std::vector<Growth> MeasureCatalogWrites();
// With large families, and with many products under one SKU.
std::vector<Growth> MeasureFamilies();
// With merged ids, and with ten times the customers.
std::vector<Growth> MeasureCustomers();

}  // namespace rosenets
