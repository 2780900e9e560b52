// Ids, titles and prices reach the page only through textContent, and links only as a picture's src.
const NAMES = ["rosenets", "greedy"];
const byId = (id) => document.getElementById(id);

let token = "";
let cart = [];
let lists = null;
let gone = { rosenets: new Set(), greedy: new Set() };
let showingWorst = false;
let lastStatus = null;
const brokenPictures = new Set();

function element(tag, text = "", ...children) {
  const node = document.createElement(tag);
  node.textContent = text;
  node.append(...children);
  return node;
}

const span = (className, text, ...children) => Object.assign(element("span", text, ...children), { className });

function button(text, action, ...children) {
  const node = element("button", text, ...children);
  node.addEventListener("click", action);
  return node;
}

function notify(text) {
  byId("notice").textContent = text;
  byId("notice").hidden = !text;
}

const nameOf = (product) => product.title || product.id;

// Resolves to null if a later request for the same path has been made meanwhile.
const latest = {};
async function fetchData(path, parameters = []) {
  const mine = (latest[path] = {});
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(`api/${path}?${new URLSearchParams(parameters)}`, { headers });
  const text = await response.text();
  if (!response.ok) throw Object.assign(new Error(text), { status: response.status });
  return latest[path] === mine ? JSON.parse(text) : null;
}

// What each product adds to the list, once those in `removed` are gone: in a tuned list its probability,
// and otherwise its utility.
function worths(list, removed) {
  return list.items.map((item, j) => {
    if (removed.has(item.id)) return 0;
    if (list.tuned) return item.alone;
    const before = list.items.slice(0, j).filter((source) => !removed.has(source.id));
    return 1 - before.reduce((miss, source) => miss * (1 - source.edges[j]), 1 - item.alone);
  });
}

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const kept = (name) => sum(worths(lists[name], gone[name]));
const whole = (name) => sum(worths(lists[name], new Set()));

// The products whose loss costs most.
function worstOf(list) {
  const likeliest = [...list.items].sort((a, b) => b.alone - a.alone).slice(0, list.worst.length);
  return new Set(list.tuned ? likeliest.map((item) => item.id) : list.worst);
}

function summary(name) {
  const list = lists[name];
  const [now, all] = [kept(name), whole(name)];
  const share = all > 0 ? Math.round((100 * now) / all) : 0;
  if (!list.tuned) return ["Keeps ", element("b", now.toFixed(3)), ` of ${all.toFixed(3)} (${share}%)`];
  const expect = ["Expect ", element("b", now.toFixed(2))];
  if (now < all) return [...expect, ` of ${all.toFixed(2)} purchases (${share}%)`];
  const tau = list.worst.length;
  const least = sum(worths(list, worstOf(list))).toFixed(2);
  return [...expect, tau ? ` purchases; at least ${least} whichever ${tau} ${tau > 1 ? "are" : "is"} removed` : " purchases"];
}

function drawEdges(name) {
  const { items } = lists[name];
  const heaviest = Math.max(...NAMES.flatMap((n) => lists[n].items.flatMap((item, i) => item.edges.slice(i + 1))));
  const svg = byId(name).querySelector("svg");
  const rows = byId(name).querySelector("ol");
  const middles = [...rows.children].map((row) => row.offsetTop + row.offsetHeight / 2);
  svg.setAttribute("height", rows.offsetHeight);
  svg.setAttribute("viewBox", `0 0 84 ${rows.offsetHeight}`);
  svg.replaceChildren();
  items.forEach((source, i) => {
    items.forEach((target, j) => {
      if (j <= i || !(source.edges[j] > heaviest / 15)) return;
      const arc = document.createElementNS(svg.namespaceURI, "path");
      const [from, to, bend] = [middles[i], middles[j], 70 - (92 * (j - i)) / items.length];
      arc.setAttribute("d", `M84 ${from}C${bend} ${from} ${bend} ${to} 84 ${to}`);
      arc.setAttribute("stroke-width", 0.4 + (5 * source.edges[j]) / heaviest);
      arc.classList.toggle("gone", gone[name].has(source.id) || gone[name].has(target.id));
      svg.append(arc);
    });
  });
}

