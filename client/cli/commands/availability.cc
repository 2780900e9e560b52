// The `stock`, `hide` and `unhide` commands.

#include <algorithm>
#include <map>
#include <set>

#include "fmt/format.h"

#include "client/cli/commands/commands.h"
#include "client/cli/commands/session.h"
#include "client/import/text/cells.h"
#include "client/import/text/close_match.h"
#include "client/output/json.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"
#include "core/shop/limits.h"

namespace rosenets::cli {
namespace {

using IdSet = std::set<std::string>;

constexpr size_t kIdsInWarning = 10;

// What the server knows about the ids that a command names.
struct Targets {
  IdSet named;
  IdSet unknown;       // Of those named: without a sale, a catalog entry or a variant.
  IdSet bare_parents;  // Of those named: known only through their variants.
  std::map<std::string, std::string> variants;  // Not named, and each with its named parent.
};

absl::StatusOr<Targets> FindTargets(Client& client, const std::vector<std::string>& products) {
  Targets targets{.named = {products.begin(), products.end()}};
  IdSet unlisted = targets.named;
  IdSet parents;
  const auto note = [&](const v1::CatalogEntry& entry) {
    const std::string& id = entry.product_id();
    if (!entry.parent_id().empty()) parents.insert(entry.parent_id());
    unlisted.erase(id);
    if (!targets.named.contains(id) && !entry.parent_id().empty() &&
        targets.named.contains(entry.parent_id())) {
      targets.variants.emplace(id, entry.parent_id());
    }
  };
  v1::ListProductsRequest request;
  for (const std::string& id : products) {
    request.add_product_ids(id);
    if (request.product_ids_size() == kMaxBatchSize || &id == &products.back())
      RETURN_IF_ERROR(client.ListProducts(note, std::exchange(request, {})));
  }
  for (const std::string& id : unlisted)
    (parents.contains(id) ? targets.bare_parents : targets.unknown).insert(id);
  return targets;
}

// Whether the change can let a product into lists, and not keep one out.
bool MakesAvailable(const ProductUpdate& change) {
  return change.in_stock == true || change.hidden == false;
}

std::vector<ProductUpdate> UpdatesFor(const Targets& targets, const ProductUpdate& change,
                                      bool create) {
  std::vector<ProductUpdate> updates;
  for (const std::string& id : targets.named) {
    const bool bare_parent = targets.bare_parents.contains(id);
    // Keeping a product out of lists does not say that the shop has it.
    const bool placeholder =
        bare_parent || (!create && (targets.unknown.contains(id) || !MakesAvailable(change)));
    updates.emplace_back(change).product_id = id;
    updates.back().placeholder = placeholder;
  }
  // The server itself hides a hidden parent's variants.
  for (const auto& [id, parent] : targets.variants) {
    if (change.in_stock.has_value()) updates.emplace_back(change).product_id = id;
  }
  return updates;
}

// Only an unknown id makes it read the whole catalog.
absl::Status RefuseMisspelling(Client& client, const Targets& targets) {
  if (targets.unknown.empty()) return absl::OkStatus();
  std::vector<std::string> ids;
  IdSet parents;
  RETURN_IF_ERROR(client.ListProducts([&](const v1::CatalogEntry& entry) {
    ids.push_back(entry.product_id());
    if (!entry.parent_id().empty()) parents.insert(entry.parent_id());
  }));
  std::vector<std::string_view> known(ids.begin(), ids.end());
  known.insert(known.end(), parents.begin(), parents.end());
  for (const std::string& id : targets.unknown) {
    if (const std::optional<std::string_view> match = CloseMatch(id, known)) {
      return absl::NotFoundError(
          fmt::format("Unknown product {}. Did you mean {}? If it is a new product, pass --create. "
                      "Nothing was changed.",
                      Quote(id), Quote(*match)));
    }
  }
  return absl::OkStatus();
}

void WarnOfUnknown(const Targets& targets, bool create) {
  if (targets.unknown.empty()) return;
  size_t count = 0;
  for (const std::string& id : targets.unknown) {
    if (++count > kIdsInWarning) break;
    PrintErr(fmt::format("{} {}.", create ? "Added the product" : "Unknown product", Quote(id)));
  }
  if (targets.unknown.size() > kIdsInWarning)
    PrintErr(fmt::format("And {} more, which --json lists.",
                         Grouped(targets.unknown.size() - kIdsInWarning)));
  if (create) return;
  PrintErr(
      "An unknown id is not added as a product unless you pass --create. Its setting is kept, and "
      "applies once it is sold or in the catalog.");
}

// The known targets that are still kept out of lists.
struct Unavailable {
  IdSet hidden;
  IdSet sold_out;  // And not hidden.
  IdSet fees;
};

absl::StatusOr<Unavailable> FindUnavailable(Client& client, const Targets& targets, bool create) {
  constexpr int kAtOnce = 100;  // Each may have many categories.
  IdSet parents = targets.bare_parents;
  std::vector<std::string> ids;
  for (const auto& [id, parent] : targets.variants) {
    ids.push_back(id);
    parents.insert(parent);
  }
  std::ranges::copy_if(targets.named, std::back_inserter(ids), [&](const std::string& id) {
    return create || !targets.unknown.contains(id);
  });
  Unavailable found;
  v1::GetProductsRequest request;
  for (const std::string& id : ids) {
    request.add_product_ids(id);
    if (request.product_ids_size() < kAtOnce && &id != &ids.back()) continue;
    ASSIGN_OR_RETURN(const v1::GetProductsResponse response, client.GetProducts(request));
    for (const v1::CatalogEntry& entry : response.products()) {
      if (entry.hidden()) {
        found.hidden.insert(entry.product_id());
      } else if (entry.unavailable() == "fee") {
        found.fees.insert(entry.product_id());
      } else if (!entry.in_stock() && !parents.contains(entry.product_id())) {
        found.sold_out.insert(entry.product_id());
      }
    }
    request.Clear();
  }
  return found;
}

void WarnStill(std::string_view state, const IdSet& ids, std::string_view remedy) {
  std::vector<std::string> shown;
  for (const std::string& id : ids) {
    if (shown.size() < kIdsInWarning) shown.push_back(Quote(id));
  }
  if (ids.size() > shown.size()) shown.push_back(Grouped(ids.size() - shown.size()) + " more");
  if (!ids.empty()) PrintErr(fmt::format("Still {}: {}. {}", state, Listed(shown), remedy));
}

void WarnOfUnavailable(const Targets& targets, const ProductUpdate& change,
                       const Unavailable& unavailable) {
  IdSet by_parent;
  IdSet others;
  // `unhide` has just cleared a named product's own flags, so only its parent can still hide it.
  for (const std::string& id : unavailable.hidden)
    (change.hidden == false && targets.named.contains(id) ? by_parent : others).insert(id);
  WarnStill("hidden with a parent", by_parent, "Run `rosenets unhide` on the parent.");
  WarnStill(change.hidden == false ? "hidden separately" : "hidden", others,
            "That was done by `rosenets hide` or in the shop. `rosenets unhide` with these ids "
            "overrides it.");
  WarnStill("left out as a fee", unavailable.fees, "`rosenets unhide` changes that.");
  WarnStill("sold out", unavailable.sold_out, "`rosenets stock --in` changes that.");
}

// Applies `change` and prints the outcome. `json` holds the command's own key, and `sentence` has a
// place for the products.
absl::Status ChangeAvailability(const Session& session, const AvailabilityFlags& flags,
                                const ProductUpdate& change, const Json& json,
                                std::string_view sentence) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  const bool sets_hidden = !change.in_stock.has_value();
  ASSIGN_OR_RETURN(const Targets targets, FindTargets(*client, flags.products));
  if (!flags.create) RETURN_IF_ERROR(RefuseMisspelling(*client, targets));
  Written written;
  RETURN_IF_ERROR(SendProducts(*client, UpdatesFor(targets, change, flags.create), written));
  WarnOfUnknown(targets, flags.create);

