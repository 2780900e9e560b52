// The `sync` command.
#include "client/sync/sync.h"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "fmt/format.h"

#include "client/cli/commands/commands.h"
#include "client/cli/commands/session.h"
#include "client/output/json.h"
#include "client/output/terminal.h"
#include "client/sync/shopify_api.h"
#include "client/sync/woocommerce_api.h"
#include "core/base/status_macros.h"
#include "core/platforms/rules.h"

namespace rosenets::cli {
namespace {

// No message repeats `path`, which may be the secret itself, given by mistake.
absl::StatusOr<std::vector<std::string>> ReadSecrets(std::string_view flag,
                                                     const std::string& path) {
  std::string text(size_t{16} << 10, '\0');
  std::ifstream file(path);
  text.resize(file.read(text.data(), std::ssize(text)).gcount());
  std::vector<std::string> secrets;
  for (absl::string_view line : absl::StrSplit(absl::StripPrefix(text, "\xef\xbb\xbf"), '\n')) {
    if (!(line = absl::StripAsciiWhitespace(line)).empty()) secrets.emplace_back(line);
  }
  if (!secrets.empty()) return secrets;
  return absl::InvalidArgumentError(fmt::format(
      "{} names a file that is empty or cannot be read. Check its path and its permissions.",
      flag));
}

struct SyncSetup {
  std::unique_ptr<ShopApi> api;
  SyncOptions options;
};

// It reads the files anew for each run, so that a changed key needs no restart.
absl::StatusOr<SyncSetup> SetUpSync(const SyncFlags& flags) {
  ASSIGN_OR_RETURN(const std::vector<std::string> keys,
                   ReadSecrets("--credentials-file", flags.credentials_file));
  const bool shopify = !flags.shopify.empty();
  if (keys.size() > 1 || !std::ranges::all_of(keys[0], absl::ascii_isgraph)) {
    return absl::InvalidArgumentError(
        fmt::format("--credentials-file must hold one line of plain text without spaces: {}.",
                    shopify ? "CLIENT_ID:SECRET, or an access token" : "KEY:SECRET"));
  }
  SyncSetup setup{.options = {.interval = flags.every.value_or(absl::ZeroDuration())}};
  ASSIGN_OR_RETURN(setup.api,
                   shopify ? ShopifyApi(flags.shopify, keys[0], flags.shopify_headless, PrintErr)
                           : WooCommerceApi(flags.woocommerce, keys[0], PrintErr));
  if (flags.webhook_url.empty()) return setup;
  ASSIGN_OR_RETURN(const WebAddress address, WebAddress::Parse("--webhook-url", flags.webhook_url));
  setup.options.webhook_url = address.has_path ? address.url
                                               : fmt::format("{}/webhooks/{}", address.url,
                                                             shopify ? kShopify : kWooCommerce);
  ASSIGN_OR_RETURN(setup.options.webhook_secrets,
                   ReadSecrets("--webhook-secret-file", flags.webhook_secret_file));
  return setup;
}

void PrintSync(const Session& session, const SyncResult& result) {
  if (session.json) {
    return Print({{"orders", result.orders},
                  {"products", result.products},
                  {"deleted", result.deleted},
                  {"hidden", result.hidden},
                  {"webhooks", result.webhooks},
                  {"full", result.full}});
  }
  if (result.webhooks > 0)
    PrintOut(fmt::format("Created or switched on {}.", Counted(result.webhooks, "webhook")));
  PrintOut(fmt::format("Synced {}: stored {}, read {}, deleted {}.",
                       result.full ? "everything" : "the changes",
                       Counted(result.orders, "new or changed order"),
                       Counted(result.products, "product"), Grouped(result.deleted)));
  if (result.hidden > 0)
    PrintOut(fmt::format("Hid {} that sold earlier, and that the shop no longer has.",
                         Counted(result.hidden, "product")));
}

// `as_flagged` says whether --full and --force still hold. It ends with the first complete run.
absl::Status SyncOnce(const Session& session, const SyncFlags& flags, bool& as_flagged) {
  ASSIGN_OR_RETURN(SyncSetup setup, SetUpSync(flags));
  setup.options.full = flags.full && as_flagged;
  setup.options.force = flags.force && as_flagged;
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  RETURN_IF_ERROR(CheckWrites(*client));
  ASSIGN_OR_RETURN(const SyncResult result, RunSync(*setup.api, *client, setup.options, PrintErr));
  as_flagged = false;
  RETURN_IF_ERROR(AwaitLists(*client).status());
  PrintSync(session, result);
  fflush(stdout);
  return result.fault;
}

}  // namespace

absl::Status Sync(const Session& session, const SyncFlags& flags) {
  bool as_flagged = true;
  if (!flags.every) return SyncOnce(session, flags, as_flagged);
  RETURN_IF_ERROR(SetUpSync(flags).status());
  for (const int stop : {SIGINT, SIGTERM}) std::signal(stop, [](int /*signal*/) { _exit(0); });
  while (true) {
    const auto start = std::chrono::steady_clock::now();
    const absl::Status status = SyncOnce(session, flags, as_flagged);
    // A long run that keeps failing must not keep the shop busy.
    const absl::Duration took = absl::FromChrono(std::chrono::steady_clock::now() - start);
    const absl::Duration wait =
        status.ok() ? *flags.every : std::max(*flags.every, std::min(4 * took, absl::Hours(1)));
    if (!status.ok())
      PrintErr(fmt::format("rosenets: {} The next run is in {}.", std::string(status.message()),
                           absl::FormatDuration(absl::Ceil(wait, absl::Seconds(1)))));
    Pause(wait);
  }
}

}  // namespace rosenets::cli
