#include "client/import/files/native_json.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/numbers.h"
#include "fmt/format.h"
#include "nlohmann/json.hpp"

#include "client/import/layouts/table_header.h"
#include "client/import/text/cells.h"
#include "core/base/bytes.h"
#include "core/base/status_macros.h"
#include "core/platforms/json_fields.h"
#include "proto/translate/stored.h"

namespace rosenets {
namespace {

using Json = nlohmann::json;

template <typename... Arguments>
absl::Status Bad(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  return absl::InvalidArgumentError(fmt::format(format, std::forward<Arguments>(arguments)...));
}

// An object's members by folded key, remembering which were asked for.
class Members {
 public:
  explicit Members(const Json& object) {
    for (auto member = object.begin(); object.is_object() && member != object.end(); ++member) {
      if (!member->is_null()) unread_.push_back({Fold(member.key()), &member.key(), &*member});
    }
  }

  bool Has(std::string_view key) const {
    return std::ranges::count(unread_, Fold(key), &Member::folded) > 0;
  }

  const Json* Take(std::string_view key) {
    const auto found = std::ranges::find(unread_, Fold(key), &Member::folded);
    if (found == unread_.end()) return nullptr;
    const Json* value = found->value;
    unread_.erase(found);
    return value;
  }

  // Empty if it is missing. A whole number is taken as its digits.
  absl::StatusOr<std::string> Text(std::string_view key) {
    const Json* value = Take(key);
    if (value == nullptr) return "";
    if (value->is_string()) return value->get<std::string>();
    if (value->is_boolean() || value->is_number_integer()) return value->dump();
    if (!value->is_number() || std::abs(value->get<double>()) > 1e15)
      return Bad("{} must be a string", key);
    return fmt::format("{}", value->get<double>());
  }

  absl::StatusOr<std::optional<bool>> Flag(std::string_view key) {
    ASSIGN_OR_RETURN(const std::string text, Text(key));
    if (!text.empty() && !ReadYesNo(text)) return Bad("{} must be true or false", key);
    return ReadYesNo(text);
  }

  // Other keys are ignored, unless one looks like the `missing` field under another name.
  absl::Status RefuseLookalike(std::string_view missing, Column column) const {
    for (const Member& member : unread_) {
      if (Header::IsNameOf(column, *member.key))
        return Bad("{} is not a field; call it {}", Quote(*member.key), missing);
    }
    return absl::OkStatus();
  }

 private:
  struct Member {
    std::string folded;
    const std::string* key;
    const Json* value;
  };

