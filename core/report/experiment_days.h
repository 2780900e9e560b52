// The first and the last day on which each experiment was served.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "core/shop/order.h"

namespace rosenets {

// It holds at most kMaxExperiments names. A further one takes the place of the one that ended
// first, unless that one ended no earlier than the newcomer.
struct ExperimentDays {
  struct Period {
    bool operator==(const Period&) const = default;

    Day first = 0;
    Day last = 0;
  };

  bool operator==(const ExperimentDays&) const = default;

  void Add(const std::string& name, Period period);
  void Add(const ExperimentDays& other);

  // Nothing if the bytes are malformed.
  static std::optional<ExperimentDays> FromBytes(std::string_view bytes);
  std::string ToBytes() const;

  std::map<std::string, Period> periods;
};

}  // namespace rosenets
