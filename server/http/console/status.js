// The store's figures, the state of its tuning, and what needs the merchant's attention.
import { byId, counted, element, fullNameOf, sum } from "./elements.js";

const DAY_MS = 86_400_000;
const QUIET_DAYS = 3; // A small shop may have no order over a weekend.

let before = null;

const timeText = (time) => new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

function describeContacts({ last_sync, sync_overdue, last_webhook }) {
  const silent = Date.now() - last_webhook > QUIET_DAYS * DAY_MS;
  const line = (warns, text, advice) => element(warns ? "p.warning" : "p.fine", warns ? `${text} ${advice}` : text);
  return [
    last_sync ? line(sync_overdue, `The last sync ended on ${timeText(last_sync)}.`, "The next is overdue: the log of `rosenets sync` says why.") : "",
    last_webhook ? line(silent, `The last webhook arrived on ${timeText(last_webhook)}.`, "If the shop has changed since, check its webhooks.") : "",
  ];
}

function describeTuning({ tuning, tuning_runs }) {
  if (tuning_runs) return "A scorer is being trained on this shop's orders. The lists may change when it is done.";
  if (!tuning) return "Not tuned yet: one fixed formula answers. `rosenets tune` fits a scorer to this shop's orders.";
  const when = timeText(tuning.time);
  if (!tuning.adopted) return `The formula answers, as of ${when}. ${tuning.reason}`;
  if (tuning.reason) return tuning.reason;
  const gain = tuning.formula_hits ? `${Math.round(100 * (tuning.hits / tuning.formula_hits - 1))}% more purchases than the formula` : "purchases where the formula found none";
  return `Tuned on ${when}. On orders that it had not seen, the scorer found ${gain}. ${tuning.formula_pages}`;
}

export function showStatus(status) {
  const now = { ...status, time: performance.now() / 1000 };
  const then = before ?? now;
  before = now;
  const rate = (name) => Math.max(0, Math.round((now[name] - then[name]) / (now.time - then.time || 1)));
  const calls = now.latency_counts.map((count, i) => count - then.latency_counts[i]);
  const percentile = (share) => {
    if (sum(calls) <= 0) return "–";
    const bound = now.latency_bounds[calls.findIndex((_, i) => sum(calls.slice(0, i + 1)) >= share * sum(calls))];
    return bound ? `≤ ${Number((1000 * bound).toPrecision(3))} ms` : "slow";
  };
  const figures = {
    orders: now.orders, customers: now.customers, "products sold": now.products, events: now.events,
    "orders/s": rate("purchases"), "lists/s": rate("lists"), "median call": percentile(0.5), "99% of calls": percentile(0.99),
  };
  byId("figures").replaceChildren(
    ...Object.entries(figures).map(([name, value]) => element("div", element("dt", name), element("dd", value.toLocaleString("en")))));
  byId("contacts").replaceChildren(...describeContacts(now));
  byId("tuning").textContent = now.orders ? `${describeTuning(now)} ${now.tuning_fault}`.trim() : "";
}

function describeOrders(orders, newestDay) {
  if (orders === 0) return ["warning", "The store has no orders. Fill it with: rosenets import ORDERS.csv"];
  if (newestDay === 0) return ["warning", "No order has a date, so nothing shows whether orders still arrive."];
  const days = Math.floor(Date.now() / DAY_MS) - newestDay;
  const date = new Date(newestDay * DAY_MS).toLocaleDateString("en-GB", { dateStyle: "long", timeZone: "UTC" });
  if (days <= QUIET_DAYS) return ["fine", `Orders are arriving: the newest sale was on ${date}.`];
  return ["warning", `The newest sale was ${counted(days, "day")} ago, on ${date}. If the shop has sold since, its orders do not reach RoseNets.`];
}

// A count, which opens to its advice and its first products. It stays open when it is drawn again.
function finding(id, { count, first }, summary, advice, describe) {
  if (count === 0) return "";
  const rows = first.map(describe).concat(count > first.length ? [`and ${(count - first.length).toLocaleString("en")} more`] : []);
  const node = element("details.warning", element("summary", summary), element("p", advice), element("ul", ...rows.map((row) => element("li", row))));
  return Object.assign(node, { id, open: byId(id)?.open });
}

export function showAttention(orders, { newest_day, has_catalog, uncatalogued, fees }) {
  const [level, arrival] = describeOrders(orders, newest_day);
  const next = element("div",
    element(`p.${level}`, arrival),
    has_catalog
      ? finding("uncatalogued", uncatalogued, `Sold, but not in the catalog: ${counted(uncatalogued.count, "product")}`,
        "If the shop still sells one, load a catalog that has it with `rosenets catalog`.",
        (product) => `${fullNameOf(product)}: ${counted(product.buyers, "buyer")}, ${product.unavailable ? "left out of lists" : "listed without a picture or a link"}`)
      : orders > 0 ? element("p.warning", "No catalog is loaded, so lists know neither pictures nor stock. Load one with: rosenets catalog PRODUCTS.csv") : "",
    finding("fees", fees, `Left out of lists: ${counted(fees.count, "fee")}`, "If one of these is a product, run `rosenets unhide` with its id.", fullNameOf));
  if (next.textContent !== byId("attention").textContent) byId("attention").replaceChildren(next);
}
