// Collects the orders that the file readers find, and returns them sorted by customer.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "client/import/files/event_spool.h"
#include "client/import/text/spool.h"
#include "core/products/shop_product.h"
#include "core/report/experiment_days.h"
#include "core/shop/catalog.h"
#include "core/shop/order.h"

namespace rosenets {

// Orders are kept in temporary files. Memory holds only the products, and a few bytes for each
// customer.
class OrderSpool {
 public:
  struct Location {
    uint32_t file;
    uint64_t line;
  };

  // As StoreSettings in admin.proto.
  struct Settings {
    uint32_t retention_days = 0;
    std::optional<absl::Time> cutoff;
    std::vector<std::string> store_ids;
    ExperimentDays experiments;
  };

  // What `rosenets export` writes beside the orders.
  struct Exported {
    bool empty() const {
      return erasures.empty() && catalog.empty() && merges.empty() && tuning.empty() &&
             shop_products.empty() && !settings && events.size() == 0;
    }

    std::vector<std::string> erasures;
    std::vector<ProductUpdate> catalog;
    std::vector<std::string> merges;
    std::string tuning;
    std::vector<ShopProduct> shop_products;
    std::optional<Settings> settings;
    EventSpool events;  // Also those of a table, such as a log of views.
  };
  struct Counts {
    uint64_t orders = 0;
    uint64_t customers = 0;
    uint64_t products = 0;
  };

  // An order without an id gets one that is derived from `content` (see HashContent). One without
  // a time gets time zero if its file is marked as untimed. An unpaid one that only cancels is kept
  // apart.
  absl::Status Add(Location location, const Order& order, uint64_t content = 0);
  // Orders under these customer ids are added as guests'. Call it before the first Add().
  void SetGuestIds(const std::vector<std::string>& ids) { guest_ids_ = {ids.begin(), ids.end()}; }
  const std::set<std::string, std::less<>>& guest_ids() const { return guest_ids_; }
  // Returns the tables' customer ids that have so many orders that several people probably share
  // them, each with its number of orders.
  std::map<std::string, uint64_t> LikelySharedIds() const;
  // Returns a sign that the product column is the wrong one, or an empty string.
  std::string DoubtOnProducts() const;
  // Becomes the Order::as_of of the file's orders. Nothing for a pipe.
  void SetTime(uint32_t file, std::optional<absl::Time> time) { times_[file] = time; }
  void MarkUntimed(uint32_t file) { untimed_files_.insert(file); }
  // Records that orders and their lines came from separate files.
  void MarkJoined() { joined_ = true; }
  bool joined() const { return joined_; }
  Exported& exported() { return exported_; }

  // Records that a platform's number for a customer occurs with this email.
  absl::Status AddUserId(const std::string& user_id, const std::string& email);
  // Visits the pairs that are one to one. Merging any other pair would show one person's purchases
  // to another. Returns an id of each pair that it left out.
  absl::StatusOr<std::vector<std::string>> ForEachUserId(
      absl::FunctionRef<absl::Status(std::string_view user_id, std::string_view email)> visit);

  // These count what was read, whether or not it is added.
  void CountOrder() { ++orders_read_; }
  void CountCustomer(std::string_view id);
  // The same for a table, where a placeholder such as "unknown" stands for any guest.
  void CountTableCustomer(const std::string& id);
  // Makes such a placeholder of 0 too, unless customers are numbered from it. Call it before the
  // tables' orders are added.
  void SettleZeroIds();
  void CountProduct(std::string_view id) { ++DetailsOf(id).lines; }
  // Records a name that stands for a product which the shop has deleted.
  void MarkFormerProduct(std::string_view id) { DetailsOf(id).former = true; }
  void AddProductDetails(std::string_view product, std::string_view title,
                         std::string_view categories, bool split_at_commas);

  // Visits the orders by customer, and each customer's in the order of the files.
  absl::Status ForEachOrder(absl::FunctionRef<absl::Status(Order&)> visit);
  absl::Status ForEachUnpaidOrder(absl::FunctionRef<absl::Status(Order&)> visit);
  // Returns the titles and categories of the products that were bought, sorted by id. A deleted
  // product is hidden.
  std::vector<ProductUpdate> ProductUpdates() const;

  // Counts the orders that were added and are not cancelled, their customers, and the products that
  // they bought.
  Counts kept() const;
  // The emails that contain a capital letter, as they are spelt.
  const std::set<std::string, std::less<>>& spellings() const { return spellings_; }
  uint64_t orders_read() const { return orders_read_; }
  uint64_t orders_added() const { return orders_added_; }
  uint64_t unpaid_orders() const { return unpaid_orders_; }
  // A file is no older than this.
  absl::Time newest_order() const { return newest_order_; }
  uint64_t customers() const { return customers_.size(); }
  uint64_t products() const { return products_.size(); }
  bool has_untimed_file() const { return !untimed_files_.empty(); }

 private:
  // Finds the text that most rows agree on, by the Boyer-Moore majority vote. Some rows have a note
  // in place of the product's title or category.
  struct MajorityVote {
    void Cast(std::string_view candidate);

    std::string text;
    uint64_t lead = 0;
  };
  struct Details {
    MajorityVote title;
    MajorityVote categories;
    bool split_at_commas = false;
    bool bought = false;
    bool former = false;
    uint32_t lines = 0;
  };

  Details& DetailsOf(std::string_view id) {
    return products_[absl::string_view(id.data(), id.size())];
  }

  void SetAsOf(uint32_t file, Order& order);

  Spool spool_;
  Spool unpaid_{Spool::kDefaultMemory / 8};
  std::map<uint32_t, std::optional<absl::Time>> times_;
  absl::Time newest_order_;
  uint64_t unpaid_orders_ = 0;
  Spool user_ids_{Spool::kDefaultMemory / 8};
  absl::flat_hash_set<uint64_t> merged_;                 // The hashes of those pairs.
  absl::flat_hash_map<uint64_t, uint32_t> pairs_of_id_;  // How many pairs have each id, by hash.
  bool joined_ = false;
  uint64_t orders_read_ = 0;
  uint64_t orders_added_ = 0;
  uint64_t orders_kept_ = 0;
  absl::flat_hash_set<uint32_t> untimed_files_;
  absl::flat_hash_map<uint64_t, uint32_t> customers_;  // How many rows of tables each has.
  std::set<std::string> zero_ids_;
  absl::flat_hash_map<uint64_t, uint32_t> customers_kept_;  // How many orders each has.
  std::set<std::string> frequent_customers_;  // Those with enough orders to be shared ids.
  std::set<std::string, std::less<>> guest_ids_;
  absl::flat_hash_map<std::string, Details> products_;
  std::set<std::string, std::less<>> spellings_;
  Exported exported_;
};

// Hashes the customer, the time and the lines. Ids derived from it are stored, so it must never
// change.
uint64_t HashContent(const Order& order);

}  // namespace rosenets
