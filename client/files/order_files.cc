#include "client/files/order_files.h"

#include <algorithm>
#include <map>
#include <set>
#include <vector>

#include "absl/strings/ascii.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/files/json_files.h"
#include "client/files/sequence_files.h"
#include "client/files/table_reader.h"
#include "client/layouts/preamble.h"
#include "client/text/cells.h"
#include "client/text/xml_feed.h"
#include "core/base/status_macros.h"

namespace rosenets {
namespace {

bool HasExtension(std::string name, std::initializer_list<std::string_view> extensions) {
  absl::AsciiStrToLower(&name);
  if (name.ends_with(".gz")) name.resize(name.size() - 3);
  return std::ranges::any_of(extensions,
                             [&](std::string_view extension) { return name.ends_with(extension); });
}

absl::Status NoPurchases(std::span<const std::string> paths, Format format,
                         const ImportSummary& summary) {
  std::vector<std::string> reasons;
  std::set<std::string> flags;
  for (const auto& [reason, rows] : summary.left_out) {
    reasons.push_back(fmt::format("{}: {}", reason, rows));
    // Without its events, a platform's fees and transfers would become products.
    if (reason.starts_with("status")) flags.insert("--status-column none");
    if (reason.starts_with("event") && !summary.has_platform_events)
      flags.insert("--event-column none");
  }
  const std::string remedy =
      !flags.empty() && format == Format::kTable
          ? fmt::format("If they are purchases, pass {}", fmt::join(flags, " "))
          : "Check that the export covers some orders";
  const std::string why = summary.rows == 0 ? "there are no rows"
                                            : fmt::format("all {} rows were left out ({})",
                                                          summary.rows, fmt::join(reasons, ", "));
  return absl::InvalidArgumentError(
      fmt::format("Found no purchases in {}: {}. {}.", fmt::join(paths, ", "), why, remedy));
}

// Guesses the format of a file that neither starts like JSON nor has a known header.
Format FormatOfLines(const std::string& name, std::vector<std::string> lines) {
  lines.resize(std::min(lines.size(), Header::kSearchedLines));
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
  std::map<uint32_t, std::unique_ptr<TextFile>> without_lines;
  for (uint32_t index = 0; index < paths.size(); ++index) {
    ASSIGN_OR_RETURN(std::unique_ptr<TextFile> file,
                     OpenExport(paths[index], TableKind::kOrders, summary));
    if (IsXml(file->Start())) {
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
    const bool json = format == Format::kJsonLines || format == Format::kJson;
    RETURN_IF_ERROR(format == Format::kTable ? tables.Read(*file, index)
                                             : (json ? ReadJsonOrders : ReadSequences)(
                                                   *file, format, index, summary, orders));
  }
  for (const auto& [index, file] : without_lines) RETURN_IF_ERROR(tables.Read(*file, index));
  RETURN_IF_ERROR(tables.Finish());
  return format;
}

}  // namespace

absl::StatusOr<std::unique_ptr<TextFile>> OpenExport(const std::string& path, TableKind kind,
                                                     ImportSummary& summary) {
  const ReadOptions& options = summary.options();
  ASSIGN_OR_RETURN(std::unique_ptr<TextFile> file, TextFile::Open(path, options.encoding));
  ASSIGN_OR_RETURN(const std::string note,
                   Header::ChooseSheet(*file, kind, options.columns, options.sheet));
  if (!note.empty()) summary.notes.push_back(note);
  if (const uint64_t comments = SkipComments(*file, kind, options.columns); comments > 0) {
    summary.notes.push_back(fmt::format("Skipped {} comment line{} at the top of {}.", comments,
                                        comments == 1 ? "" : "s", file->name()));
  }
  return file;
}

absl::StatusOr<Format> DetectFormat(TextFile& file) {
  if (const std::optional<Format> json = JsonFormatOf(file.Start())) return *json;
  ASSIGN_OR_RETURN(const std::vector<std::string> lines, file.Peek(Header::kSampledLines));
  if (HasHeaderOfBaskets(lines)) return Format::kBaskets;
  if (Header::AnyLineIsHeader(
          std::span(lines).first(std::min(lines.size(), Header::kSearchedLines))))
    return Format::kTable;
  const Format format = file.sheets().empty() ? FormatOfLines(file.name(), lines) : Format::kTable;
  return format == Format::kTable && LooksLikeBaskets(lines) ? Format::kBaskets : format;
}

absl::StatusOr<Format> ReadOrderFiles(std::span<const std::string> paths, ImportSummary& summary,
                                      OrderSpool& orders) {
  orders.SetGuestIds(summary.options().guest_ids);
  absl::StatusOr<Format> format = ReadEach(paths, summary, orders);
  RETURN_IF_ERROR(summary.FinalStatus(format.status()));
  if (orders.orders_added() == 0 && orders.exported().empty())
    return NoPurchases(paths, *format, summary);
  ASSIGN_OR_RETURN(
      const std::vector<std::string> shared,
      orders.ForEachUserId([](std::string_view, std::string_view) { return absl::OkStatus(); }));
  if (!shared.empty()) {
    summary.notes.push_back(
        fmt::format("A user id and an email are merged only if each has no other. That leaves out "
                    "{} pairs, such "
                    "as those of {}, whose orders only the email finds.",
                    shared.size(), Quote(shared[0])));
  }
  for (const auto& [id, count] : orders.LikelySharedIds()) {
    summary.notes.push_back(
        fmt::format("Warning: the customer {} has {} of the {} orders. If many people share that "
                    "id, pass it with --guest-id, so "
                    "that each of its orders counts as a guest's. If they are already imported, "
                    "`rosenets forget` the id first.",
                    Quote(id), count, orders.kept().orders));
  }
  return format;
}

}  // namespace rosenets
