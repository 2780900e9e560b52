#include "client/commands/input_files.h"

#include "fmt/format.h"

#include "client/files/catalog_file.h"
#include "client/files/order_files.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"

namespace rosenets::cli {
namespace {

void PrintImportSummary(const ImportSummary& summary) {
  for (const std::string& note : summary.notes) PrintErr(note);
  for (const auto& [reason, rows] : summary.left_out)
    PrintErr(fmt::format("Left out {}: {}.", Counted(rows, "row"), reason));
}

}  // namespace

absl::StatusOr<Format> ReadOrders(std::span<const std::string> files, ImportSummary& summary,
                                  OrderSpool& orders) {
  absl::StatusOr<Format> format;
  {
    Progress progress("Checking");
    summary.on_progress = [&](double fraction) { progress.Show(fraction); };
    format = ReadOrderFiles(files, summary, orders);
    summary.on_progress = nullptr;
  }
  PrintImportSummary(summary);
  return format;
}

absl::StatusOr<std::vector<ProductUpdate>> ReadCatalogs(std::span<const std::string> files,
                                                        ImportSummary& summary) {
  std::vector<ProductUpdate> updates;
  const absl::Status status = [&] {
    for (const std::string& file : files) {
      ASSIGN_OR_RETURN(std::vector<ProductUpdate> more, ReadCatalogFile(file, summary));
      std::ranges::move(more, std::back_inserter(updates));
    }
    return absl::OkStatus();
  }();
  PrintImportSummary(summary);
  RETURN_IF_ERROR(status);
  PreferLiveEntries(updates);
  return updates;
}

absl::Status NothingImported(const absl::Status& cause) {
  return {cause.code(), fmt::format("{} Nothing was imported.", std::string(cause.message()))};
}

}  // namespace rosenets::cli
