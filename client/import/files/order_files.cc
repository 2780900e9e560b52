#include "client/import/files/order_files.h"

#include <algorithm>
#include <map>
#include <set>
#include <vector>

#include "absl/strings/ascii.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/import/files/json_files.h"
#include "client/import/files/sequence_files.h"
#include "client/import/files/table_reader.h"
#include "client/import/layouts/preamble.h"
#include "client/import/text/cells.h"
#include "client/import/text/xml_feed.h"
#include "core/base/status_macros.h"

namespace rosenets {
namespace {

bool HasExtension(std::string name, std::initializer_list<std::string_view> extensions) {
  absl::AsciiStrToLower(&name);
  if (name.ends_with(".gz")) name.resize(name.size() - 3);
  return std::ranges::any_of(extensions,
                             [&](std::string_view extension) { return name.ends_with(extension); });
}

absl::Status NoPurchases(std::span<const std::string> paths, const ImportSummary& summary) {
  std::vector<std::string> reasons;
  std::string_view remedy = "Check that the export covers some orders";
  for (const auto& [reason, rows] : summary.left_out) {
    reasons.push_back(fmt::format("{}: {}", reason, rows));
    if (reason.starts_with("status") || reason.starts_with("event"))
      remedy = "If one of these values means a purchase, name it with --paid-status";
  }
  const std::string why =
      summary.rows == 0 ? "there are no rows"
                        : fmt::format("its rows were left out ({})", fmt::join(reasons, ", "));
  return absl::OutOfRangeError(
      fmt::format("Found no purchases in {}: {}. {}.", fmt::join(paths, ", "), why, remedy));
}

// Guesses the format of a file that neither starts like JSON nor has a known header.
Format FormatOfLines(const std::string& name, std::span<const RawRow> rows) {
  std::vector<std::string> lines;
  for (const RawRow& row : rows) lines.push_back(row.text);
  std::erase_if(lines, [](const std::string& line) { return Trim(line).empty(); });
  if (lines.empty()) return Format::kSequences;
  if (HasExtension(name, {".csv", ".tsv"})) return Format::kTable;
  if (HasExtension(name, {".jsonl", ".ndjson", ".json"})) return Format::kJsonLines;

  // A table with unknown columns must not pass for sequences. Its lines have equally many cells.
  std::erase_if(lines, [](const std::string& line) { return line.starts_with("# "); });
  const auto counts_of = [&](char separator) {
    std::set<ptrdiff_t> counts;
    for (const std::string& line : lines) counts.insert(std::ranges::count(line, separator));
    return counts;
  };
  const auto absent = [&](char separator) {
    return counts_of(separator) == std::set<ptrdiff_t>{0};
  };
  const auto regular = [&](char separator) {
    return !absent(separator) && counts_of(separator).size() == 1;
  };
  const bool has_times = !absent(':');
  if (regular(',') || regular('\t') || regular('|') ||
      (regular(';') && (has_times || lines.size() > 10)))
    return Format::kTable;
  if (!absent(';')) return has_times && !absent(' ') ? Format::kTable : Format::kPaths;
  return absent(',') ? Format::kSequences : Format::kTable;
}

absl::StatusOr<Format> ReadEach(std::span<const std::string> paths, ImportSummary& summary,
                                OrderSpool& orders) {
  const ReadOptions& options = summary.options();
  TableReader tables(&summary, &orders, /*may_join=*/paths.size() > 1);
  Format format = options.format;
  std::map<uint32_t, std::unique_ptr<InputFile>> without_lines;
  for (uint32_t index = 0; index < paths.size(); ++index) {
    ASSIGN_OR_RETURN(std::unique_ptr<InputFile> file,
                     OpenExport(paths[index], TableKind::kOrders, summary));
    orders.SetTime(index, options.as_of ? options.as_of : file->modified());
    if (IsXml(StartOfText(*file))) {
      return absl::InvalidArgumentError(file->name() +
                                        " is XML. If it is a feed of products, `rosenets catalog` "
                                        "reads it. Export orders as CSV.");
    }
    if (options.format == Format::kAuto) {
      ASSIGN_OR_RETURN(format, options.columns.empty() ? DetectFormat(*file) : Format::kTable);
    }
    if (format == Format::kTable && tables.NeedsLines(*file)) {
      without_lines[index] = std::move(file);
      continue;
    }
    if (format == Format::kTable) {
      RETURN_IF_ERROR(tables.Read(*file, index));
    } else if (format != Format::kBaskets && file->text() == nullptr) {
      return absl::InvalidArgumentError(
          file->name() + " is a workbook, which holds a table or baskets. Leave out --format.");
    } else if (format == Format::kJsonLines || format == Format::kJson) {
      RETURN_IF_ERROR(ReadJsonOrders(*file->text(), format, index, summary, orders));
    } else {
      RETURN_IF_ERROR(ReadSequences(*file, format, index, summary, orders));
    }
  }
  for (const auto& [index, file] : without_lines) RETURN_IF_ERROR(tables.Read(*file, index));
  RETURN_IF_ERROR(tables.Finish());
  return format;
}

}  // namespace

absl::StatusOr<std::unique_ptr<InputFile>> OpenExport(const std::string& path, TableKind kind,
                                                      ImportSummary& summary) {
  const ReadOptions& options = summary.options();
  ASSIGN_OR_RETURN(std::unique_ptr<InputFile> file, InputFile::Open(path, options.encoding));
  ASSIGN_OR_RETURN(const std::string note,
                   Header::ChooseSheet(*file, kind, options.columns, options.sheet));
  if (!note.empty()) summary.notes.push_back(note);
  if (file->text() == nullptr) return file;
  if (const uint64_t comments = SkipComments(*file->text(), kind, options.columns); comments > 0) {
    summary.notes.push_back(fmt::format("Skipped {} comment line{} at the top of {}.", comments,
                                        comments == 1 ? "" : "s", file->name()));
  }
  return file;
}

absl::StatusOr<Format> DetectFormat(InputFile& file) {
  if (const std::optional<Format> json = JsonFormatOf(StartOfText(file))) return *json;
  ASSIGN_OR_RETURN(const std::vector<RawRow> lines, file.FirstRows());
  if (HasHeaderOfBaskets(lines)) return Format::kBaskets;
  const std::span first = std::span(lines).first(std::min(lines.size(), Header::kSearchedLines));
  if (Header::AnyLineIsHeader(first)) return Format::kTable;
  const Format format = file.text() != nullptr ? FormatOfLines(file.name(), first) : Format::kTable;
  return format == Format::kTable && LooksLikeBaskets(lines) ? Format::kBaskets : format;
}

absl::StatusOr<Format> ReadOrderFiles(std::span<const std::string> paths, ImportSummary& summary,
                                      OrderSpool& orders) {
  orders.SetGuestIds(summary.options().guest_ids);
  absl::StatusOr<Format> format = ReadEach(paths, summary, orders);
  RETURN_IF_ERROR(summary.FinalStatus(format.status()));
  // Returns alone would take earlier purchases back, if the rest are purchases by another name.
  const auto is_event = [](const auto& entry) { return entry.first.starts_with("event"); };
  const bool only_returns = orders.orders_added() > 0 && orders.kept().products == 0 &&
                            !summary.options().columns.contains(Column::kEvent) &&
                            std::ranges::any_of(summary.left_out, is_event);
  const bool empty_list = *format == Format::kJson && summary.rows == 0;
  if (only_returns || (orders.orders_added() == 0 && orders.exported().empty() && !empty_list))
    return NoPurchases(paths, summary);
  ASSIGN_OR_RETURN(
      const std::vector<std::string> shared,
      orders.ForEachUserId([](std::string_view, std::string_view) { return absl::OkStatus(); }));
  if (!shared.empty()) {
    summary.notes.push_back(
        fmt::format("A user id and an email are merged only if each has no other. That leaves out "
                    "{} pairs, such as those of {}, whose orders only the email finds.",
                    shared.size(), Quote(shared[0])));
  }
  if (const std::string doubt = orders.DoubtOnProducts();
      !doubt.empty() && *format == Format::kTable)
    summary.notes.push_back(
        doubt + " Check the product column. If a cell lists several, say how with --product-list.");
  for (const auto& [id, count] : orders.LikelySharedIds()) {
    if (std::ranges::count(summary.options().customer_ids, id) > 0) continue;
    return absl::InvalidArgumentError(
        fmt::format("The customer {0} has {1} of the {2} orders. If many people share that id, "
                    "pass --guest-id {0}. If it is one customer, pass --real-customer {0}.",
                    Quote(id), count, orders.kept().orders));
  }
  return format;
}

}  // namespace rosenets
