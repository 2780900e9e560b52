// The `import` command.
#include <map>
#include <string_view>
#include <vector>

#include "fmt/format.h"

#include "client/cli/commands/commands.h"
#include "client/cli/commands/duplicate_import_check.h"
#include "client/cli/commands/import_records.h"
#include "client/cli/commands/input_files.h"
#include "client/cli/commands/session.h"
#include "client/import/text/cells.h"
#include "client/output/json.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"
#include "proto/translate/records.h"

namespace rosenets::cli {
namespace {

struct ImportCounts {
  void Count(const v1::StreamPurchasesRequest& batch, const v1::StreamPurchasesResponse& response) {
    constexpr size_t kShown = 5;
    accepted += response.accepted();
    duplicates += response.duplicates();
    position = std::max(position, response.position());
    for (const v1::Rejection& rejection : response.rejections()) {
      ++rejected;
      if (++by_code[rejection.code()] > kShown || rejection.index() >= batch.purchases_size())
        continue;
      examples.push_back(fmt::format("Rejected order {}: {}",
                                     Quote(batch.purchases(rejection.index()).order_id()),
                                     rejection.reason()));
    }
  }

  void CountEvents(const v1::RecordEventsResponse& response) {
    events += response.accepted();
    known_events += response.duplicates();
    position = std::max(position, response.position());
    for (const v1::Rejection& rejection : response.rejections()) {
      if (rejection.code() == v1::REJECTION_CODE_EXPIRED) {
        ++expired_events;
      } else if (++rejected_events == 1) {
        examples.push_back("Rejected an event: " + rejection.reason());
      }
    }
  }

  uint64_t total() const { return accepted + duplicates + rejected; }

