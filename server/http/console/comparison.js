// The second view: RoseNets' list beside plain greedy's, and what each keeps when products are removed.
import { button, byId, element, nameOf, picture, sum } from "./elements.js";
import { ask } from "./server.js";

const NAMES = ["rosenets", "greedy"];

let lists = null;
let gone = { rosenets: new Set(), greedy: new Set() };
let showingWorst = false;

// Resolves to a function that draws the lists, and a key that changes with their products.
export async function loadComparison(shared) {
  const [kind, k, tau] = ["kind", "k", "tau"].map((id) => Number(byId(id).value));
  const answer = await ask("compare", { ...shared, kind, k, tau });
  const draw = () => {
    lists = answer;
    show(showingWorst);
  };
  return { key: JSON.stringify(NAMES.map((name) => [answer[name].tuned, answer[name].items.map(({ id }) => id)])), draw };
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
  const text = (value) => value.toFixed(list.tuned ? 2 : 3);
  const share = (value) => `(${all > 0 ? Math.round((100 * value) / all) : 0}%)`;
  const [verb, unit] = list.tuned ? ["Expect ", " purchases"] : ["Worth ", ""];
  if (now < all) return [verb, element("b", text(now)), ` of ${text(all)}${unit} ${share(now)}`];
  const tau = list.worst.length;
  const least = sum(worths(list, worstOf(list)));
  return [verb, element("b", text(now)), unit, tau ? `; at least ${text(least)} ${share(least)} whichever ${tau} ${tau > 1 ? "are" : "is"} removed` : ""];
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

function drawList(name) {
  const list = lists[name];
  const hasPictures = NAMES.some((each) => lists[each].items.some((item) => item.image_url));
  const rows = list.items.map((item, place) => {
    const value = list.tuned ? `${(100 * item.alone).toFixed(1)}%` : item.alone.toFixed(3);
    const notes = [item.title && item.id, item.parent && `one of ${item.parent}`, item.because && `because of ${nameOf(item.because)}`,
      item.because_viewed && `viewed ${nameOf(item.because_viewed)}`];
    const text = element("span.text", element("span.name", nameOf(item)), element("span.value", value), element("span.price", item.price),
      element("small", notes.filter(Boolean).join(" · ")));
    const row = button(() => toggle(name, place), hasPictures ? picture(item.image_url) : "", text);
    row.ariaPressed = gone[name].has(item.id);
    return element("li", row);
  });
  const section = byId(name);
  section.querySelector("ol").replaceChildren(...rows);
  section.querySelector(".keeps").replaceChildren(...summary(name));
  section.querySelector(".unit").textContent = list.tuned ? "Chance" : "Score";
  section.querySelector("meter").value = kept(name) / (Math.max(...NAMES.map(whole)) || 1);
  drawEdges(name);
}

function verdict() {
  if (lists.rosenets.items.length === 0) return "No product is eligible for this list.";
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

byId("worst").addEventListener("click", () => show(true));
byId("reset").addEventListener("click", () => show(false));
addEventListener("resize", () => lists && NAMES.forEach(drawEdges));
