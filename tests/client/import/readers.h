// A fixture that reads files as `import` does.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/import/files/catalog_file.h"
#include "client/import/files/order_files.h"
#include "tests/harness/checks.h"
#include "tests/harness/process.h"

namespace rosenets {

using Texts = std::vector<std::string>;

// An order as "currency: product*quantity@price ...".
inline std::string ShowPrices(const Order& order) {
  std::string text = order.currency + ":";
  for (const Line& line : order.lines) {
    text += fmt::format(" {}*{}@{}", line.product_id, line.quantity,
                        line.price ? FormatMoney(*line.price) : "");
  }
  return text;
}

class Readers : public ::testing::Test {
 protected:
  // Each order as "customer/id@seconds: product*quantity ...".
  absl::StatusOr<Texts> Read(const Texts& contents, const std::string& extension = ".csv") {
    Texts paths;
    for (const std::string& content : contents)
      paths.push_back(scratch_.Write(std::to_string(paths.size()) + extension, content));
    ImportSummary summary(&options_);
    OrderSpool spool;
    const absl::StatusOr<Format> read = ReadOrderFiles(paths, summary, spool);
    notes_ = fmt::format("{}", fmt::join(summary.notes, "\n"));
    if (!read.ok()) return read.status();
    left_out_ = summary.left_out;
    updates_ = spool.ProductUpdates();
    orders_.clear();
    Texts shown;
    Must(spool.ForEachOrder([&](const Order& order) {
      orders_.push_back(order);
      std::string text = fmt::format(
          "{}/{}@{}:{}", order.customer_id, order.order_id.size() > 20 ? "derived" : order.order_id,
          order.time ? absl::ToUnixSeconds(*order.time) : -1, order.cancelled ? " cancelled" : "");
      for (const Line& line : order.cancelled ? std::vector<Line>() : order.lines)
        text += fmt::format(" {}*{}", line.product_id, line.quantity);
      shown.push_back(text);
      return absl::OkStatus();
    }));
    std::ranges::sort(shown);
    return shown;
  }

  Texts Orders(const std::string& content, const std::string& extension = ".csv") {
    return Must(Read({content}, extension));
  }
  std::string Refusal(const std::string& content, const std::string& extension = ".csv") {
    return Outcome(Read({content}, extension));
  }

  // The entries that a catalog file gives.
  absl::StatusOr<std::vector<ProductUpdate>> Catalog(const std::string& content) {
    ImportSummary summary(&options_);
    const absl::StatusOr<CatalogFiles> read =
        ReadCatalogFiles({{scratch_.Write("catalog", content)}}, summary);
    notes_ = fmt::format("{}", fmt::join(summary.notes, "\n"));
    left_out_ = summary.left_out;
    if (!read.ok()) return read.status();
    return read->Listings();
  }

  std::string Converted(const std::string& text, const std::string& encoding) {
    return rosenets::Run({"iconv", "-f", "UTF-8", "-t", encoding, scratch_.Write("source", text)})
        .out;
  }

  Scratch scratch_;
  ReadOptions options_;
  std::string notes_;
  std::map<std::string, uint64_t> left_out_;
  std::vector<ProductUpdate> updates_;
  std::vector<Order> orders_;
};

}  // namespace rosenets
