// Run by woocommerce_test.cc, with the server's HTTP address, the CLI, and the file of its webhook secret.
const assert = require("node:assert/strict");
const { execFile, execFileSync } = require("node:child_process");
const http = require("node:http");
const { promisify } = require("node:util");
const { chromium } = require("playwright-core");

const [serverUrl, cliPath, secretFile] = process.argv.slice(2);
const { TEST_SHOP_URL: shop, TEST_SHOP_ADMIN: login, TEST_SHOP_KEY_FILE: keyFile, TEST_SHOP_PICTURES: pictures } = process.env;
const run = Date.now().toString(36); // It keeps this run's products apart from the shop's others.
const sku = (name) => `${name}-${run}`;
const title = (name) => `${name}${run}`;
const products = {};
const created = [];
let browser, admin, nonce, relay;

const cli = async (...args) => JSON.parse((await promisify(execFile)(cliPath, [...args, "--json"])).stdout);
const sync = (...flags) => cli("sync", "--woocommerce", shop, "--credentials-file", keyFile, "--webhook-url", relay.url, "--webhook-secret-file", secretFile, ...flags);
const reason = async (name) => (await cli("explain", sku(name), "--only", sku(name))).reason;
const nextSecond = () => new Promise((resolve) => setTimeout(resolve, 1100));
const picture = (page, name) => pictures && page.screenshot({ path: `${pictures}/${name}.png`, fullPage: true });

// The shop reaches the server through this, whose `state` is "up", "slow" or "down".
function startRelay() {
  const server = http.createServer((request, response) => {
    relay.calls.push(request.url);
    if (relay.state === "down") request.socket.destroy();
    if (relay.state !== "up") return;
    const { method, headers } = request;
    request.pipe(http.request(new URL(request.url, serverUrl), { method, headers, agent: false }, (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers))));
  });
  return new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve({ url: `http://127.0.0.1:${server.address().port}`, state: "up", calls: [] })));
}

async function api(method, path, data) {
  const response = await admin.request.fetch(`${shop}/wp-json/${path}`, { method, data, headers: { "X-WP-Nonce": nonce } });
  assert.ok(response.ok(), `${method} ${path}: ${await response.text()}`);
  return response.json();
}

async function create(path, data) {
  const record = await api("POST", path, data);
  created.push(`${path}/${record.id}`);
  return record;
}

const order = (email, names, customer_id = 0) =>
  create("wc/v3/orders", { status: "completed", customer_id, billing: { email }, line_items: names.map((name) => ({ product_id: products[name].id, quantity: 1 })) });

async function newVisitor() {
  const context = await browser.newContext();
  await context.route((url) => !url.href.startsWith(shop), (route) => route.abort());
  return context.newPage();
}

const cookieOf = async (page, name = "rosenets_visitor") => (await page.context().cookies()).find((cookie) => cookie.name === name)?.value;

async function view(page, name) {
  const reported = page.waitForResponse(/wc-ajax=rosenets/);
  await page.goto(products[name].permalink);
  await reported;
}

// The names of this run's products in the page's lists, in their order.
async function listed(page, within = "main") {
  const texts = await page.locator(`${within} li:is(.product, .wc-block-product)`).allTextContents();
  return texts.map((text) => text.match(new RegExp(`([A-Z][a-z]+)${run}`))?.[1]).filter(Boolean);
}

async function saveSettings(fields) {
  await admin.goto(`${shop}/wp-admin/admin.php?page=wc-settings&tab=integration&section=rosenets`);
  for (const [name, value] of Object.entries(fields)) {
    await admin.fill(`#woocommerce_rosenets_${name}`, "");
    await admin.locator(`#woocommerce_rosenets_${name}`).pressSequentially(value);
  }
  await Promise.all([admin.waitForEvent("load"), admin.click("button[name=save]")]);
  return admin.textContent("#rosenets-test");
}

async function usePages(cart, checkout) {
  for (const [name, id] of Object.entries({ cart, checkout })) await api("PUT", `wc/v3/settings/advanced/woocommerce_${name}_page_id`, { value: String(id) });
}

