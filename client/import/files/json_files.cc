#include "client/import/files/json_files.h"

#include <algorithm>

#include "absl/time/clock.h"
#include "fmt/format.h"
#include "nlohmann/json.hpp"

#include "client/import/text/cells.h"
#include "client/import/text/re2_compat.h"
#include "core/base/bytes.h"
#include "core/base/status_macros.h"
#include "core/platforms/json_fields.h"
#include "core/platforms/json_records.h"
#include "core/platforms/shopify.h"
#include "core/platforms/woocommerce.h"
#include "core/shop/limits.h"
#include "proto/translate/stored.h"

namespace rosenets {
namespace {

using Json = nlohmann::json;

using VisitRecord = absl::FunctionRef<absl::Status(uint64_t line, const Json& record)>;

absl::Status ForEachJsonLine(TextFile& file, VisitRecord visit) {
  while (true) {
    std::string_view line;
    ASSIGN_OR_RETURN(const bool more, file.ReadLine(line));
    if (!more) return absl::OkStatus();
    if ((line = Trim(line)).empty()) continue;
    RETURN_IF_ERROR(visit(file.line_number(), ParseJson(line).value_or(Json())));
  }
}

absl::Status ForEachJsonElement(TextFile& file, VisitRecord visit) {
  const uint64_t skipped = file.line_number();
  uint64_t line = 0;
  absl::Status other;  // What went wrong outside the text.
  const auto next = [&] {
    absl::StatusOr<std::string_view> piece = file.ReadPiece();
    other = piece.status();
    return piece;
  };
  absl::Status status = ForEachJsonRecord(
      next, line, [&](const Json& record) { return other = visit(skipped + line, record); });
  if (status.ok() || !other.ok()) return status;
  return file.ErrorAt(skipped + line, std::string(status.message()) + ". Check the export.");
}

// An InvalidArgument from `visit` makes the record a bad row. Any other error ends the reading.
absl::Status ForEachObject(TextFile& file, Format format, ImportSummary& summary,
                           absl::FunctionRef<absl::Status(const Json&)> visit) {
  uint64_t number = 0;
  const auto check = [&](uint64_t line, const Json& record) {
    summary.CountRow(file);
    ++number;
    absl::Status status =
        record.is_object()
            ? visit(record)
            : absl::InvalidArgumentError(fmt::format(
                  "this is not one whole JSON object, of at most {} levels", kMaxJsonDepth));
    if (!absl::IsInvalidArgument(status)) return status;
    const std::string cause(status.message());
    summary.BadRow(
        file.name(), line,
        format == Format::kJson ? fmt::format("in record {}, {}", number, cause) : cause);
    return absl::OkStatus();
  };
  return format == Format::kJson ? ForEachJsonElement(file, check) : ForEachJsonLine(file, check);
}

std::string DescribeJson(const TextFile& file, Format format, std::string_view whose) {
  return fmt::format("{}: {}{} in {}.", file.name(), whose,
                     format == Format::kJson ? "JSON" : "JSON Lines", file.encoding());
}

class JsonOrders {
 public:
  JsonOrders(const TextFile& file, uint32_t index, ImportSummary* summary, OrderSpool* orders)
      : file_(file), index_(index), summary_(*summary), orders_(*orders) {}

  absl::Status Read(const Json& record) {
    RETURN_IF_ERROR(RefuseOtherShape(record));
    const bool shopify = IsShopifyOrder(record);
    if (record.contains("lines") || (!shopify && !IsWooCommerceOrder(record)))
      return ReadPurchase(record);
    whose_ = shopify ? "Shopify's orders, as " : "WooCommerce's orders, as ";
    const auto read_order = shopify ? ReadShopifyOrder : ReadWooCommerceOrder;
    const auto is_good = [&](std::string_view status) { return summary_.options().IsGood(status); };
    ASSIGN_OR_RETURN(PlatformOrder read, read_order(record, is_good));
    if (read.test) {
      summary_.LeaveOut("a test order");
      return absl::OkStatus();
    }
    if (read.order.source) read.order.source->only_if_stored = read.order.source->anonymized;
    has_emails_ |= !read.order.customer_id.empty();
    customer_number_ = shopify && !has_emails_
                           ? JsonFields().OptionalText(JsonFields::Member(record, "customer"), "id")
                           : "";
    RETURN_IF_ERROR(Check(read.order));
    for (uint64_t tip = 0; tip < read.tips; ++tip) summary_.LeaveOut(std::string(kTipReason));
    if (read.state == OrderState::kPaid) {
      for (const std::string& name : read.former_products) orders_.MarkFormerProduct(name);
      for (size_t i = 0; i < read.titles.size(); ++i)
        orders_.AddProductDetails(read.order.lines[i].product_id, read.titles[i], "",
                                  /*split_at_commas=*/false);
      return Add(read.order);
    }
    summary_.LeaveOut(read.order.unpaid ? fmt::format("status {}", Quote(read.status))
                                        : std::string(kCancelledReason));
    read.order.supersede = read.order.unpaid;  // So that it only cancels a stored order.
    return Add(read.order);
  }

  absl::Status Finish(Format format) {
    RETURN_IF_ERROR(AddOrdersWithoutEmails());
    if (!timed_ && needs_time_) orders_.MarkUntimed(index_);
    summary_.notes.push_back(DescribeJson(file_, format, whose_));
    return absl::OkStatus();
  }

