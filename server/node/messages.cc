#include "server/node/messages.h"

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "fmt/format.h"

#include "core/base/bytes.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "proto/translate/contacts.h"
#include "proto/translate/records.h"
#include "storage/migrate/old_records.h"

namespace rosenets {
namespace {

v1::RejectionCode ToCode(Rejection::Code code) {
  switch (code) {
    case Rejection::Code::kInvalid:
      return v1::REJECTION_CODE_INVALID;
    case Rejection::Code::kTooLarge:
      return v1::REJECTION_CODE_TOO_LARGE;
    case Rejection::Code::kFutureTime:
      return v1::REJECTION_CODE_FUTURE_TIME;
    case Rejection::Code::kConflict:
      return v1::REJECTION_CODE_CONFLICT;
    case Rejection::Code::kExpired:
      return v1::REJECTION_CODE_EXPIRED;
  }
  return v1::REJECTION_CODE_UNSPECIFIED;
}

template <typename Response>
void FillOutcomes(const Receipt& receipt, Response& response) {
  response.set_accepted(receipt.accepted);
  response.set_duplicates(receipt.duplicates);
  response.set_position(receipt.position);
  for (const auto& [index, rejection] : receipt.rejections) {
    v1::Rejection& out = *response.add_rejections();
    out.set_index(index);
    out.set_code(ToCode(rejection.code));
    out.set_reason(rejection.reason);
  }
}

absl::StatusOr<Merge> ToMerge(const v1::MergeCustomersRequest& request) {
  RETURN_IF_ERROR(CheckId("customer_id", request.customer_id()));
  RETURN_IF_ERROR(CheckId("other_customer_id", request.other_customer_id()));
  return Merge(KeyOfCustomer(request.customer_id()), KeyOfCustomer(request.other_customer_id()));
}

template <typename Report>
void FillHits(const Hits& hits, Report& report) {
  const double lists = std::max(hits.lists, 1U);
  report.set_lists(hits.lists);
  report.set_hits(hits.scorer / lists);
  report.set_formula_hits(hits.formula / lists);
  report.set_best_seller_hits(hits.best_sellers / lists);
}

void Fill(const Tuning& tuning, const Sales& sales, v1::TuningReport& report) {
  report.set_adopted(tuning.adopted());
  report.set_reason(tuning.WhyFormulaAnswers(sales));
  report.set_formula_pages(tuning.PagesLeftToFormula());
  report.set_orders(tuning.orders);
  FillHits(tuning.total(), report);
  report.set_visits_adopted(tuning.visit_scorer.has_value());
  if (tuning.visit_hits.lists > 0) {
    report.mutable_visits()->set_page(std::string(NameOfPage(Page::kVisit)));
    FillHits(tuning.visit_hits, *report.mutable_visits());
  }
  for (const auto& [name, page] : kPageNames) {
    const Hits& hits = tuning.hits[static_cast<size_t>(page)];
    if (hits.lists == 0) continue;
    v1::PageReport& row = *report.add_pages();
    row.set_page(std::string(name));
    FillHits(hits, row);
  }
}

}  // namespace

absl::StatusOr<Command> ToCommand(const Purchases& purchases, absl::Time now, bool imported) {
  RETURN_IF_ERROR(CheckLimit("purchases", purchases.size(), kMaxBatchSize, "entries"));
  RecordOrders command{.now = now, .imported = imported};
  command.orders.reserve(purchases.size());
  for (const v1::Purchase& purchase : purchases) command.orders.push_back(ToOrder(purchase));
  return command;
}

absl::StatusOr<Command> ToCommand(const v1::UpdateProductsRequest& request) {
  RETURN_IF_ERROR(CheckLimit("products", request.products_size(), kMaxBatchSize, "entries"));
  UpdateProducts command{.now = absl::Now(), .from_orders = request.from_orders()};
  for (const v1::ProductUpdate& product : request.products()) {
    ProductUpdate update = ToUpdate(product);
    if (const absl::Status status = CheckProductUpdate(update); !status.ok()) {
      return absl::InvalidArgumentError(fmt::format("products[{}].{} Nothing was changed.",
                                                    command.updates.size(),
                                                    std::string(status.message())));
    }
    command.updates.push_back(std::move(update));
  }
  for (const v1::ShopProduct& product : request.shop_products()) {
    const absl::Status status =
        CheckShopProduct(command.shop_products.emplace_back(ToShopProduct(product)));
    if (!status.ok()) {
      return absl::InvalidArgumentError(fmt::format("shop_products[{}].{} Nothing was changed.",
                                                    command.shop_products.size() - 1,
                                                    std::string(status.message())));
    }
  }
  return command;
}

absl::StatusOr<Command> ToCommand(const v1::RecordSyncRequest& request, absl::Time now) {
  ShopSync sync = ToSync(request.sync());
  sync.end = absl::FromUnixSeconds(absl::ToUnixSeconds(now));
  RETURN_IF_ERROR(CheckId("sync.shop", sync.shop));
  for (const auto& [field, time] :
       {std::pair("sync.start_time", sync.start), {"sync.full_time", sync.full}}) {
    if (const std::optional<Rejection> wrong = CheckTime(field, time, now))
      return absl::InvalidArgumentError(wrong->reason);
  }
  return NoteContacts{{.syncs = {std::move(sync)}}};
}

absl::StatusOr<Command> ToCommand(const v1::ImportSettingsRequest& request) {
  const v1::StoreSettings& settings = request.settings();
  RETURN_IF_ERROR(
      CheckLimit("retention_days", settings.retention_days(), kMaxRetentionDays, "days"));
  if (!std::ranges::all_of(settings.store_ids(), IsIdText))
    return absl::InvalidArgumentError("store_ids must each have 16 hexadecimal digits.");
  ImportSettings command{.retention_days = static_cast<int>(settings.retention_days()),
                         .ancestors = {settings.store_ids().begin(), settings.store_ids().end()}};
  if (settings.has_retention_cutoff()) command.cutoff = ToTime(settings.retention_cutoff());
  if (command.cutoff > absl::Now()) {
    return absl::InvalidArgumentError(
        "retention_cutoff is in the future, so the store would refuse new orders. Check the "
        "clock.");
  }
  return command;
}

absl::StatusOr<ExperimentDays> ToExperimentDays(const v1::StoreSettings& settings) {
  ExperimentDays days;
  for (const v1::ExperimentPeriod& period : settings.experiments()) {
    RETURN_IF_ERROR(CheckId("experiments.name", period.name()));
    days.Add(period.name(), {std::min(period.first_day(), period.last_day()), period.last_day()});
  }
  return days;
}

absl::StatusOr<Command> ToCommand(const v1::MergeCustomersRequest& request, absl::Time now) {
  ASSIGN_OR_RETURN(const Merge merge, ToMerge(request));
  return MergeCustomers{{merge}, now};
}

absl::StatusOr<Command> ToCommand(const v1::ImportMergesRequest& request, absl::Time now) {
  // An erased id may be another person's by now, as a shared tablet's is. A shop's user id is not.
  MergeCustomers command{.now = now,
                         .one_to_one = request.one_to_one(),
                         .unless_erased = request.only_with_orders() && !request.one_to_one()};
  for (const std::string& spelling : request.spellings()) {
    RETURN_IF_ERROR(CheckId("spellings", spelling));
    if (const std::optional<Merge> merge = MergeOfSpelling(spelling))
      command.pairs.push_back(*merge);
  }
  for (const v1::MergeCustomersRequest& ids : request.ids()) {
    ASSIGN_OR_RETURN(const Merge merge, ToMerge(ids));
    command.pairs.push_back(merge);
  }
  for (const std::string& bytes : request.hashes()) {
    const std::optional<Merge> merge = Merge::FromBytes(bytes);
    if (!merge) return absl::InvalidArgumentError("hashes must each have 32 bytes.");
    command.pairs.push_back(*merge);
  }
  return command;
}

absl::StatusOr<Command> ToCommand(const v1::ImportErasuresRequest& request) {
  RETURN_IF_ERROR(CheckLimit("erasures", request.erasures_size(), kMaxBatchSize, "entries"));
  ImportErasures command;
  for (const std::string& bytes : request.erasures()) {
    const std::optional<ErasureMark> mark = ErasureMark::FromBytes(bytes);
    if (!mark || mark->customer_erased > absl::Now() + kMaxTimeAhead) {
      return absl::InvalidArgumentError(
          "erasures must each have 16 bytes, or those and a time that is not in the future, as "
          "ExportOrders gives them.");
    }
    command.marks.push_back(*mark);
  }
  return command;
}

absl::StatusOr<Command> ToCommand(const v1::SetTuningRequest& request, absl::Time now) {
  if (request.tuning().empty()) return SetTuning{.record = EncodeTuning({}), .now = now};
  std::string record = MigrateTuning(request.tuning()).value_or(request.tuning());
  if (!record.empty()) RETURN_IF_ERROR(DecodeTuning(record).status());
  return SetTuning{.record = std::move(record), .now = now};
}

absl::StatusOr<CustomerKey> FirstCustomerOf(const v1::ListCustomersRequest& request) {
  const std::optional<std::string> token = FromHex(request.page_token());
  CustomerKey key{};
  if (!token || (!token->empty() && token->size() != key.size()))
    return absl::InvalidArgumentError("page_token must be empty, or an answer's next_page_token.");
  std::ranges::copy(*token, key.begin());
  return key;
}

void Fill(const CustomerPage& page, v1::ListCustomersResponse& response) {
  response.mutable_customer_ids()->Assign(page.ids.begin(), page.ids.end());
  response.set_progress(1);
  if (!page.next) return;
  const CustomerKey& next = *page.next;
  response.set_next_page_token(absl::BytesToHexString({next.data(), next.size()}));
  // Keys are evenly spread.
  response.set_progress((static_cast<uint8_t>(next[0]) << 8 | static_cast<uint8_t>(next[1])) /
                        65'536.0);
}

void Fill(const Stats& stats, const Sales& sales, v1::GetStatsResponse& response) {
  response.set_store_format(kFormat);
  response.set_orders(stats.totals.orders);
  response.set_customers(stats.totals.named);
  response.set_products(stats.products);
  response.set_edges(stats.edges);
  response.set_digest(IdText(stats.digest));
  response.set_model(std::string(NameOf(kModelNames, stats.model)));
  response.set_cancelled_orders(stats.totals.cancelled_orders);
  response.set_erased_orders(stats.erased_orders);
  response.set_erasures_digest(IdText(stats.erasures_digest));
  response.set_catalog_products(stats.catalog_products);
  response.set_not_in_catalog(stats.not_in_catalog);
  response.set_events(stats.events);
  if (stats.state.cutoff) Fill(*stats.state.cutoff, *response.mutable_retention_cutoff());
  response.set_store_digest(IdText(stats.store_digest));
  if (stats.tuning != nullptr) {
    Fill(*stats.tuning, sales, *response.mutable_tuning());
    response.set_tuned(response.tuning().reason().empty());
    Fill(stats.state.tuned_at, *response.mutable_tuning()->mutable_tune_time());
  }
  if (stats.state.log.group == 0) return;
  response.mutable_group()->set_log_format(stats.state.log.format);
  if (stats.state.log.retention_days)
    response.mutable_group()->set_retention_days(*stats.state.log.retention_days);
  response.mutable_group()->set_id(IdText(stats.state.log.group));
  response.mutable_group()->set_position(stats.state.log.position);
}

void Fill(const Follower::Status& status, v1::GroupStanding& group) {
  group.set_log_position(std::max(status.log_position, group.position()));
  group.set_lag_seconds(std::chrono::duration<double>(status.lag).count());
}

void Fill(const Backups::Info& info, v1::Backup& backup) {
  backup.set_name(info.name);
  Fill(info.time, *backup.mutable_create_time());
  backup.set_bytes(info.bytes);
  backup.set_orders(info.orders);
  backup.set_digest(IdText(info.digest));
}

void Fill(const Receipt& receipt, v1::RecordEventsResponse& response) {
  FillOutcomes(receipt, response);
}

void Fill(const Receipt& receipt, v1::RecordPurchasesResponse& response) {
  FillOutcomes(receipt, response);
}

void Fill(const Receipt& receipt, v1::StreamPurchasesResponse& response) {
  FillOutcomes(receipt, response);
}

ImportSample ToSample(const v1::CheckImportRequest& request) {
  ImportSample sample{.guest_ids = {request.guest_ids().begin(), request.guest_ids().end()}};
  for (const v1::Purchase& order : request.sampled_orders())
    sample.sampled_orders.push_back(ToOrder(order));
  for (const v1::Purchase& order : request.customer_orders())
    sample.customer_orders.push_back(ToOrder(order));
  return sample;
}

void Fill(const ImportCheck& check, v1::CheckImportResponse& response) {
  static_assert(v1::STORED_AS_OTHER_CUSTOMERS ==
                static_cast<int>(ImportCheck::StoredAs::kOtherCustomers));
  response.set_stored_as(static_cast<v1::StoredAs>(check.stored_as));
  response.set_example(check.example);
  response.mutable_sample_order_ids()->Assign(check.sample_order_ids.begin(),
                                              check.sample_order_ids.end());
}

}  // namespace rosenets