// A picture that is missing or fails to load leaves a blank tile. A path is relative to the shop's
// address if that is given, and otherwise to this server, which has the sample shop's pictures.
function picture(link) {
  const shop = byId("shop").value;
  const base = URL.canParse(link, shop) ? shop : location.href;
  const source = link && URL.canParse(link, base) && new URL(link, base).href;
  if (!source || brokenPictures.has(source)) return span("picture");
  const image = Object.assign(element("img"), { alt: "", src: source });
  image.addEventListener("error", () => {
    brokenPictures.add(source);
    image.remove();
    if (link.startsWith("/")) byId("relative-links").hidden = false;
  });
  return span("picture", "", image);
}

function drawList(name) {
  const list = lists[name];
  const values = worths(list, gone[name]);
  const hasPictures = NAMES.some((each) => lists[each].items.some((item) => item.image_url));
  const rows = list.items.map((item, place) => {
    const filler = item.buyers > 0 ? "a best-seller" : "not sold yet";
    const reason = item.because ? `because of ${nameOf(item.because)}` : byId("kind").value === "for-you" && filler;
    const value = list.tuned ? `${(100 * item.alone).toFixed(1)}%` : values[place].toFixed(3);
    const text = span("text", "", span("name", nameOf(item)), span("value", value), span("price", item.price),
      element("small", [item.title && item.id, item.parent && `one of ${item.parent}`, reason].filter(Boolean).join(" · ")));
    const row = button("", () => toggle(name, place), hasPictures ? picture(item.image_url) : "", text);
    row.setAttribute("aria-pressed", gone[name].has(item.id));
    return element("li", "", row);
  });
  const section = byId(name);
  section.querySelector("ol").replaceChildren(...rows);
  section.querySelector(".keeps").replaceChildren(...summary(name));
  section.querySelector("meter").value = kept(name) / (Math.max(...NAMES.map(whole)) || 1);
  drawEdges(name);
}

function verdict() {
  if (lists.rosenets.items.length === 0) return lastStatus.orders ? "No product is eligible for this list." : "There is nothing to list. Fill the store with: rosenets import ORDERS.csv";
  if (!showingWorst && NAMES.every((name) => gone[name].size === 0)) return "Or click any product to take it away.";
  const lead = kept("greedy") > 0 ? 100 * (kept("rosenets") / kept("greedy") - 1) : 0;
  const outcome = Math.abs(lead) < 0.05 ? "both keep the same" : `RoseNets keeps ${Math.abs(lead).toFixed(1)}% ${lead > 0 ? "more" : "less"}`;
  if (!showingWorst) return `Without those, ${outcome}.`;
  const found = NAMES.every((name) => lists[name].exact) ? "" : " found";
  return `When each list loses its own worst ${gone.rosenets.size}${found}, ${outcome}.`;
}

function draw() {
  if (showingWorst) NAMES.forEach((name) => (gone[name] = worstOf(lists[name])));
  NAMES.forEach(drawList);
  byId("verdict").textContent = verdict();
  byId("probabilities").hidden = !lists.rosenets.tuned;
  byId("utilities").hidden = lists.rosenets.tuned;
}

function show(worst) {
  showingWorst = worst;
  gone = { rosenets: new Set(), greedy: new Set() };
  if (lists) draw();
}

// A product that is removed is gone from both lists.
function toggle(name, place) {
  const { id } = lists[name].items[place];
  const action = gone[name].has(id) ? "delete" : "add";
  NAMES.forEach((each) => gone[each][action](id));
  showingWorst = false;
  draw();
  byId(name).querySelectorAll("li button")[place].focus();
}

async function ask() {
  byId("tau").max = byId("k").value;
  for (const slider of ["k", "tau"]) byId(`${slider}-value`).textContent = byId(slider).value;
  byId("cart").replaceChildren(...cart.map((product) => button(nameOf(product), () => setCart(cart.filter((other) => other !== product)))));
  const parameters = ["kind", "customer", "k", "tau"].map((field) => [field, byId(field).value]);
  for (const { id, value } of byId("rules").querySelectorAll("input")) {
    for (const part of id === "only" ? value.split(",") : [value]) if (part.trim()) parameters.push([id, part.trim()]);
  }
  try {
    lists = (await fetchData("compare", parameters.concat(cart.map((product) => ["history", product.id])))) ?? lists;
    byId("lists").hidden = false;
    show(showingWorst);
  } catch (error) {
    byId("lists").hidden = true;
    byId("verdict").textContent = error.message;
  }
}

