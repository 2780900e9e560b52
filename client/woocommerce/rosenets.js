// Reports the page's product as viewed, fills the shortcodes, and notes from which list a product is clicked.
/* global rosenetsPage, wp_has_consent */
(() => {
  const CLICK_SECONDS = 1800;
  const places = [...document.querySelectorAll("[data-rosenets]")];
  const listedIn = new Map();
  let viewed = false;

  const cookie = (name) => document.cookie.match(new RegExp(`(?:^|; )${name}=([^;]*)`))?.[1];
  const setCookie = (name, value, seconds) => (document.cookie = `${name}=${value}; path=${rosenetsPage.cookiePath}; max-age=${seconds}; samesite=lax`);
  const isUndecided = () => window.waitfor_consent_hook && !window.wp_consent_type;
  const consents = () => typeof wp_has_consent !== "function" || (!isUndecided() && wp_has_consent("marketing"));

  async function ask(lists) {
    const body = { product: rosenetsPage.product, consents: consents(), lists };
    viewed = body.consents;
    const response = await fetch(rosenetsPage.url, { method: "POST", body: JSON.stringify(body), keepalive: true });
    return response.json();
  }

  async function begin() {
    if (places.length === 0 && !consents()) return;
    const lists = await ask(places.map((place) => JSON.parse(place.dataset.rosenets))).catch(() => []);
    lists.forEach(({ html, listed }, index) => {
      places[index].insertAdjacentHTML("beforeend", html);
      places[index].hidden = !html;
      listedIn.set(places[index], listed);
    });
  }

  function followConsent() {
    if (consents() && !viewed) ask([]).catch(() => {});
    if (!consents() && !isUndecided()) ["rosenets_visitor", "rosenets_clicks"].forEach((name) => setCookie(name, "", 0));
  }

  // The visitor's cookie exists only with their consent.
  function noteClick({ target }) {
    const control = target.closest?.("a, button");
    if (!control || !cookie("rosenets_visitor") || !consents()) return;
    const item = control.closest("li, .cross-sells-product");
    const links = [control, ...(item?.querySelectorAll("a") ?? [])].map((link) => link.href);
    const listed = listedIn.get(control.closest("[data-rosenets]")) ?? rosenetsPage.listed;
    const product = listed.find(({ id, url }) => links.includes(url) || control.dataset.product_id === String(id));
    if (!product) return;
    const earlier = cookie("rosenets_clicks")?.split("~").slice(0, 9) ?? [];
    setCookie("rosenets_clicks", [`${product.id}.${product.placement}`, ...earlier].join("~"), CLICK_SECONDS);
  }

  for (const event of ["click", "auxclick"]) document.addEventListener(event, noteClick, true);
  for (const event of ["wp_listen_for_consent_change", "wp_consent_type_defined"]) document.addEventListener(event, followConsent);
  // A consent plugin's script may come after this one.
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", begin);
  else begin();
})();
