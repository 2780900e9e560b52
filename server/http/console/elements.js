// Builds elements. Ids, titles and prices reach the page only as text, and links only as a picture's src.
const brokenPictures = new Set();

export const byId = (id) => document.getElementById(id);

// "p.quiet" is a paragraph of that class.
export function element(name, ...children) {
  const [tag, className] = name.split(".");
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export function button(action, ...children) {
  const node = element("button", ...children);
  node.addEventListener("click", action);
  return node;
}

export const nameOf = (product) => product.title || product.id;
export const fullNameOf = (product) => (product.title ? `${product.title} (${product.id})` : product.id);
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

// A picture that is missing or fails to load leaves a blank tile. A path is relative to the shop's
// address if that is given, and otherwise to this server, which has the sample shop's pictures.
export function picture(link) {
  const shop = byId("shop").value;
  const base = URL.canParse(link, shop) ? shop : location.href;
  const source = link && URL.canParse(link, base) && new URL(link, base).href;
  if (!source || brokenPictures.has(source)) return element("span.picture");
  const image = Object.assign(element("img"), { alt: "", src: source });
  image.addEventListener("error", () => {
    brokenPictures.add(source);
    image.remove();
    if (link.startsWith("/")) byId("relative-links").hidden = false;
  });
  return element("span.picture", image);
}
