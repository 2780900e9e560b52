#pragma once

#include <string>
#include <utility>
#include <vector>

#include "proto/translate/records.h"
#include "tests/bench/shops.h"

namespace rosenets {

// The shop's purchases one by one, with 5,000 customers buying at a time.
class Arrivals {
 public:
  Arrivals(const Sequences* shop, std::string prefix) : shop_(*shop), prefix_(std::move(prefix)) {}

  v1::Purchase Next() {
    while (active_.size() < 5'000 && next_customer_ < shop_.size())
      active_.emplace_back(next_customer_++, 0);
    std::swap(active_[random_.Below(active_.size())], active_.back());
    const auto [customer, place] = active_.back();
    if (++active_.back().second == shop_[customer].size()) active_.pop_back();
    ++count_;
    return ToPurchase({std::to_string(count_),
                       prefix_ + std::to_string(customer),
                       absl::FromUnixSeconds(count_),
                       {{shop_[customer][place]}}});
  }

  bool done() const { return active_.empty() && next_customer_ == shop_.size(); }

 private:
  const Sequences& shop_;
  std::string prefix_;
  Random random_{1};
  std::vector<std::pair<size_t, size_t>> active_;
  size_t next_customer_ = 0;
  int64_t count_ = 0;
};

}  // namespace rosenets
