#include "storage/disk/damage.h"

#include "absl/strings/cord.h"
#include "fmt/format.h"

namespace rosenets {
namespace {

constexpr const char* kCausePayload = "rosenets/cause";

absl::Status DamageWithRemedy(std::string_view what, std::string_view remedy) {
  absl::Status status =
      absl::DataLossError(fmt::format("The store is damaged: {}. {}", what, remedy));
  status.SetPayload(kCausePayload, absl::Cord(std::string(what)));
  return status;
}

}  // namespace

absl::Status Damaged(std::string_view what) {
  return DamageWithRemedy(what,
                          "Start with --rebuild: it mends the graph or, if the orders are "
                          "affected, changes nothing and says how to save them.");
}

std::string CauseOf(const absl::Status& status) {
  const auto cause = status.GetPayload(kCausePayload);
  return cause ? std::string(*cause) : std::string(status.message());
}

absl::Status WithSalvageAdvice(const absl::Status& status) {
  if (!absl::IsDataLoss(status)) return status;
  return DamageWithRemedy(
      CauseOf(status),
      "That affects the orders, so keep this folder. Start with a new --data-dir and --salvage "
      "THIS_FOLDER to save all that can still be read, or --restore a backup there.");
}

}  // namespace rosenets