async function checkOut(page, url, email, classic) {
  await page.goto(url);
  const prefix = classic ? "#billing_" : "#billing-";
  await page.fill(classic ? "#billing_email" : "#email", email);
  for (const [field, value] of Object.entries({ first_name: "Test", last_name: "Buyer", address_1: "1 Test Street", city: "Testville", postcode: "94103" })) await page.fill(prefix + field, value);
  if (classic) await page.fill("#billing_phone", "5550100");
  await page.getByRole("button", { name: /place order/i }).click();
  await page.waitForURL(/order-received/);
  const id = page.url().match(/order-received\/(\d+)/)[1];
  created.push(`wc/v3/orders/${id}`);
  return api("GET", `wc/v3/orders/${id}`);
}

const steps = {
  async "fill the shop, and sync it"() {
    const outdoors = await create("wc/v3/products/categories", { name: `Out & about ${run}` });
    const camping = await create("wc/v3/products/categories", { name: "Camping", parent: outdoors.id });
    for (const name of ["Tent", "Pegs", "Stove", "Lamp", "Mug", "Flask"]) {
      products[name] = await create("wc/v3/products", { name: title(name), sku: sku(name), regular_price: "10", virtual: true, categories: [{ id: camping.id }] });
    }
    products.Mat = await create("wc/v3/products", { name: title("Mat"), type: "variable", attributes: [{ name: "Size", options: ["S"], variation: true }] });
    const small = await api("POST", `wc/v3/products/${products.Mat.id}/variations`, { sku: sku("Small"), regular_price: "20", attributes: [{ name: "Size", option: "S" }] });
    products.Small = small;
    const baskets = [["Tent", "Stove", "Pegs", "Small"], ["Tent", "Stove", "Pegs", "Small"], ["Tent", "Stove", "Pegs"], ["Tent", "Stove"], ["Mug", "Flask"], ["Mug", "Flask"]];
    for (const [i, basket] of baskets.entries()) await order(`c${i}-${run}@example.org`, basket);
    await api("PUT", `wc/v3/products/${products.Tent.id}`, { cross_sell_ids: [products.Lamp.id] });
    assert.equal((await sync()).webhooks, 8);
    const { product } = await cli("explain", sku("Tent"));
    assert.deepEqual([product.categories, product.url, product.buyers], [[`Out & about ${run} > Camping`], products.Tent.permalink, 4]);
  },

  async "connect the plugin"() {
    assert.match(await saveSettings({ url: relay.url, token: "of-reader", experiment: "" }), /Not connected.*storefront/);
    assert.match(await saveSettings({ token: "of-shop" }), /^Connected/);
    await picture(admin, "settings");
    relay.calls = [];
    await api("GET", `wc/v3/products/${products.Tent.id}`);
    assert.deepEqual(relay.calls, []);
  },

  async "a cached page is the same for all, and counts views"() {
    const first = await newVisitor();
    await view(first, "Mug");
    const response = await first.request.get(products.Tent.permalink);
    assert.equal(response.headers()["set-cookie"], undefined);
    const second = await newVisitor();
    await second.route(products.Tent.permalink, (route) => route.fulfill({ response }));
    await view(second, "Tent");
    const expected = (await cli("recommend", "--history", sku("Tent"), "-k", "3")).items.map((item) => item.product_id.split("-")[0].replace("Small", "Mat"));
    assert.deepEqual(expected, ["Stove", "Pegs", "Mat"]);
    assert.deepEqual((await listed(second)).slice(0, 3), expected);
    await picture(second, "product");

    const content = '[rosenets kind="recently-viewed" title="Seen <b>"] [rosenets kind="buy-again" title="Again"] [rosenets kind="best-sellers" title="Popular" category="camping"]';
    const { link } = await create("wp/v2/pages", { title: "Lists", status: "publish", content });
    for (const [page, name] of [[first, "Mug"], [second, "Tent"]]) {
      await page.goto(link);
      await page.getByRole("heading", { name: "Popular" }).waitFor();
      assert.deepEqual(await listed(page, "[data-rosenets*=recently]"), [name]);
      assert.equal(await page.getByRole("heading", { name: "Again" }).count(), 0);
    }
    assert.doesNotMatch(await second.locator("[data-rosenets] .add_to_cart_button").first().getAttribute("href"), /wc-ajax/);
    await picture(second, "shortcodes");
  },

  async "no cookie is set without consent"() {
    const page = await newVisitor();
    await page.addInitScript("window.agrees = false; window.wp_has_consent = () => window.agrees");
    await page.goto(products.Tent.permalink);
    await page.locator("main li a", { hasText: title("Stove") }).first().click();
    await page.waitForURL(products.Stove.permalink, { waitUntil: "networkidle" });
    assert.deepEqual((await page.context().cookies()).filter(({ name }) => name.startsWith("rosenets")), []);
    const decide = (agrees) => page.evaluate(`window.agrees = ${agrees}; document.dispatchEvent(new CustomEvent("wp_listen_for_consent_change"))`);
    await Promise.all([page.waitForResponse(/wc-ajax=rosenets/), decide(true)]);
    assert.ok(await cookieOf(page));
    await decide(false);
    assert.equal(await cookieOf(page), undefined);
  },

  async "buy from a list, through both checkouts"() {
    await saveSettings({ experiment: "trial" });
    const visitor = await newVisitor();
    const response = await visitor.goto(products.Tent.permalink);
    assert.match(response.headers()["cache-control"], /no-cache/);
    await saveSettings({ experiment: "" });

    const pageOf = async (name) => api("GET", `wp/v2/pages/${(await api("GET", `wc/v3/settings/advanced/woocommerce_${name}_page_id`)).value}`);
    const blocks = [await pageOf("cart"), await pageOf("checkout")];
    const classics = [];
    for (const name of ["cart", "checkout"]) classics.push(await create("wp/v2/pages", { title: `Classic ${name}`, status: "publish", content: `[woocommerce_${name}]` }));
    for (const [cart, checkout] of [classics, blocks]) {
      await usePages(cart.id, checkout.id);
      const classic = cart === classics[0];
      const page = await newVisitor();
      const add = () => Promise.all([page.waitForEvent("load"), page.click(".single_add_to_cart_button")]);
      await view(page, "Tent");
      await add();
      await page.locator("main li a", { hasText: title("Stove") }).first().click();
      await page.waitForURL(products.Stove.permalink);
      await add();
      await page.context().clearCookies({ name: "rosenets_clicks" });
      await add();
      await page.goto(cart.link);
      await page.locator("main li:is(.product, .wc-block-product)", { hasText: title("Pegs") }).waitFor();
      assert.deepEqual((await listed(page)).slice(0, 2), ["Lamp", "Pegs"]);
      await picture(page, classic ? "classic-cart" : "block-cart");
      const added = page.waitForResponse((answer) => answer.request().method() === "POST" && /add_to_cart|wc\/store/.test(answer.url()));
      await page.locator("main li", { hasText: title("Pegs") }).locator(".add_to_cart_button").click();
      await added;
      products.bought = await checkOut(page, checkout.link, `buyer-${run}@example.org`, classic);
      await sync();
      const { orders, events } = await cli("customer", `buyer-${run}@example.org`);
      const lines = orders.at(-1).lines.map((line) => [line.product_id, line.quantity, line.placement]);
      assert.deepEqual(lines, [[sku("Tent"), 1, undefined], [sku("Stove"), 2, "related"], [sku("Pegs"), 1, "cart"]]);
      assert.equal(orders.at(-1).visitor_id, await cookieOf(page));
      assert.ok(events.some((event) => event.type === "EVENT_TYPE_ADD_TO_CART" && event.product_id === sku("Pegs")));
    }
  },

  async "only a confirmed email gets its orders' lists"() {
    const { link } = await create("wp/v2/pages", { title: "Again", status: "publish", content: '[rosenets kind="buy-again"]' });
    for (const [email, owns] of [[`own-${run}@example.org`, true], [`claimed-${run}@example.org`, false]]) {
      const { id } = await create("wc/v3/customers", { email, password: run, first_name: "Test" });
      await order(email, ["Lamp"], id);
      await admin.goto(`${shop}/wp-admin/user-edit.php?user_id=${id}`);
      await admin.setChecked("#wc_email_verified", owns);
      await Promise.all([admin.waitForEvent("load"), admin.click("#submit")]);
      await sync();
      const page = await newVisitor();
      await page.request.post(`${shop}/wp-login.php`, { form: { log: email, pwd: run }, maxRedirects: 0 });
      await page.goto(link, { waitUntil: "networkidle" });
      assert.deepEqual(await listed(page), owns ? ["Lamp"] : []);
    }
  },

  async "refund a line, sell out, and rename a SKU"() {
    await nextSecond();
    const { id, line_items: lines } = products.bought;
    await api("POST", `wc/v3/orders/${id}/refunds`, { amount: "10", api_refund: false, line_items: [{ id: lines[2].id, quantity: 1, refund_total: 10 }] });
    await api("PUT", `wc/v3/products/${products.Mat.id}/variations/${products.Small.id}`, { stock_status: "outofstock" });
    await api("PUT", `wc/v3/products/${products.Stove.id}`, { sku: sku("Cooker") });
    assert.equal((await sync()).full, false);
    assert.equal((await cli("customer", `buyer-${run}@example.org`)).orders.at(-1).lines.length, 2);
    assert.equal(await reason("Small"), "sold_out");
    const { items } = await cli("recommend", "--history", sku("Tent"), "-k", "1");
    assert.equal(items[0].product_id, sku("Cooker"));
    const { placements } = await cli("report");
    const revenueOf = (name) => placements.find((one) => one.placement === name).revenue;
    assert.deepEqual([revenueOf("related"), revenueOf("cart")], ["40.00", "10.00"]);

    await nextSecond();
    await admin.goto(`${shop}/wp-admin/post.php?post=${id}&action=edit`);
    admin.once("dialog", (dialog) => dialog.accept());
    await Promise.all([admin.waitForResponse((answer) => /delete_refund/.test(answer.request().postData())), admin.locator(".delete_refund").dispatchEvent("click")]);
    await sync();
    assert.equal((await cli("customer", `buyer-${run}@example.org`)).orders.at(-1).lines.length, 3);
  },

  async "an outage costs no page and no order"() {
    const page = await newVisitor();
    relay.state = "slow";
    relay.calls = [];
    for (let i = 0; i < 2; ++i) await view(page, "Tent");
    assert.ok((await listed(page)).length > 0);
    assert.equal(relay.calls.length, 1);

    relay.state = "down";
    const before = (await cli("stats")).orders;
    for (let i = 0; i < 8; ++i) await order(`late-${run}@example.org`, ["Mug"]);
    await api("DELETE", `wc/v3/orders/${products.bought.id}`);
    await api("DELETE", `wc/v3/products/${products.Flask.id}`);
    const [webhook] = await api("GET", "wc/v3/webhooks?search=order.deleted");
    await api("PUT", `wc/v3/webhooks/${webhook.id}`, { status: "disabled" });
    relay.state = "up";
    assert.ok((await sync()).webhooks > 0);
    assert.equal((await cli("stats")).orders, before + 8 - 1);
    assert.equal(await reason("Flask"), "hidden_by_shop");
    assert.deepEqual((await api("GET", "wc/v3/webhooks?status=disabled")).filter((one) => one.delivery_url.startsWith(relay.url)), []);
  },
};

async function cleanUp(pages) {
  await usePages(...pages);
  const webhooks = (await api("GET", "wc/v3/webhooks?per_page=100")).filter((one) => one.delivery_url.startsWith(relay.url));
  for (const path of [...webhooks.map(({ id }) => `wc/v3/webhooks/${id}`), ...created.reverse()]) await api("DELETE", `${path}?force=true`);
}

async function main() {
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-quic", "--no-proxy-server"] });
  relay = await startRelay();
  admin = await newVisitor();
  const [, log, pwd] = login.match(/^([^:]*):(.*)$/);
  await admin.request.post(`${shop}/wp-login.php`, { form: { log, pwd }, maxRedirects: 0 });
  nonce = await (await admin.request.get(`${shop}/wp-admin/admin-ajax.php?action=rest-nonce`)).text();
  const pages = [];
  for (const name of ["cart", "checkout"]) pages.push((await api("GET", `wc/v3/settings/advanced/woocommerce_${name}_page_id`)).value);
  try {
    for (const [name, step] of Object.entries(steps)) {
      console.log(name);
      await step();
    }
  } finally {
    await cleanUp(pages);
    await browser.close();
  }
}

main().then(() => process.exit(0), (error) => {
  console.error(error);
  process.exit(1);
});