  size_t products = targets.named.size();
  size_t variants = targets.variants.size();
  Unavailable unavailable;
  if (MakesAvailable(change)) {
    ASSIGN_OR_RETURN(unavailable, FindUnavailable(*client, targets, flags.create));
    WarnOfUnavailable(targets, change, unavailable);
    if (!flags.create) products -= targets.unknown.size();
    for (const std::string& id : unavailable.hidden) {
      if (sets_hidden) --(targets.named.contains(id) ? products : variants);
    }
  }
  if (session.json) {
    Json result = {{"products", flags.products.size()}};
    result.update(json);
    unavailable.hidden.merge(unavailable.sold_out);
    unavailable.hidden.merge(unavailable.fees);
    result.update({{"position", written.position},
                   {"unknown", targets.unknown},
                   {"variants", variants},
                   {"still_unavailable", unavailable.hidden}});
    Print(result);
  } else {
    PrintOut(fmt::format(fmt::runtime(sentence),
                         Counted(products, "product") +
                             (variants > 0 ? " and " + Counted(variants, "variant") : "")));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Stock(const Session& session, const AvailabilityFlags& flags, bool in_stock) {
  return ChangeAvailability(session, flags, {.in_stock = in_stock}, {{"in_stock", in_stock}},
                            in_stock ? "Marked {} as in stock." : "Marked {} as sold out.");
}

absl::Status Hide(const Session& session, const AvailabilityFlags& flags, bool hidden) {
  ProductUpdate change;
  change.SetHiddenByOperator(hidden);
  if (hidden) change.operator_hides = OperatorHides::kFamily;
  return ChangeAvailability(session, flags, change, {{"hidden", hidden}},
                            hidden ? "Hid {}." : "Brought back {}.");
}

}  // namespace rosenets::cli
