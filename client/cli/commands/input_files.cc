#include "client/cli/commands/input_files.h"

#include "fmt/format.h"

#include "client/import/files/order_files.h"
#include "client/output/terminal.h"
#include "core/shop/fees.h"

namespace rosenets::cli {
namespace {

void PrintImportSummary(const ImportSummary& summary) {
  for (const std::string& note : summary.notes) PrintErr(note);
  for (const auto& [reason, rows] : summary.left_out)
    PrintErr(fmt::format("Left out {}: {}.", Counted(rows, "row"), reason));
  if (summary.dropped_details > 0) {
    PrintErr(fmt::format("Left out {} that could not be read, such as a price or a link.",
                         Counted(summary.dropped_details, "value")));
  }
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

absl::StatusOr<CatalogFiles> ReadCatalogs(std::span<const std::string> files,
                                          ImportSummary& summary) {
  absl::StatusOr<CatalogFiles> catalog = ReadCatalogFiles(files, summary);
  PrintImportSummary(summary);
  return catalog;
}

absl::Status NothingImported(const absl::Status& cause) {
  return {cause.code(), fmt::format("{} Nothing was imported.", std::string(cause.message()))};
}

void PrintFees(std::span<const ProductUpdate> products) {
  constexpr size_t kNamed = 30;
  std::vector<std::string> fees;
  for (const ProductUpdate& product : products) {
    if (fees.size() < kNamed && NamesAFee(product.title.value_or(product.product_id)))
      fees.push_back(Quote(product.product_id));
  }
  if (fees.empty()) return;
  PrintErr(fmt::format(
      "Lists leave out fees, such as {}. If one is a product, `rosenets unhide` lists it.",
      Listed(fees)));
}

}  // namespace rosenets::cli
