#include "client/cli/commands/requests.h"

#include <string>

#include "absl/strings/ascii.h"

namespace rosenets::cli {

v1::RecommendRequest ToRequest(const ListFlags& flags) {
  v1::RecommendRequest request;
  request.set_k(flags.k);
  if (flags.tau) request.set_tau(*flags.tau);
  request.mutable_history()->Assign(flags.history.begin(), flags.history.end());
  // The API's names are the flags' in capitals.
  const auto capitals = [](std::string_view name) {
    return absl::AsciiStrToUpper(std::string(name));
  };
  if (v1::Algorithm algorithm{}; v1::Algorithm_Parse(
          "ALGORITHM_" + capitals(NameOf(kAlgorithmNames, flags.algorithm)), &algorithm))
    request.set_algorithm(algorithm);
  if (v1::Mode mode{}; v1::Mode_Parse("MODE_" + capitals(NameOf(kModeNames, flags.mode)), &mode))
    request.set_mode(mode);
  return request;
}

}  // namespace rosenets::cli
