#include "server/group/entry.h"

#include <algorithm>

#include "core/base/bytes.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"
#include "core/shop/order.h"
#include "core/tune/tuning.h"
#include "proto/translate/contacts.h"
#include "proto/translate/records.h"
#include "proto/translate/stored.h"
#include "records/v1/records.pb.h"
#include "server/group/limits.h"

namespace rosenets {
namespace {

// These limits are checked when an entry is applied, so nodes that differ in one would diverge.
// Changing one needs a new kFormat.
static_assert(kMaxIdBytes == 256 && kMaxOrderLines == 5'000 && kMaxTitleBytes == 1'024 &&
              kMaxCategories == 100 && kMaxMergedIds == 100 && kMaxTimeAhead == absl::Hours(24) &&
              kRememberedSenders == 64);
static_assert(kMaxLinkBytes == 2'048 && kMaxPlatformBytes == 32 && kMaxShopBytes == 100 &&
              kMaxPlatformIdBytes == 64 && kMaxOtherCustomerIds == 8);
static_assert(kMaxEventsOfVisitor == 100 && kMaxStoredEvents == 30'000'000 &&
              kMaxVisitors == 5'000'000);

constexpr std::string_view kPart = "p";
constexpr std::string_view kEntry = "e";

// Starts the commands. A release that knows only older formats stops at it.
constexpr std::string_view kCommands("\0", 1);

absl::Status Undecodable() {
  return absl::DataLossError(
      "The log holds a message that this release cannot decode. If a newer release wrote it, "
      "upgrade this node.");
}

using records::v1::LogCommand;

void Write(const RecordOrders& command, LogCommand& out) {
  records::v1::RecordOrders& message = *out.mutable_record_orders();
  Fill(command.now, *message.mutable_now());
  for (const Order& order : command.orders) message.add_orders(OrderToBytes(order));
  message.set_imported(command.imported);
}

void Write(const RecordEvents& command, LogCommand& out) {
  records::v1::RecordEvents& message = *out.mutable_record_events();
  for (const Event& event : command.events) *message.add_events() = ToMessage(event);
  Fill(command.now, *message.mutable_now());
  message.set_days(command.days);
}

void Write(const ExpireEvents& command, LogCommand& out) { out.set_expire_events(command.days); }

void Write(const UpdateProducts& command, LogCommand& out) {
  v1::UpdateProductsRequest& request = *out.mutable_update_products();
  for (const ProductUpdate& update : command.updates) *request.add_products() = ToMessage(update);
  for (const ShopProduct& product : command.shop_products)
    *request.add_shop_products() = ToMessage(product);
  request.set_from_orders(command.from_orders);
}

void Write(const MergeCustomers& command, LogCommand& out) {
  records::v1::MergeCustomers& message = *out.mutable_merge_customers();
  for (const Merge& merge : command.pairs) message.add_pairs(merge.ToBytes());
  message.set_one_to_one(command.one_to_one);
  message.set_unless_erased(command.unless_erased);
}

void Write(const ForgetCustomer& command, LogCommand& out) {
  records::v1::ForgetCustomer& message = *out.mutable_forget_customer();
  for (const CustomerKey& key : command.customers) message.add_customers(key.data(), key.size());
  for (const OrderSource& source : command.orders) *message.add_orders() = ToMessage(source);
}

void Write(const ImportErasures& command, LogCommand& out) {
  records::v1::ImportErasures& message = *out.mutable_import_erasures();
  for (const ErasureMark& mark : command.marks) message.add_marks(mark.ToBytes());
}

void Write(const ExpireOrders& command, LogCommand& out) {
  Fill(command.cutoff, *out.mutable_expire_orders());
}

void Write(const SetRetention& command, LogCommand& out) {
  out.mutable_set_retention()->set_days(command.days);
  Fill(command.sweep.cutoff, *out.mutable_set_retention()->mutable_cutoff());
}

void Write(const ImportSettings& command, LogCommand& out) {
  records::v1::ImportSettings& message = *out.mutable_import_settings();
  message.mutable_retention()->set_days(command.retention_days);
  if (command.cutoff) Fill(*command.cutoff, *message.mutable_retention()->mutable_cutoff());
  message.mutable_ancestors()->Assign(command.ancestors.begin(), command.ancestors.end());
}

void Write(const SetTuning& command, LogCommand& out) {
  records::v1::SetTuning& message = *out.mutable_set_tuning();
  message.set_record(command.record);
  Fill(command.now, *message.mutable_now());
  if (command.replaces) message.set_replaces(*command.replaces);
}

void Write(const LeaseTuning& command, LogCommand& out) {
  if (command.release) {
    out.set_release_tuning(command.node);
  } else {
    out.set_lease_tuning(command.node);
  }
}

void Write(const NoteExperiments& command, LogCommand& out) {
  out.set_note_experiments(command.days.ToBytes());
}

void Write(const NoteContacts& command, LogCommand& out) {
  FillContacts(command.contacts, *out.mutable_note_contacts());
}

void Write(const UpgradeLog& command, LogCommand& out) {
  const UpgradeLog::Chosen store = command.store.value_or(UpgradeLog::Chosen());
  out.mutable_upgrade_log()->set_format(command.format);
  out.mutable_upgrade_log()->set_position(store.position);
  out.mutable_upgrade_log()->set_fingerprint(store.fingerprint);
}

// Decodes each of `encoded` into `items`. Returns false if one is malformed.
template <typename Item, typename Decode>
bool DecodeEach(const google::protobuf::RepeatedPtrField<std::string>& encoded, Decode decode,
                std::vector<Item>& items) {
  items.reserve(encoded.size());
  for (const std::string& bytes : encoded) {
    std::optional<Item> item = decode(bytes);
    if (!item) return false;
    items.push_back(*std::move(item));
  }
  return true;
}

std::optional<Command> Read(const records::v1::RecordOrders& message) {
  RecordOrders command{.now = ToTime(message.now()), .imported = message.imported()};
  if (!DecodeEach(message.orders(), OrderFromBytes, command.orders)) return std::nullopt;
  return command;
}

int DaysOf(uint32_t days) { return static_cast<int>(std::min<uint32_t>(days, kMaxRetentionDays)); }

Command Read(const records::v1::RecordEvents& message) {
  RecordEvents command{.now = ToTime(message.now()), .days = DaysOf(message.days())};
  for (const v1::Event& event : message.events()) command.events.push_back(ToEvent(event));
  return command;
}

Command Read(const v1::UpdateProductsRequest& request) {
  UpdateProducts command{.from_orders = request.from_orders()};
  for (const v1::ProductUpdate& update : request.products())
    command.updates.push_back(ToUpdate(update));
  for (const v1::ShopProduct& product : request.shop_products())
    command.shop_products.push_back(ToShopProduct(product));
  return command;
}

std::optional<Command> Read(const records::v1::MergeCustomers& message) {
  MergeCustomers command{.one_to_one = message.one_to_one(),
                         .unless_erased = message.unless_erased()};
  if (!DecodeEach(message.pairs(), Merge::FromBytes, command.pairs)) return std::nullopt;
  return command;
}

std::optional<Command> Read(const records::v1::ForgetCustomer& message) {
  const auto to_key = [](std::string_view bytes) {
    ByteReader in(bytes);
    const CustomerKey key = in.Hash();
    return in.done() ? std::optional(key) : std::nullopt;
  };
  ForgetCustomer command;
  if (!DecodeEach(message.customers(), to_key, command.customers)) return std::nullopt;
  for (const v1::OrderSource& source : message.orders()) command.orders.push_back(ToSource(source));
  return command;
}

std::optional<Command> Read(const records::v1::ImportErasures& message) {
  ImportErasures command;
  if (!DecodeEach(message.marks(), ErasureMark::FromBytes, command.marks)) return std::nullopt;
  return command;
}

std::optional<Command> Read(const records::v1::Retention& message) {
  if (message.days() > kMaxRetentionDays) return std::nullopt;
  return SetRetention{static_cast<int>(message.days()), {ToTime(message.cutoff())}};
}

std::optional<Command> Read(const records::v1::ImportSettings& message) {
  const records::v1::Retention& retention = message.retention();
  if (retention.days() > kMaxRetentionDays || !std::ranges::all_of(message.ancestors(), IsIdText))
    return std::nullopt;
  ImportSettings command{.retention_days = static_cast<int>(retention.days()),
                         .ancestors = {message.ancestors().begin(), message.ancestors().end()}};
  if (retention.has_cutoff()) command.cutoff = ToTime(retention.cutoff());
  return command;
}

std::optional<Command> Read(const records::v1::SetTuning& message) {
  if (!DecodeTuning(message.record()).ok()) return std::nullopt;
  SetTuning command{.record = message.record(), .now = ToTime(message.now())};
  if (message.has_replaces()) command.replaces = message.replaces();
  return command;
}

std::optional<Command> Read(const LogCommand& message) {
  if (message.has_record_orders()) return Read(message.record_orders());
  if (message.has_record_events()) return Read(message.record_events());
  if (message.has_expire_events()) return ExpireEvents{DaysOf(message.expire_events())};
  if (message.has_update_products()) return Read(message.update_products());
  if (message.has_merge_customers()) return Read(message.merge_customers());
  if (message.has_forget_customer()) return Read(message.forget_customer());
  if (message.has_import_erasures()) return Read(message.import_erasures());
  if (message.has_expire_orders()) return ExpireOrders{ToTime(message.expire_orders())};
  if (message.has_set_retention()) return Read(message.set_retention());
  if (message.has_import_settings()) return Read(message.import_settings());
  if (message.has_set_tuning()) return Read(message.set_tuning());
  if (message.has_lease_tuning()) return LeaseTuning{message.lease_tuning()};
  if (message.has_release_tuning()) return LeaseTuning{message.release_tuning(), /*release=*/true};
  if (message.has_note_contacts()) return NoteContacts{ToContacts(message.note_contacts())};
  if (message.has_note_experiments()) {
    const std::optional<ExperimentDays> days =
        ExperimentDays::FromBytes(message.note_experiments());
    return days ? std::optional<Command>(NoteExperiments{*days}) : std::nullopt;
  }
  const records::v1::UpgradeLog& upgrade = message.upgrade_log();
  if (upgrade.format() != kFormat) return std::nullopt;
  return UpgradeLog{kFormat, {{upgrade.position(), upgrade.fingerprint()}}};
}

// Whether a store may apply these commands in one commit.
bool AreValid(const std::vector<Command>& commands) {
  for (const Command& command : commands) {
    if (commands.size() > 1 && !SharesCommit(command)) return false;
    const auto* products = std::get_if<UpdateProducts>(&command);
    if (products == nullptr) continue;
    if (!std::ranges::all_of(products->updates, &absl::Status::ok, CheckProductUpdate) ||
        !std::ranges::all_of(products->shop_products, &absl::Status::ok, CheckShopProduct))
      return false;
  }
  return true;
}

}  // namespace

std::string EncodeCommands(std::span<Command* const> commands) {
  records::v1::LogCommands message;
  for (const Command* command : commands)
    std::visit([&](const auto& held) { Write(held, *message.add_commands()); }, *command);
  return std::string(kCommands) + message.SerializeAsString();
}

absl::StatusOr<std::vector<Command>> DecodeCommands(std::string_view bytes) {
  if (!bytes.starts_with(kCommands)) return Undecodable();
  bytes.remove_prefix(kCommands.size());
  records::v1::LogCommands message;
  if (!message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return Undecodable();
  std::vector<Command> commands;
  for (const LogCommand& one : message.commands()) {
    std::optional<Command> command = Read(one);
    if (!command) return Undecodable();
    commands.push_back(*std::move(command));
  }
  if (!AreValid(commands)) return Undecodable();
  return commands;
}

absl::StatusOr<LoggedCommands> DecodeAnyCommands(std::string_view bytes, int format) {
  if (bytes.starts_with(kCommands)) {
    ASSIGN_OR_RETURN(std::vector<Command> commands, DecodeCommands(bytes));
    return LoggedCommands{std::move(commands)};
  }
  std::optional<LoggedCommands> old = DecodeOldCommands(bytes, format);
  if (!old || !AreValid(old->commands)) return Undecodable();
  return *std::move(old);
}

std::string EncodePart(std::string_view bytes) {
  return ByteWriter().Raw(kPart).Raw(bytes).Finish();
}

std::optional<std::string_view> DecodePart(std::string_view message) {
  if (!message.starts_with(kPart)) return std::nullopt;
  return message.substr(kPart.size());
}

std::string EncodeEntry(const Entry& entry) {
  ByteWriter out;
  out.Raw(kEntry).Number(entry.serial.sender).Number(entry.serial.number);
  out.Number(entry.parts.size());
  for (const uint64_t position : entry.parts) out.Number(position);
  return out.Text(entry.rest).Finish();
}

absl::StatusOr<Entry> DecodeEntry(std::string_view message) {
  ByteReader in(message);
  if (in.Raw(kEntry.size()) != kEntry) return Undecodable();
  Entry entry{{in.Number(), in.Number()}, std::vector<uint64_t>(in.Count())};
  for (uint64_t& position : entry.parts) position = in.Number();
  entry.rest = in.Text();
  if (!in.done()) return Undecodable();
  return entry;
}

}  // namespace rosenets