  std::vector<Member> unread_;
};

absl::StatusOr<Line> ToLine(const Json& object) {
  Members members(object);
  Line line;
  ASSIGN_OR_RETURN(line.product_id, members.Text("product_id"));
  line.price = ParseOrRoundMoney(members.Text("price").value_or(""));
  line.total = ParseOrRoundMoney(members.Text("total").value_or(""));
  line.placement = members.Text("placement").value_or("");
  ASSIGN_OR_RETURN(const std::string quantity, members.Text("quantity"));
  if (quantity.empty()) {
    RETURN_IF_ERROR(members.RefuseLookalike("quantity", Column::kQuantity));
    return line;
  }
  const absl::StatusOr<int32_t> read = ReadQuantity(quantity);
  if (!read.ok()) return Bad("{} {}", Quote(quantity), std::string(read.status().message()));
  line.quantity = *read;
  return line;
}

absl::StatusOr<std::optional<absl::Time>> ToTime(Members& members, const ReadOptions& options) {
  ASSIGN_OR_RETURN(const std::string text, members.Text("purchase_time"));
  if (text.empty()) {
    RETURN_IF_ERROR(members.RefuseLookalike("purchase_time", Column::kTime));
    return std::nullopt;
  }
  const ParsedDate parsed = ReadDate(Trim(text), options.zone);
  if (!options.date_order && parsed.day_first != parsed.month_first) {
    return Bad("purchase_time {} needs --date-order day-first or month-first", Quote(text));
  }
  const std::optional<absl::Time>& time =
      parsed.In(options.date_order.value_or(DateOrder::kDayFirst));
  if (!time) return Bad("purchase_time {} is not a date", Quote(text));
  return time;
}

absl::StatusOr<OrderSource> ToOrderSource(const Json& object) {
  Members members(object);
  OrderSource source;
  ASSIGN_OR_RETURN(source.platform, members.Text("platform"));
  ASSIGN_OR_RETURN(source.shop, members.Text("shop"));
  ASSIGN_OR_RETURN(source.id, members.Text("id"));
  ASSIGN_OR_RETURN(source.order_id, members.Text("order_id"));
  ASSIGN_OR_RETURN(const std::optional<bool> anonymized, members.Flag("anonymized"));
  source.anonymized = anonymized.value_or(false);
  ASSIGN_OR_RETURN(const std::string deleted, members.Text("deleted_revision"));
  if (!deleted.empty() && !absl::SimpleAtoi(deleted, &source.deleted_revision))
    return Bad("deleted_revision must be a whole number");
  return source;
}

absl::StatusOr<Order> ToOrder(Members& members, const ReadOptions& options) {
  Order order;
  ASSIGN_OR_RETURN(order.order_id, members.Text("order_id"));
  ASSIGN_OR_RETURN(order.customer_id, members.Text("customer_id"));
  ASSIGN_OR_RETURN(order.time, ToTime(members, options));
  ASSIGN_OR_RETURN(const std::string revision, members.Text("revision"));
  if (!revision.empty() && !absl::SimpleAtoi(revision, &order.revision))
    return Bad("revision must be a whole number");
  ASSIGN_OR_RETURN(const std::optional<bool> cancelled, members.Flag("cancelled"));
  ASSIGN_OR_RETURN(const std::optional<bool> supersede, members.Flag("supersede"));
  order.cancelled = cancelled.value_or(false);
  order.supersede = supersede.value_or(false);
  order.unpaid = order.cancelled && members.Flag("unpaid").value_or(false) == true;
  order.visitor_id = members.Text("visitor_id").value_or("");
  order.visitor_erased = members.Flag("visitor_erased").value_or(false) == true;
  if (order.customer_id.empty())
    RETURN_IF_ERROR(members.RefuseLookalike("customer_id", Column::kCustomer));
  if (!cancelled) RETURN_IF_ERROR(members.RefuseLookalike("cancelled", Column::kCancelled));
  if (const Json* lines = members.Take("lines")) {
    if (!lines->is_array()) return Bad("lines must be an array");
    for (const Json& line : *lines) {
      ASSIGN_OR_RETURN(order.lines.emplace_back(), ToLine(line));
    }
  }
  order.currency = members.Text("currency").value_or("");

  DropBadDetails(order);
  // Other programs' files may have a "source" of their own.
  if (const Json* source = members.Take("source");
      source != nullptr && source->contains("platform")) {
    ASSIGN_OR_RETURN(order.source, ToOrderSource(*source));
  }
  return order;
}

// In an export, `hidden` is the shop's flag unless `hiding` says otherwise. Elsewhere it is the
// operator's, as in the API.
absl::Status ReadHiding(Members& members, bool exported, ProductUpdate& update) {
  ASSIGN_OR_RETURN(const std::optional<bool> hidden, members.Flag("hidden"));
  if (const Json* hiding = members.Take("hiding")) {
    const auto says = [&](const char* key) { return JsonFields::Member(*hiding, key) == true; };
    update.hidden = says("by_shop");
    update.not_a_fee = says("not_a_fee");
    update.operator_hides = !says("by_operator")    ? OperatorHides::kNothing
                            : says("with_variants") ? OperatorHides::kFamily
                                                    : OperatorHides::kProduct;
  } else if (hidden && exported && *hidden) {
    update.hidden = true;
  } else if (hidden) {
    update.SetHiddenByOperator(*hidden);
    update.not_a_fee.reset();  // A file says false of every product.
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<absl::Time>> TakeTime(Members& members, std::string_view key) {
  ASSIGN_OR_RETURN(const std::string text, members.Text(key));
  const ParsedDate parsed = ReadDate(text, absl::UTCTimeZone());
  if (text.empty() || (parsed.day_first && parsed.day_first == parsed.month_first))
    return parsed.day_first;
  return Bad("{} {} is not a time such as 2025-03-14T00:00:00Z", key, Quote(text));
}

absl::Status ReadSale(const Json& object, Price& price) {
  Members members(object);
  Price::Sale& sale = price.sale.emplace(
      Price::Sale{ParseOrRoundMoney(members.Text("price").value_or("")).value_or(kMalformedMoney)});
  ASSIGN_OR_RETURN(sale.start, TakeTime(members, "start_time"));
  ASSIGN_OR_RETURN(sale.end, TakeTime(members, "end_time"));
  return absl::OkStatus();
}

void ReadPriceAndLinks(Members& members, ProductUpdate& update, uint64_t& unreadable) {
  if (members.Has("price")) {
    const std::string text = members.Text("price").value_or("?");
    const std::optional<Money> price = ParseOrRoundMoney(text);
    if (price) update.price = Price{*price};
    if (text.empty()) update.price.emplace();
    unreadable += update.price ? 0 : 1;
  }
  for (const auto& [key, field] :
       {std::pair("image_url", &update.image_url), std::pair("url", &update.url)}) {
    if (!members.Has(key)) continue;
    const std::string link = members.Text(key).value_or("?");
    if (link.empty() || IsLink(link)) *field = link;
    unreadable += *field ? 0 : 1;
  }
}

absl::StatusOr<ProductUpdate> ToUpdate(Members& members, bool exported, uint64_t& unreadable) {
  ProductUpdate update;
  ASSIGN_OR_RETURN(update.product_id, members.Text("product_id"));
  ASSIGN_OR_RETURN(update.in_stock, members.Flag("in_stock"));
  if (!update.in_stock) RETURN_IF_ERROR(members.RefuseLookalike("in_stock", Column::kStock));
  if (const Json* title = members.Take("title")) {
    if (!title->is_string()) return Bad("title must be a string");
    update.title = title->get<std::string>();
  }
  if (members.Has("parent_id")) {
    ASSIGN_OR_RETURN(update.parent_id, members.Text("parent_id"));
  }
  RETURN_IF_ERROR(ReadHiding(members, exported, update));
  ReadPriceAndLinks(members, update, unreadable);
  if (const Json* sale = members.Take("sale"); sale != nullptr && update.price && *update.price)
    RETURN_IF_ERROR(ReadSale(*sale, **update.price));
  ASSIGN_OR_RETURN(update.former_id, members.Flag("former_id"));
  ASSIGN_OR_RETURN(update.catalog_time, TakeTime(members, "catalog_time"));
  update.from_orders = members.Flag("from_orders").value_or(false) == true;
  ASSIGN_OR_RETURN(update.parent_only, members.Flag("parent_only"));
  update.placeholder = members.Flag("placeholder").value_or(false) == true;
  ASSIGN_OR_RETURN(const std::optional<bool> clear, members.Flag("clear_categories"));
  if (clear.value_or(false)) update.categories.emplace();
  if (const Json* categories = members.Take("categories")) {
    if (!categories->is_array() || !std::ranges::all_of(*categories, &Json::is_string))
      return Bad("categories must be an array of strings");
    if (!categories->empty()) update.categories = categories->get<std::vector<std::string>>();
  }
  if (!update.categories) RETURN_IF_ERROR(members.RefuseLookalike("categories", Column::kCategory));
  FitDetails(update);
  RETURN_IF_ERROR(CheckProductUpdate(update));
  return update;
}

// Empty if it is missing. A `size` of zero is any.
absl::StatusOr<std::string> TakeBytes(Members& members, std::string_view key, size_t size) {
  ASSIGN_OR_RETURN(const std::string digits, members.Text(key));
  if (digits.empty()) return "";
  std::optional<std::string> bytes = FromHex(digits);
  if (!bytes || (size > 0 && bytes->size() != size))
    return Bad("{} must have {} hexadecimal digits", key,
               size > 0 ? std::to_string(2 * size) : "pairs of");
  return *std::move(bytes);
}

absl::StatusOr<OrderSpool::Settings> ToSettings(const Json& object) {
  Members members(object);
  OrderSpool::Settings settings;
  ASSIGN_OR_RETURN(const std::string days, members.Text("retention_days"));
  if (!days.empty() && !absl::SimpleAtoi(days, &settings.retention_days))
    return Bad("retention_days must be a whole number");
  ASSIGN_OR_RETURN(settings.cutoff, TakeTime(members, "retention_cutoff"));
  for (const Json& period : JsonFields::Member(object, "experiments")) {
    JsonFields fields;
    settings.experiments.Add(fields.Text(period, "name"),
                             {static_cast<Day>(fields.Quantity(period, "first_day").value_or(0)),
                              static_cast<Day>(fields.Quantity(period, "last_day").value_or(0))});
    RETURN_IF_ERROR(fields.error());
  }
  if (const Json* ids = members.Take("store_ids")) {
    if (!ids->is_array() || !std::ranges::all_of(*ids, &Json::is_string))
      return Bad("store_ids must be an array of strings");
    settings.store_ids = ids->get<std::vector<std::string>>();
  }
  return settings;
}

absl::StatusOr<Event> ToEvent(const Json& object) {
  Members members(object);
  Event event;
  ASSIGN_OR_RETURN(event.visitor_id, members.Text("visitor_id"));
  ASSIGN_OR_RETURN(event.product_id, members.Text("product_id"));
  ASSIGN_OR_RETURN(event.time, TakeTime(members, "event_time"));
  ASSIGN_OR_RETURN(const std::string type, members.Text("type"));
  if (type == "EVENT_TYPE_ADD_TO_CART") event.type = EventType::kAddToCart;
  if (type == "EVENT_TYPE_DISMISS") event.type = EventType::kDismiss;
  if (event.type == EventType::kView && !type.empty() && type != "EVENT_TYPE_VIEW")
    return Bad("type {} is no value of EventType", Quote(type));
  if (!event.time) return Bad("{} needs an event_time", kEventKey);
  return event;
}

// Whether it is one of the lines that an export has beside its orders.
absl::StatusOr<bool> ReadExported(Members& members, OrderSpool::Exported& exported) {
  if (const Json* settings = members.Take(kSettingsKey)) {
    ASSIGN_OR_RETURN(exported.settings, ToSettings(*settings));
    return true;
  }
  if (const Json* object = members.Take(kEventKey)) {
    ASSIGN_OR_RETURN(const Event event, ToEvent(*object));
    RETURN_IF_ERROR(exported.events.Add(event));
    return true;
  }
  if (const Json* entry = members.Take(kCatalogEntryKey)) {
    Members fields(*entry);
    uint64_t unreadable = 0;
    ASSIGN_OR_RETURN(ProductUpdate update, ToUpdate(fields, /*exported=*/true, unreadable));
    if (unreadable > 0) return Bad("{} has a malformed price or link", kCatalogEntryKey);
    exported.catalog.push_back(std::move(update));
    return true;
  }
  ASSIGN_OR_RETURN(const std::string bytes, TakeBytes(members, kShopProductKey, 0));
  if (!bytes.empty()) {
    std::optional<ShopProduct> product = ShopProductFromBytes(bytes);
    if (!product || !CheckShopProduct(*product).ok())
      return Bad("{} is malformed", kShopProductKey);
    exported.shop_products.push_back(*std::move(product));
    return true;
  }
  ASSIGN_OR_RETURN(const std::string mark,
                   members.Has(kErasedCustomerKey)
                       ? TakeBytes(members, kErasedCustomerKey, 0)
                       : TakeBytes(members, kErasedOrderKey, kOrderMarkBytes));
  ASSIGN_OR_RETURN(const std::string tuning, TakeBytes(members, kTuningRecordKey, 0));
  ASSIGN_OR_RETURN(const std::string merge, TakeBytes(members, kMergedIdsKey, 32));
  if (!merge.empty()) exported.merges.push_back(merge);
  if (!mark.empty()) exported.erasures.push_back(mark);
  if (!tuning.empty()) exported.tuning = tuning;
  return !mark.empty() || !merge.empty() || !tuning.empty();
}

}  // namespace

bool HasJsonMember(const Json& record, std::string_view key) { return Members(record).Has(key); }

absl::StatusOr<std::optional<Order>> ReadNativeOrder(const Json& record, const ReadOptions& options,
                                                     OrderSpool::Exported& exported) {
  Members members(record);
  ASSIGN_OR_RETURN(const bool other, ReadExported(members, exported));
  if (other) return std::nullopt;
  return ToOrder(members, options);
}

absl::StatusOr<ProductUpdate> ReadNativeProduct(const Json& record, uint64_t& unreadable) {
  Members members(record);
  return ToUpdate(members, /*exported=*/false, unreadable);
}

}  // namespace rosenets
