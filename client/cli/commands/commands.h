// The CLI's commands, separate from the parsing of their flags. Each command prints its result as
// text, or as one JSON object if `Session::json` is set. Error messages are written for the user.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"

#include "client/import/files/read_options.h"
#include "core/eval/protocols.h"
#include "core/score/query.h"
#include "core/select/pool.h"

namespace rosenets::cli {

// How to reach the server, and how to print.
struct Session {
  bool json = false;
  std::string servers = "127.0.0.1:50051";  // With commas between them.
  std::string token;
  bool tls = false;
  std::string tls_ca;  // These three are paths.
  std::string tls_cert;
  std::string tls_key;
  std::string tls_server_name;
};

struct ImportFlags {
  std::vector<std::string> files;
  ReadOptions read;
  bool dry_run = false;
  bool replace = false;
  bool fill_missing = false;
};
absl::Status Import(const Session& session, const ImportFlags& flags);

struct SyncFlags {
  std::string woocommerce;
  std::string shopify;
  std::string credentials_file;
  std::optional<absl::Duration> every;
  bool full = false;
  bool force = false;
  bool shopify_headless = false;
  std::string webhook_url;
  std::string webhook_secret_file;
};
// With `every`, it returns only if the flags are wrong.
absl::Status Sync(const Session& session, const SyncFlags& flags);

struct CatalogFlags {
  std::vector<std::string> files;
  ReadOptions read;
  bool dry_run = false;
  bool complete = false;
  bool force = false;
};
absl::Status LoadCatalog(const Session& session, const CatalogFlags& flags);

struct ListFlags {
  // With the defaults filled in.
  Method method() const;

  int k = kDefaultK;
  std::optional<int> tau;
  Algorithm algorithm = Algorithm::kRoseNets;
  Mode mode = Mode::kPersonal;
  int trials = 2;
  std::vector<std::string> history;
};

struct RecommendFlags {
  ListFlags list;
  std::string customer;
  bool all = false;  // In place of `customer`.
  std::vector<std::string> exclude;
  std::vector<std::string> categories;
  std::vector<std::string> all_categories;
  std::vector<std::string> exclude_categories;
  std::vector<std::string> only;
  ListKind kind = ListKind::kForYou;
  std::vector<std::string> pinned;
  std::vector<ListKind> fallback;
  int new_products = 0;
  bool include_products = false;
  std::vector<std::string> boosts;  // PRODUCT=FACTOR or category:NAME=FACTOR.
  std::string min_price;
  std::string max_price;
  int max_per_category = 0;
  bool allow_repeats = false;
  uint64_t min_position = 0;
  std::string experiment;
  std::string visitor;
};
absl::Status Recommend(const Session& session, const RecommendFlags& flags);
absl::Status Explain(const Session& session, const std::string& product,
                     const RecommendFlags& flags);

struct SolveFlags {
  std::string file;
  ListFlags list = {.mode = Mode::kPaper};
  Utility utility = Utility::kCoverage;
};
absl::Status Solve(const Session& session, const SolveFlags& flags);

struct EvalFlags {
  std::vector<std::string> files;
  ReadOptions read;
  Protocol protocol = Protocol::kLeaveOneOut;
  std::optional<Model> model;
  std::optional<int> k;
  std::optional<int> tau;
  int trials = 2;
  bool sweep = false;
  bool no_tune = false;
  std::vector<std::string> catalogs;
  bool ignore_parents = false;
  std::string split;
  bool allow_repeats = false;
  std::optional<uint32_t> min_buyers;
  size_t min_length = PaperProtocol().min_length;
  std::string report;
};
absl::Status Eval(const Session& session, const EvalFlags& flags);

struct BenchFlags {
  ListFlags list;
  std::string customers_from;
  double rate = 0;  // Zero is flat out.
  int concurrency = 32;
  double seconds = 5;
  double write_rate = 0;
};
absl::Status Bench(const Session& session, const BenchFlags& flags);

struct ReportFlags {
  std::optional<std::string> since;
  std::optional<std::string> until;
  std::string currency;
  std::string experiment;
  std::string html;
};
absl::Status ReportSales(const Session& session, const ReportFlags& flags);

struct GroupChanges {
  bool upgrade = false;
  std::optional<uint32_t> retention_days;
  bool delete_orders = false;
};

absl::Status Stats(const Session& session);
absl::Status Categories(const Session& session);
absl::Status Edges(const Session& session, const std::string& product, int limit);
absl::Status Health(const Session& session, bool reads_only);
absl::Status Verify(const Session& session);
absl::Status Group(const Session& session, const GroupChanges& changes);
absl::Status Tune(const Session& session, bool off);

struct AvailabilityFlags {
  std::vector<std::string> products;  // A parent stands for its variants too.
  bool create = false;                // Whether an unknown id becomes a product.
};
absl::Status Stock(const Session& session, const AvailabilityFlags& flags, bool in_stock);
absl::Status Hide(const Session& session, const AvailabilityFlags& flags, bool hidden);

absl::Status MergeIds(const Session& session, const std::string& customer,
                      const std::string& other);
absl::Status ShowCustomer(const Session& session, const std::string& customer);
absl::Status Forget(const Session& session, const std::string& customer);

absl::Status Export(const Session& session, const std::string& file, bool all);
absl::Status Backup(const Session& session, const std::string& name);
// With `keep`, first deletes all but that many of the newest.
absl::Status Backups(const Session& session, std::optional<int> keep);

}  // namespace rosenets::cli