  uint64_t accepted = 0;
  uint64_t duplicates = 0;
  uint64_t rejected = 0;
  uint64_t position = 0;
  uint64_t no_longer_paid = 0;  // Stored orders that an unpaid version has cancelled.
  uint64_t anonymized = 0;      // Those that may only change a stored order.
  uint64_t events = 0;
  uint64_t known_events = 0;
  uint64_t expired_events = 0;
  uint64_t rejected_events = 0;
  std::map<v1::RejectionCode, uint64_t> by_code;
  std::vector<std::string> examples;
};

using VisitOrder = absl::FunctionRef<absl::Status(Order&)>;

// `imported` is as in StreamPurchasesRequest.
absl::Status StreamOrders(PurchaseStream& stream, bool imported,
                          absl::FunctionRef<absl::Status(VisitOrder)> for_each) {
  v1::StreamPurchasesRequest batch;
  size_t bytes = 0;
  RETURN_IF_ERROR(for_each([&](Order& order) {
    batch.set_imported(imported);
    bytes += (*batch.add_purchases() = ToPurchase(std::move(order))).ByteSizeLong();
    if (bytes < kBatchBytes && batch.purchases().size() < int{kMaxBatchSize})
      return absl::OkStatus();
    bytes = 0;
    return stream.Send(std::exchange(batch, {}));
  }));
  if (!batch.purchases().empty()) RETURN_IF_ERROR(stream.Send(std::move(batch)));
  return stream.Flush();
}

// Nothing in an anonymised order tells whether it is one that was erased. So if it `may_be_erased`,
// it changes a stored order but adds none.
//
// A pipe has no time. It counts as current for what it cancels or replaces, and otherwise as no
// newer than its newest order.
absl::Status SendOrders(Client& client, OrderSpool& orders, bool replace, bool may_be_erased,
                        bool imported, ImportCounts& counts) {
  Progress progress("Sending ");
  PurchaseStream stream(&client, [&](const auto& batch, const auto& response) {
    counts.Count(batch, response);
    progress.Show(static_cast<double>(counts.total()) / static_cast<double>(orders.orders_added()));
  });
  RETURN_IF_ERROR(StreamOrders(stream, imported, [&](VisitOrder send) {
    return orders.ForEachOrder([&](Order& order) {
      order.supersede |= replace;
      if (!order.as_of && !order.supersede && !order.cancelled) order.as_of = orders.newest_order();
      if (order.source && order.source->only_if_stored) {
        order.source->only_if_stored = may_be_erased;
        counts.anonymized += may_be_erased ? 1 : 0;
      }
      return send(order);
    });
  }));
  if (orders.unpaid_orders() == 0) return absl::OkStatus();
  PurchaseStream unpaid(&client, [&](const auto& /*batch*/, const auto& response) {
    counts.no_longer_paid += response.accepted();
    counts.position = response.position();
  });
  return StreamOrders(unpaid, imported, [&](VisitOrder send) {
    return orders.ForEachUnpaidOrder([&](Order& order) {
      if (!order.as_of) order.as_of = orders.newest_order();
      // A payment usually follows the lack of one, so of two files of the same age it wins.
      if (!replace) *order.as_of -= absl::Nanoseconds(1);
      return send(order);
    });
  });
}

absl::Status SendEvents(Client& client, EventSpool& events, ImportCounts& counts) {
  constexpr int kInBatch = 2'000;  // The longest ones fit in a request.
  Progress progress("Events  ");
  v1::RecordEventsRequest batch;
  uint64_t read = 0;
  return events.ForEach([&](const Event& event) {
    *batch.add_events() = ToMessage(event);
    if (++read < events.size() && batch.events_size() < kInBatch) return absl::OkStatus();
    ASSIGN_OR_RETURN(const v1::RecordEventsResponse response,
                     client.RecordEvents(std::exchange(batch, {})));
    counts.CountEvents(response);
    progress.Show(static_cast<double>(read) / static_cast<double>(events.size()));
    return absl::OkStatus();
  });
}

void PrintEvents(const ImportCounts& counts, uint64_t read, bool dry_run) {
  if (read == 0) return;
  if (dry_run) return PrintOut(fmt::format("{} would be sent too.", Counted(read, "event")));
  PrintOut(
      fmt::format("Stored {}; {} already known or erased, {} older than the server's --event-days, "
                  "{} rejected.",
                  Counted(counts.events, "event"), Grouped(counts.known_events),
                  Grouped(counts.expired_events), Grouped(counts.rejected_events)));
}

absl::Status Send(Client& client, OrderSpool& orders, const ImportFlags& flags,
                  ImportCounts& counts) {
  ASSIGN_OR_RETURN(const v1::GetStatsResponse before, client.GetStats());
  if (before.has_retention_cutoff() && orders.has_untimed_file()) {
    return NothingImported(absl::FailedPreconditionError(
        "The file has no times, so its orders would date from 1970, and this store's retention "
        "drops old orders. Add a time column, or use a store without --retention."));
  }
  if (before.orders() > 0) {
    if (const absl::Status twice = CheckForDuplicateImport(client, orders); !twice.ok())
      return NothingImported(twice);
  }
  absl::Status status = [&] {
    ASSIGN_OR_RETURN(const bool newer_erasures, SendSettingsAndErasures(client, orders));
    // An export may have orders that were accepted after its erasures, with an earlier time.
    const bool current_export =
        !newer_erasures && !orders.exported().erasures.empty() && flags.files.size() == 1;
    RETURN_IF_ERROR(SendOrders(client, orders, flags.replace, before.erased_orders() > 0,
                               /*imported=*/!current_export, counts));
    Written written{counts.position};
    RETURN_IF_ERROR(
        SendCatalogMergesAndTuning(client, orders, newer_erasures, flags.fill_missing, written));
    counts.position = written.position;
    RETURN_IF_ERROR(SendEvents(client, orders.exported().events, counts));
    return AwaitLists(client).status();
  }();
  if (status.ok() || counts.total() == 0) return status;
  return {status.code(),
          fmt::format("{} {} of {} were acknowledged; run the same import again to finish it.",
                      std::string(status.message()), Grouped(counts.total()),
                      Counted(orders.orders_added(), "order"))};
}

// Returns the command's result. Rejections of orders older than the retention cut-off are normal
// for a shop's export, so they are an error only if all orders are that old.
absl::Status ImportStatus(ImportCounts& counts, bool skip_bad_rows) {
  const uint64_t expired = counts.by_code[v1::REJECTION_CODE_EXPIRED];
  if (expired > 0 && expired == counts.total()) {
    return absl::FailedPreconditionError(
        "Every order is older than the store's retention cut-off. Export newer ones.");
  }
  if (skip_bad_rows || (counts.rejected == expired && counts.rejected_events == 0))
    return absl::OkStatus();
  if (counts.rejected == expired)
    return absl::FailedPreconditionError(fmt::format("The server rejected {}, and kept the rest.",
                                                     Counted(counts.rejected_events, "event")));
  return absl::FailedPreconditionError(fmt::format(
      "The server rejected {}, and kept the rest.{}", Counted(counts.rejected - expired, "order"),
      counts.by_code[v1::REJECTION_CODE_CONFLICT] > 0
          ? " They differ from the stored ones: they were edited, or an earlier import read the "
            "file in another way. To let these supersede them, pass --replace."
          : ""));
}

}  // namespace

absl::Status Import(const Session& session, const ImportFlags& flags) {
  std::unique_ptr<Client> client;
  if (!flags.dry_run) {
    ASSIGN_OR_RETURN(client, Connect(session));
    RETURN_IF_ERROR(CheckWrites(*client));
  }
  ImportSummary summary(&flags.read);
  OrderSpool orders;
  const absl::Status read = ReadOrders(flags.files, summary, orders).status();
  // A file without purchases may still say that a stored order was never paid.
  const bool only_unpaid =
      absl::IsOutOfRange(read) && orders.orders_added() == 0 && orders.unpaid_orders() > 0;
  if (!read.ok() && !only_unpaid) return NothingImported(read);
  PrintFees(orders.ProductUpdates());

  ImportCounts counts;
  if (!flags.dry_run) RETURN_IF_ERROR(Send(*client, orders, flags, counts));
  if (only_unpaid && counts.no_longer_paid == 0)
    return NothingImported(absl::InvalidArgumentError(read.message()));
  if (counts.no_longer_paid > 0)
    PrintErr(fmt::format("Cancelled {} that the files show as not paid.",
                         Counted(counts.no_longer_paid, "stored order")));
  if (counts.anonymized > 0) {
    PrintErr(
        fmt::format("{} may be among those that the store has, or has erased, so none was added as "
                    "a new order.",
                    Counted(counts.anonymized, "anonymised order")));
  }
  for (const std::string& example : counts.examples) PrintErr(example);

  if (session.json) {
    Print({{"rows", summary.rows},
           {"orders", orders.orders_read()},
           {"customers", orders.customers()},
           {"products", orders.products()},
           {"accepted", counts.accepted},
           {"duplicates", counts.duplicates},
           {"rejected", counts.rejected},
           {"events", counts.events},
           {"duplicate_events", counts.known_events},
           {"expired_events", counts.expired_events},
           {"rejected_events", counts.rejected_events},
           {"left_out", summary.left_out},
           {"erasures", orders.exported().erasures.size()},
           {"position", counts.position},
           {"dry_run", flags.dry_run}});
  } else {
    const OrderSpool::Counts kept = orders.kept();
    const uint64_t cancelled = orders.orders_added() - kept.orders;
    PrintOut(fmt::format("Read {}: {}, {} and {}{}.", Counted(summary.rows, "row"),
                         Counted(kept.orders, "order"), Counted(kept.customers, "named customer"),
                         Counted(kept.products, "product"),
                         cancelled == 0 ? "" : ", and " + Counted(cancelled, "cancellation")));
    PrintOut(flags.dry_run ? fmt::format("A dry run: {} would be sent.",
                                         Counted(orders.orders_added(), "order"))
                           : fmt::format("Stored {}; {} already known or erased, {} rejected.",
                                         Counted(counts.accepted, "order"),
                                         Grouped(counts.duplicates), Grouped(counts.rejected)));
    PrintEvents(counts, orders.exported().events.size(), flags.dry_run);
  }
  return ImportStatus(counts, flags.read.skip_bad_rows);
}

}  // namespace rosenets::cli