function setCart(products) {
  cart = products;
  byId("search").value = "";
  byId("matches").replaceChildren();
  ask();
}

async function search() {
  const text = byId("search").value;
  const found = await fetchData("products", [["q", text]]).catch(() => []);
  if (!found) return;
  const choose = (product) => setCart([...cart.filter((other) => other.id !== product.id), product]);
  const rows = found.map((product) => button((product.title ? `${product.title} (${product.id})` : product.id) + (product.hidden ? " · hidden" : ""), () => choose(product)));
  byId("matches").replaceChildren(...(text ? rows : []));
}

async function openPlayground() {
  byId("login").hidden = true;
  byId("playground").hidden = false;
  const customers = await fetchData("customers").catch(() => []); // Only an admin may list them.
  byId("customers").replaceChildren(...(customers ?? []).map((id) => new Option("", id)));
  const products = (await fetchData("products")) ?? [];
  if (!byId("customer").value) setCart(products.slice(0, 1)); // The user may have typed meanwhile.
}

function describeTuning(tuning) {
  if (!tuning) return "Not tuned yet: one fixed formula answers. `rosenets tune` fits a scorer to this shop's orders.";
  const when = new Date(tuning.time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  if (!tuning.adopted) return `The formula answers, as of ${when}. ${tuning.reason}`;
  if (tuning.reason) return tuning.reason;
  const gain = tuning.formula_hits ? `${Math.round(100 * (tuning.hits / tuning.formula_hits - 1))}% more purchases than the formula` : "purchases where the formula found none";
  return `Tuned on ${when}. On orders that it had not seen, the scorer found ${gain}. ${tuning.formula_pages}`;
}

function showFigures(status) {
  status.time = performance.now() / 1000;
  const before = lastStatus ?? status;
  const rate = (count) => Math.max(0, Math.round(count / (status.time - before.time || 1)));
  const calls = status.latency_counts.map((count, i) => count - before.latency_counts[i]);
  const percentile = (share) => {
    const bound = status.latency_bounds[calls.findIndex((_, i) => sum(calls.slice(0, i + 1)) >= share * sum(calls))];
    if (sum(calls) <= 0) return "–";
    return bound ? `≤ ${Number((1000 * bound).toPrecision(3))} ms` : "slow";
  };
  const figures = {
    orders: status.orders, customers: status.customers, products: status.products, edges: status.edges,
    "orders/s": rate(status.purchases - before.purchases), "lists/s": rate(sum(calls)), p50: percentile(0.5), p99: percentile(0.99),
  };
  byId("figures").replaceChildren(
    ...Object.entries(figures).map(([name, value]) => element("div", "", element("dt", name), element("dd", value.toLocaleString("en")))));
  lastStatus = status;
}

async function poll() {
  try {
    const status = await fetchData("status");
    if (!status) return;
    const retuned = lastStatus && lastStatus.tuning?.time !== status.tuning?.time;
    showFigures(status);
    byId("tuning").textContent = `${describeTuning(status.tuning)} ${status.tuning_fault}`.trim();
    if (retuned) ask();
    notify(status.write_fault);
    if (byId("playground").hidden) await openPlayground();
  } catch (error) {
    const locked = error.status === 401;
    byId("login").hidden = !locked;
    if (locked) byId("playground").hidden = true;
    notify(locked && !token ? "" : error.status ? error.message : "The server does not answer.");
  }
}

byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  token = byId("token").value.trim();
  poll();
});
byId("customer").addEventListener("input", () => setCart([]));
byId("search").addEventListener("input", search);
byId("rules").addEventListener("input", ask);
byId("shop").addEventListener("change", draw);
byId("kind").addEventListener("input", ask);
byId("k").addEventListener("input", ask);
byId("tau").addEventListener("input", ask);
byId("worst").addEventListener("click", () => show(true));
byId("reset").addEventListener("click", () => show(false));
addEventListener("resize", () => lists && NAMES.forEach(drawEdges));
poll();
setInterval(poll, 2000);
