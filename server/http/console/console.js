// Holds what the user has chosen, and keeps the view that is shown up to date with it.
import { loadComparison } from "./comparison.js";
import { button, byId, fullNameOf, nameOf } from "./elements.js";
import { explainAbsence, loadPage } from "./page.js";
import { makeSearch } from "./search.js";
import { attempt, get, hasToken, useToken } from "./server.js";
import { showAttention, showStatus } from "./status.js";

const POLL_MS = 2000;
const MAX_ID_BYTES = 256;

let view = "page";
let products = [];
let customer = "";
let visitor = "";
let status = null;
let drawn = null; // The key of the lists on the screen.
let failed = false; // Whether the last lists could not be had from the server.

function notify(text) {
  byId("notice").textContent = text;
  byId("notice").hidden = !text;
}

// The request's fields that the rules set.
function rules() {
  const text = (id) => byId(id).value.trim() || undefined;
  const decimal = (id) => text(id) && String(byId(id).valueAsNumber);
  return {
    allCategories: text("category") && [text("category")],
    excludeCategories: text("exclude-category") && [text("exclude-category")],
    only: text("only")?.split(",").map((id) => id.trim()).filter(Boolean),
    boosts: text("boost") && [{ category: text("boost"), factor: byId("factor").valueAsNumber }],
    maxPerCategory: text("cap") && byId("cap").valueAsNumber,
    minPrice: decimal("min-price"),
    maxPrice: decimal("max-price"),
  };
}

// Returns what the user must do before there can be a list, if anything.
function obstacle() {
  const invalid = byId("rules").querySelector(":invalid");
  if (invalid) return `${invalid.labels[0].textContent.trim()}: ${invalid.validationMessage}`;
  const tooLong = ({ id, value }) => (id === "only" ? value.split(",") : [value]).some((part) => new Blob([part]).size > MAX_ID_BYTES);
  const long = [...byId("rules").querySelectorAll("input")].find(tooLong);
  if (long) return `${long.labels[0].textContent.trim()}: No id or category is that long.`;
  if (byId("min-price").valueAsNumber > byId("max-price").valueAsNumber) return "The lowest price is above the highest.";
  const kind = view === "page" ? { needs_product: byId("page").value !== "home" } : status.kinds[byId("kind").selectedIndex];
  if (kind.needs_product && products.length === 0) return "Find a product first.";
  if (kind.needs_visitor && !visitor) return "Find a visitor first, by the id that their events have.";
  return kind.needs_customer && !customer ? "Find a customer first." : "";
}

function drawControls() {
  for (const part of document.querySelectorAll("[data-view]")) part.hidden = part.dataset.view !== view;
  for (const tab of byId("views").children) tab.ariaPressed = tab.id === `show-${view}`;
  byId("tau").max = byId("k").value;
  for (const slider of ["k", "tau"]) byId(`${slider}-value`).textContent = byId(slider).value;
  const chip = (name, remove) => Object.assign(button(() => {
    remove();
    byId("search").focus();
    refresh();
  }, name), { ariaLabel: `Remove ${name}` });
  byId("chosen").replaceChildren(
    customer ? chip(`Customer ${customer}`, () => (customer = "")) : "Not signed in",
    visitor ? chip(`Visitor ${visitor}`, () => (visitor = "")) : "",
    ...products.map((product) => chip(nameOf(product), () => (products = products.filter((other) => other !== product)))));
}

// The old lists are dimmed while the new ones load, and go if those do not come.
function refresh() {
  drawControls();
  byId("result").ariaBusy = true;
  drawn = null;
  load();
}

// Lists that have not changed are not drawn again, which would take the keyboard's focus away.
async function load() {
  const isLatest = attempt("lists");
  const shared = { customerId: customer || undefined, visitorId: visitor || undefined, history: products.length ? products.map(({ id }) => id) : undefined, ...rules() };
  let message = obstacle();
  let lists, error;
  try {
    if (!message) lists = await (view === "page" ? loadPage(byId("page").value, shared, products) : loadComparison(shared));
  } catch (caught) {
    error = caught;
    message = error.message;
  }
  if (!isLatest()) return;
  failed = Boolean(error);
  byId("message").textContent = message;
  Object.assign(byId("result"), { hidden: !lists, ariaBusy: false });
  if (lists?.key !== drawn) lists?.draw();
  drawn = lists?.key;
}

// Only a cart holds several products.
function chooseProduct(product) {
  if (byId("page").value === "home") byId("page").value = "product";
  products = byId("page").value === "cart" ? [...products.filter(({ id }) => id !== product.id), product] : [product];
  refresh();
}

function choosePage() {
  products = { home: [], product: products.slice(-1), cart: products }[byId("page").value];
  refresh();
}

const productOptions = (found, choose) => found.map((product) => ({
  label: fullNameOf(product) + (product.unavailable && product.unavailable !== "parent" ? ` · ${product.unavailable.replaceAll("_", " ")}` : ""),
  choose: () => choose(product),
}));

async function findAnything(text) {
  const found = await get("search", { q: text });
  const samples = text ? [] : await get("customers").catch(() => []); // Only an admin may list them.
  const customers = (found.is_customer ? [text] : samples.slice(0, 3)).map((id) => ({
    label: `Customer ${id}`,
    choose: () => {
      customer = id;
      refresh();
    },
  }));
  const chooseVisitor = () => {
    visitor = text;
    refresh();
  };
  const visitors = found.is_visitor ? [{ label: `Visitor ${text}`, choose: chooseVisitor }] : [];
  return [...customers, ...visitors, ...productOptions(found.products, chooseProduct)];
}

async function poll() {
  const isLatest = attempt("status");
  try {
    const [before, now] = [status, await get("status")];
    const attention = before?.commit === now.commit ? null : await get("attention");
    if (!isLatest()) return;
    status = now;
    if (!before) byId("kind").replaceChildren(...now.kinds.map(({ name, number }) => new Option(name.replaceAll("-", " "), number)));
    if (attention) showAttention(now.orders, attention);
    showStatus(now);
    notify(now.write_fault);
    byId("login").hidden = true;
    byId("main").hidden = false;
    if (!before) refresh();
    else if (before.commit !== now.commit || failed) load();
  } catch (error) {
    if (!isLatest()) return;
    const locked = error.status === 401 || (error.status === 403 && hasToken());
    if (locked) [byId("login").hidden, byId("main").hidden] = [false, true];
    notify(locked && !hasToken() ? "" : error.message);
  }
  setTimeout(() => isLatest() && poll(), POLL_MS);
}

byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  useToken(byId("token").value);
  poll();
});
for (const name of ["page", "comparison"]) {
  byId(`show-${name}`).addEventListener("click", () => {
    view = name;
    refresh();
  });
}
makeSearch(byId("search"), findAnything);
makeSearch(byId("why-not"), async (text) => productOptions((await get("search", { q: text })).products, explainAbsence));
byId("page").addEventListener("input", choosePage);
for (const id of ["rules", "kind", "k", "tau"]) byId(id).addEventListener("input", refresh);
byId("shop").addEventListener("change", refresh);
poll();
