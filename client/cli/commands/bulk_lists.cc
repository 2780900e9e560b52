#include "client/cli/commands/bulk_lists.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "absl/container/flat_hash_map.h"
#include "absl/time/clock.h"
#include "fmt/format.h"

#include "client/cli/commands/session.h"
#include "client/output/csv_cell.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/shop/limits.h"

namespace rosenets::cli {
namespace {

// Returns the largest batch size at which neither the request nor its response can exceed a limit,
// even with the longest ids.
size_t LargestBatchOf(const v1::RecommendRequest& request) {
  const size_t items = request.include_products() ? 500 : 10'000;
  const size_t ids = request.history_size() + request.exclude_size() + request.only_size() +
                     request.categories_size() + request.all_categories_size() +
                     request.exclude_categories_size() + request.boosts_size() +
                     request.pinned_size() + request.fallback_size();
  return std::max<size_t>(
      1, std::min({kMaxBatchedLists, kMaxBatchedIds / (ids + 1),
                   items / std::max(request.k(), kDefaultK),
                   kMaxRequestBytes / (request.ByteSizeLong() + 2 * kMaxIdBytes)}));
}

class BulkListWriter {
 public:
  BulkListWriter(Client* client, const v1::RecommendRequest& request)
      : client_(*client), request_(request), largest_batch_(LargestBatchOf(request)) {}

  uint64_t lists() const { return lists_; }
  uint64_t empty_lists() const { return empty_lists_; }

  absl::Status Write() {
    std::optional<Progress> progress;
    if (!on_terminal_) progress.emplace("Listing ");
    v1::ListCustomersRequest place;
    double done = 0;
    do {
      ASSIGN_OR_RETURN(const v1::ListCustomersResponse page, client_.ListCustomers(place));
      if (place.page_token().empty())
        RETURN_IF_ERROR(
            Put(fmt::format("customer_id,rank,product_id,title,score{}\n",
                            request_.include_products() ? ",price,image_url,url" : "")));
      const std::vector<std::string> customers(page.customer_ids().begin(),
                                               page.customer_ids().end());
      for (size_t first = 0; first < customers.size();) {
        const size_t count = std::min(batch_size_, customers.size() - first);
        RETURN_IF_ERROR(WriteBatch(std::span(customers).subspan(first, count)));
        first += count;
        if (progress)
          progress->Show(std::lerp(done, page.progress(), 1.0 * first / customers.size()));
      }
      done = page.progress();
      place.set_page_token(page.next_page_token());
    } while (!place.page_token().empty());
    return absl::OkStatus();
  }

 private:
  absl::Status WriteBatch(std::span<const std::string> customers) {
    v1::BatchRecommendRequest batch;
    for (const std::string& customer : customers)
      (*batch.add_requests() = request_).set_customer_id(customer);
    const absl::Time start = absl::Now();
    ASSIGN_OR_RETURN(const v1::BatchRecommendResponse answer, client_.BatchRecommend(batch));
    // Some kinds of list take a thousand times longer than others, and a call has a deadline.
    batch_size_ = std::clamp<size_t>(
        absl::Now() - start < absl::Seconds(1) ? 2 * batch_size_ : batch_size_ / 2, 1,
        largest_batch_);
    RETURN_IF_ERROR(LearnTitles(answer));

    std::string rows;
    for (int i = 0; i < std::min(answer.responses_size(), batch.requests_size()); ++i) {
      const std::string customer = Cell(customers[i]);
      int rank = 0;
      for (const v1::Item& item : answer.responses(i).items()) {
        fmt::format_to(std::back_inserter(rows), "{},{},{},{:.6g}{}\n", customer, ++rank,
                       product_cells_.at(item.product_id()), item.score(), DetailsOf(item));
      }
      ++(rank > 0 ? lists_ : empty_lists_);
    }
    return Put(rows);
  }

  absl::Status LearnTitles(const v1::BatchRecommendResponse& answer) {
    std::vector<std::string> unknown;
    for (const v1::RecommendResponse& list : answer.responses()) {
      for (const v1::Item& item : list.items()) {
        if (product_cells_.try_emplace(item.product_id()).second)
          unknown.push_back(item.product_id());
      }
    }
    ASSIGN_OR_RETURN(const Titles titles, Titles::Of(client_, unknown));
    for (const std::string& product : unknown)
      product_cells_[product] = Cell(product) + "," + Cell(titles[product]);
    return absl::OkStatus();
  }

  std::string DetailsOf(const v1::Item& item) const {
    if (!item.has_product()) return "";
    const v1::CatalogEntry& product = item.product();
    return fmt::format(",{},{},{}", product.price(), Cell(product.image_url()),
                       Cell(product.url()));
  }

  std::string Cell(const std::string& text) const {
    return CsvCell(on_terminal_ ? Printable(text) : text);
  }

  static absl::Status Put(const std::string& text) {
    if (fwrite(text.data(), 1, text.size(), stdout) == text.size() && fflush(stdout) == 0)
      return absl::OkStatus();
    return absl::DataLossError("Cannot write to standard output.");
  }

  Client& client_;
  const v1::RecommendRequest& request_;
  const size_t largest_batch_;
  const bool on_terminal_ = isatty(STDOUT_FILENO) == 1;
  size_t batch_size_ = 1;
  absl::flat_hash_map<std::string, std::string> product_cells_;  // The id's and the title's.
  uint64_t lists_ = 0;
  uint64_t empty_lists_ = 0;
};

}  // namespace

absl::Status WriteAllLists(Client& client, const v1::RecommendRequest& request) {
  // One plain request goes first, so that a wrong flag gives a clear error before anything is
  // written.
  v1::RecommendRequest trial = request;
  trial.set_customer_id("anyone");
  RETURN_IF_ERROR(client.Recommend(trial).status());
  BulkListWriter writer(&client, request);
  const absl::Status status = writer.Write();
  if (!status.ok() && writer.lists() > 0) {
    return {status.code(),
            fmt::format("{} The CSV is not whole: it ends after {}. Run this again.",
                        std::string(status.message()), Counted(writer.lists(), "list"))};
  }
  RETURN_IF_ERROR(status);
  PrintErr(fmt::format("Wrote the lists of {}.", Counted(writer.lists(), "customer")));
  if (writer.empty_lists() > 0)
    PrintErr(fmt::format("Left out {}, for whom no product is eligible.",
                         Counted(writer.empty_lists(), "customer")));
  return absl::OkStatus();
}

}  // namespace rosenets::cli