 private:
  // Renaming a field would not fix these, so they are no bad rows.
  absl::Status RefuseOtherShape(const Json& record) const {
    if (records_ > 0 || record.contains("lines") || record.contains("line_items"))
      return absl::OkStatus();
    if (record.contains("lineItems") || JsonFields::Member(record, "data").contains("orders")) {
      return absl::FailedPreconditionError(
          file_.name() +
          " looks like the answer of a GraphQL API, which is not read. Use the shop's CSV export, "
          "or the orders of its REST API.");
    }
    if (HasJsonMember(record, "product_id") &&
        (HasJsonMember(record, "order_id") || HasJsonMember(record, "customer_id"))) {
      return absl::FailedPreconditionError(
          file_.name() +
          R"( has a record for each line of an order. Save it as CSV, or give each order its "lines": [{"product_id": ...}].)");
    }
    return absl::OkStatus();
  }

  absl::Status ReadPurchase(const Json& record) {
    ASSIGN_OR_RETURN(const std::optional<Order> read,
                     ReadNativeOrder(record, summary_.options(), orders_.exported()));
    if (!read) {
      std::vector<ProductUpdate>& entries = orders_.exported().catalog;
      if (!entries.empty() && !entries.back().as_of)
        entries.back().as_of =
            summary_.options().as_of ? summary_.options().as_of : file_.modified();
      return absl::OkStatus();
    }
    const Order& order = *read;
    if (records_ == 0 && order.order_id.empty() && order.customer_id.empty() && !order.time &&
        HasJsonMember(record, "product_id")) {
      return absl::FailedPreconditionError(
          file_.name() + " looks like a list of products, which `rosenets catalog` reads.");
    }
    RETURN_IF_ERROR(Check(order));

    return Add(order);
  }

  absl::Status Check(const Order& order) {
    orders_.CountOrder();
    orders_.CountCustomer(order.customer_id);
    for (const Line& line : order.lines) orders_.CountProduct(line.product_id);
    const std::optional<Rejection> rejection = CheckOrder(order, now_);
    return rejection ? absl::InvalidArgumentError(rejection->reason) : absl::OkStatus();
  }

  absl::Status Add(const Order& order) {
    timed_ |= order.time.has_value();
    needs_time_ |= order.revision == 0 && !order.cancelled;
    const std::string number = std::exchange(customer_number_, "");
    if (number.empty() || number.size() > kMaxIdBytes)
      return orders_.Add({index_, ++records_}, order);
    return without_emails_.Add(ByteWriter().Sortable(++records_).Raw(number).Finish(),
                               OrderToBytes(order));
  }

  // An app that may not read personal data gets Shopify's orders with only a customer's number.
  // That is the customer only if no order has an email, so that one customer never has both ids.
  absl::Status AddOrdersWithoutEmails() {
    bool any = false;
    RETURN_IF_ERROR(without_emails_.ForEach([&](std::string_view key, std::string_view value) {
      ByteReader in(key);
      const uint64_t record = in.Sortable();
      Order order = OrderFromBytes(value).value_or(Order());
      if (!has_emails_) {
        order.customer_id = in.rest();
        orders_.CountCustomer(order.customer_id);
        any = true;
      }
      return orders_.Add({index_, record}, order);
    }));
    if (any)
      summary_.notes.push_back(file_.name() + " has no emails, so customer.id is the customer.");
    return absl::OkStatus();
  }

  const TextFile& file_;
  uint32_t index_;
  ImportSummary& summary_;
  OrderSpool& orders_;

  absl::Time now_ = absl::Now();
  std::string_view whose_;
  uint64_t records_ = 0;
  std::string customer_number_;  // Of the current record, while no order has had an email.
  Spool without_emails_{Spool::kDefaultMemory / 4};
  bool has_emails_ = false;
  bool timed_ = false;
  bool needs_time_ = false;
};

}  // namespace

std::optional<Format> JsonFormatOf(std::string_view start) {
  // An array of objects; an object that spans lines; or one that wraps the records.
  static const RE2 document(
      R"(\s*(?:\[\s*[{\]]|\{\s*[\r\n]|\{\s*"order"\s*:\s*\{|\{\s*"products"\s*:\s*\[|)"
      R"re(\{[^\[\r\n]*"(?:orders|purchases)"\s*:\s*\[\s*[{\]]))re",
      RE2::Latin1);
  re2::StringPiece rest = Re2Text(start);
  if (RE2::Consume(&rest, document)) return Format::kJson;
  if (!Trim(start).starts_with('{')) return std::nullopt;
  return StartsWithListOfRecords(start) ? Format::kJson : Format::kJsonLines;
}

absl::Status ReadJsonOrders(TextFile& file, Format format, uint32_t index, ImportSummary& summary,
                            OrderSpool& orders) {
  JsonOrders reader(file, index, &summary, &orders);
  RETURN_IF_ERROR(ForEachObject(file, format, summary,
                                [&](const Json& record) { return reader.Read(record); }));
  return reader.Finish(format);
}

absl::Status ReadJsonProducts(TextFile& file, Format format, ImportSummary& summary,
                              std::vector<ProductUpdate>& updates) {
  uint64_t unreadable = 0;
  RETURN_IF_ERROR(ForEachObject(file, format, summary, [&](const Json& record) {
    if (updates.empty() && (record.contains("lines") || record.contains("line_items"))) {
      return absl::FailedPreconditionError(
          file.name() + " looks like a list of orders, which `rosenets import` reads.");
    }
    ASSIGN_OR_RETURN(ProductUpdate update, ReadNativeProduct(record, unreadable));
    updates.push_back(std::move(update));
    return absl::OkStatus();
  }));
  summary.notes.push_back(DescribeJson(file, format, ""));
  if (unreadable > 0)
    summary.notes.push_back(
        fmt::format("Prices and links that cannot be read, and were left out: {}.", unreadable));
  return absl::OkStatus();
}

}  // namespace rosenets
