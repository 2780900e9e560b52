// The first view: a page as the shop would draw it, from one batch. docs/integrating.md has the same batches.
import { button, byId, element, nameOf, picture } from "./elements.js";
import { ask, attempt } from "./server.js";

const SLOTS = {
  home: [{ kind: "KIND_BUY_AGAIN" }, { kind: "KIND_RECENTLY_VIEWED" }, { kind: "KIND_FOR_YOU", newProducts: 1 }, { kind: "KIND_BEST_SELLERS" }],
  product: [{ kind: "KIND_BOUGHT_TOGETHER" }, { kind: "KIND_ALSO_VIEWED", fallback: ["KIND_SIMILAR"] }, { kind: "KIND_FOR_YOU", newProducts: 1 }],
  cart: [{ kind: "KIND_BOUGHT_TOGETHER", fallback: ["KIND_FOR_YOU"] }],
};
const HEADINGS = {
  KIND_FOR_YOU: "You may also like",
  KIND_BOUGHT_TOGETHER: "Frequently bought together",
  KIND_SIMILAR: "Similar products",
  KIND_BUY_AGAIN: "Buy it again",
  KIND_BEST_SELLERS: "Popular now",
  KIND_ALSO_VIEWED: "Others also viewed",
  KIND_RECENTLY_VIEWED: "Recently viewed",
};

let slots = []; // Those on the screen, each with its request, heading and products.

// Resolves to a function that draws the page, and a key that changes with what it shows.
// `shared` has the fields that every slot sends.
export async function loadPage(page, shared, products) {
  const requests = SLOTS[page]
    .filter(({ kind }) => (shared.customerId || kind !== "KIND_BUY_AGAIN") && (shared.visitorId || kind !== "KIND_RECENTLY_VIEWED"))
    .map((slot) => ({ ...slot, ...shared, k: 4, tau: 0, includeProducts: true }));
  const batch = { distinct: true, requests };
  const { responses } = await ask("page", batch);
  const key = JSON.stringify(responses.map(({ items = [] }) => items.map(({ product }) => ({ ...product, buyers: 0 }))));
  const draw = () => {
    slots = responses.map(({ kind, items = [] }, place) => ({
      request: requests[place],
      heading: page === "home" && kind === "KIND_FOR_YOU" ? "Recommended for you" : HEADINGS[kind],
      products: items.map(({ product }) => ({ ...product, id: product.productId, image_url: product.imageUrl })),
    }));
    byId("slots").replaceChildren(...products.map(drawSubject), ...slots.map(drawSlot));
    byId("batch").textContent = JSON.stringify(batch, null, 2);
    attempt("absent");
    byId("absent").replaceChildren();
  };
  return { key, draw };
}

async function explain(product, place) {
  const shown = slots.slice(0, place).flatMap(({ products }) => products.map(({ id }) => id));
  try {
    return (await ask("explain", { productId: product.id, request: slots[place].request, shown })).explanation;
  } catch (error) {
    return error.message;
  }
}

export async function explainAbsence(product) {
  const isLatest = attempt("absent");
  const rows = await Promise.all(slots.map(async ({ heading }, place) => element("li", element("b", heading), ": ", await explain(product, place))));
  if (isLatest()) byId("absent").replaceChildren(...rows);
}

function drawSubject(product) {
  const text = element("div", element("h2", nameOf(product)), element("span.price", product.price));
  return element("div.subject", product.image_url ? picture(product.image_url) : "", text);
}

function drawSlot({ heading, products }, place) {
  if (products.length === 0) return element("section.slot", element("p.quiet", `“${heading}” is empty here, so the shop hides it.`));
  const answer = Object.assign(element("p.answer"), { role: "status" });
  const hasPictures = slots.some((slot) => slot.products.some((product) => product.image_url));
  const cards = products.map((product) => {
    const why = button(async () => {
      const isLatest = attempt(`why ${place}`);
      const sentence = await explain(product, place);
      if (isLatest()) answer.textContent = sentence;
    }, "Why is this here?");
    why.ariaLabel = `Why is this here? ${nameOf(product)}`;
    return element("li", hasPictures ? picture(product.image_url) : "", element("span.name", nameOf(product)), element("span.price", product.price ?? ""), why);
  });
  return element("section.slot", element("h3", heading), element("ul.cards", ...cards), answer);
}
