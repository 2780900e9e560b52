// The `report` command.
#include <optional>

#include "absl/time/civil_time.h"
#include "fmt/format.h"

#include "client/cli/commands/commands.h"
#include "client/cli/commands/session.h"
#include "client/import/text/cells.h"
#include "client/import/text/dates.h"
#include "client/output/output_file.h"
#include "client/output/sales_page.h"
#include "client/output/sales_text.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"
#include "proto/translate/records.h"

namespace rosenets::cli {
namespace {

// A date without a time stands for its start in UTC, plus `days`.
absl::Status SetBound(const char* flag, const std::string& text, int days,
                      google::protobuf::Timestamp& bound) {
  constexpr size_t kDateLength = 10;
  absl::CivilDay day;
  // Import's other forms are ambiguous here: it would read 2025 as a spreadsheet's day number.
  const std::string date = text.substr(0, kDateLength);
  const bool iso = absl::ParseCivilTime(date, &day) && absl::FormatCivilTime(day) == date;
  const std::optional<absl::Time> time = text == date
                                             ? absl::FromCivil(day + days, absl::UTCTimeZone())
                                             : ReadDate(text, absl::UTCTimeZone()).day_first;
  if (!iso || !time) {
    return absl::InvalidArgumentError(fmt::format(
        "{} {} is not a date. Write 2025-03-14, or a time such as 2025-03-14T09:30:00+01:00.", flag,
        Quote(text)));
  }
  Fill(*time, bound);
  return absl::OkStatus();
}

absl::StatusOr<v1::SalesReport> FetchReport(const Session& session,
                                            const v1::GetSalesReportRequest& request) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  Progress progress("Reading orders ");
  return client->GetSalesReport(request, [&](double done) { progress.Show(done); });
}

}  // namespace

absl::Status ReportSales(const Session& session, const ReportFlags& flags) {
  v1::GetSalesReportRequest request;
  if (flags.since) RETURN_IF_ERROR(SetBound("--since", *flags.since, 0, *request.mutable_since()));
  if (flags.until) RETURN_IF_ERROR(SetBound("--until", *flags.until, 1, *request.mutable_until()));
  request.set_currency(flags.currency);
  request.set_experiment(flags.experiment);
  if (flags.html == "-" && session.json)
    return absl::InvalidArgumentError("--html - writes to standard output. Leave out --json.");
  OutputFile page(flags.html);
  if (!flags.html.empty()) RETURN_IF_ERROR(page.Open());

  ASSIGN_OR_RETURN(const v1::SalesReport report, FetchReport(session, request));
  if (!flags.html.empty()) {
    RETURN_IF_ERROR(page.Write(SalesPage(report)));
    RETURN_IF_ERROR(page.Finish());
  }
  if (flags.html == "-") return absl::OkStatus();
  session.json ? Print(SalesJson(report)) : PrintSalesReport(report);
  if (!flags.html.empty()) PrintErr(fmt::format("Wrote {}.", flags.html));
  return absl::OkStatus();
}

}  // namespace rosenets::cli
