// Run by console_test.cc, with a scenario's name, the console's address, the CLI, and the server's process id.
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { once } = require("node:events");
const http = require("node:http");
const { chromium } = require("playwright-core");

const [scenario, url, cliPath, serverId] = process.argv.slice(2);
const HOSTILE = "<img src=x onerror=alert(1)>";
let page;

const cli = (args, input) => JSON.parse(execFileSync(cliPath, [...args, "--json"], { input, stdio: "pipe" }));
const sees = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
const texts = (selector) => page.locator(selector).allTextContents();

// Stands in for the shop's site. It records each request's path and referrer.
async function startShop() {
  const requests = [];
  const server = http.createServer((request, response) => {
    requests.push([decodeURI(request.url), request.headers.referer]);
    response.setHeader("Content-Type", "image/svg+xml");
    response.end('<svg xmlns="http://www.w3.org/2000/svg" width="900" height="300"/>');
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return { requests, url: `http://127.0.0.1:${server.address().port}/` };
}

// The page's Content-Security-Policy forbids the eval that waitForFunction needs.
async function awaitCount(page, selector, count) {
  await page.locator(selector).nth(count).waitFor({ state: "detached" });
  await page.locator(selector).nth(count - 1).waitFor({ state: "attached" });
}

async function find(field, text) {
  await page.fill(field, text);
  await page.press(field, "Enter");
}

async function fitsAPhone() {
  await page.setViewportSize({ width: 360, height: 700 });
  const isCut = "[...document.querySelectorAll('li span, li small')].some((text) => text.scrollWidth > text.clientWidth)";
  assert.equal(await page.evaluate(isCut), false);
  assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
}

function fillShop() {
  const baskets = [[9, "TENT PEGS STOVE"], [3, "TENT GAS"], [4, "MOKA BEANS"], [2, "OLD POSTAGE"]];
  const rows = baskets.flatMap(([count, skus], group) =>
    [...Array(count).keys()].flatMap((i) => skus.split(" ").map((sku) => `${group}-${i},c${group}${i},${sku},2020-02-03`)));
  cli(["import", "-"], ["order,customer,sku,date", ...rows].join("\n"));
  cli(["catalog", "-"], [
    { product_id: "TENT", title: "Dome tent" },
    { product_id: "TARP", title: "Tarp tent" },
    { product_id: "PEGS", title: "Pegs" },
    { product_id: "STOVE", title: HOSTILE, price: "44", image_url: "/demo.svg#camp-stove" },
    { product_id: "GAS", parent_id: "gas" },
    { product_id: "gas", title: "Gas", price: "6.9", image_url: '/media/" onerror="alert(2).svg' },
    { product_id: "MOKA", title: "Crème moka pot" },
    { product_id: "BEANS", title: "Beans", in_stock: false },
  ].map((product) => JSON.stringify(product)).join("\n"));
}

const scenarios = {
  async page() {
    await sees("#attention", "The store has no orders");
    fillShop();
    await sees("#slots", "Recommended for you");
    await sees("#attention", "days ago, on 3 February 2020");
    await page.click("#uncatalogued summary");
    await sees("#uncatalogued li", "OLD: 2 buyers, left out of lists");
    await page.click("#fees summary");
    await sees("#fees li", "POSTAGE");

    await find("#search", "tent dome");
    await sees("#slots h2", "Dome tent");
    assert.deepEqual(await texts("#slots h3"), ["Frequently bought together", "Similar products", "You may also like"]);
    assert.deepEqual(await texts("#slots .name"), ["Pegs", HOSTILE, "Gas", "Tarp tent", "Crème moka pot"]);
    await page.getByRole("button", { name: "Why is this here? Pegs" }).click();
    await sees(".answer", 'same order as "Dome tent"');
    await find("#why-not", "beans");
    await sees("#absent", "it is sold out");
    await find("#why-not", "pegs");
    await sees("#absent li:last-child", "an earlier list of the page shows");
    await fitsAPhone();
    cli(["stock", "PEGS", "--out"]);
    await page.locator("#slots .name", { hasText: "Pegs" }).waitFor({ state: "detached" });

    // A second product replaces the first, except in a cart.
    await find("#search", "CREME");
    await sees("#slots h2", "moka");
    await sees("#slots", "“Frequently bought together” is empty");
    await page.selectOption("#page", "cart");
    await sees("#slots h3", "You may also like");
    await find("#search", "TENT");
    await sees("#slots h3", "Frequently bought together");
    assert.equal(await page.locator("#slots h2").count(), 2);

    await find("#search", "c99");
    await sees(".search", "Nothing matches “c99”");
    await page.selectOption("#page", "home");
    await find("#search", "c00 ");
    await sees("#slots h3", "Buy it again");
    assert.deepEqual(await texts("#chosen button"), ["Customer c00"]);

    cli(["import", "-"], `time,visitor_id,event,product_id\n${new Date().toISOString()},v7,view,MOKA`);
    await find("#search", "v7");
    await sees("#slots h3", "Recently viewed");
    await page.getByRole("button", { name: "Why is this here? Crème" }).click();
    await sees(".answer", 'this visitor has viewed "Crème');

    cli(["import", "-"], `order,sku,date\nnow,TENT,${new Date().toISOString()}`);
    await sees("#attention", "Orders are arriving");
  },

  async contacts() {
    await sees("#contacts .fine", "The last sync ended on");
    await sees("#contacts .fine", "The last webhook arrived on");
  },

  async keyboard() {
    fillShop();
    await sees("#slots", "Recommended for you");
    const tabTo = async (selector) => {
      for (let i = 0; i < 40 && !(await page.locator(`${selector}:focus`).count()); ++i) await page.keyboard.press("Tab");
      assert.equal(await page.locator(`${selector}:focus`).count(), 1);
    };
    await tabTo("#search");
    await page.keyboard.type("tent");
    await awaitCount(page, "#search-options li", 2);
    await page.keyboard.press("Escape");
    await page.locator("#search-options").waitFor({ state: "hidden" });
    await page.keyboard.press("ArrowDown");
    await awaitCount(page, "#search-options li", 2);
    await page.keyboard.press("ArrowDown");
    await page.getByRole("option", { name: "Tarp tent", selected: true }).waitFor();
    await page.keyboard.press("Enter");
    await sees("#slots h2", "Tarp tent");
    await tabTo(".cards button");
    await page.keyboard.press("Enter");
    await sees(".answer", "shares a title word");
    await tabTo("#show-comparison");
    await page.keyboard.press("Enter");
    await tabTo("#tau");
    await page.keyboard.press("ArrowLeft");
    await sees("#rosenets .keeps", "whichever 1 is removed");
    assert.equal(await page.getByRole("slider", { name: "expect to lose" }).count(), 1);
  },

  async comparison(shop) {
    fillShop();
    const answer = cli(["recommend", "--history", "TENT", "-k", "3", "--tau", "1"]);
    await page.click("#show-comparison");
    await find("#search", "TENT");
    await page.fill("#k", "3");
    await page.fill("#tau", "1");
    const [worth, least] = [answer.utility.toFixed(3), answer.worst_case_utility.toFixed(3)];
    await sees("#rosenets .keeps", `Worth ${worth}; at least ${least}`);
    assert.deepEqual(await texts("#rosenets .value"), answer.items.map(({ score }) => score.toFixed(3)));
    assert.ok((await page.locator("#rosenets path").count()) > 0);
    await page.click("#worst");
    await sees("#rosenets .keeps", `Worth ${least} of`);
    await page.click("#reset");
    await page.locator("#rosenets li button").nth(answer.items.findIndex((item) => item.product_id === answer.worst_case_removed[0])).click();
    await sees("#rosenets .keeps", `Worth ${least} of`);

    await page.getByText("Rules", { exact: true }).click();
    await page.fill("#only", "PEGS, unknown");
    await awaitCount(page, "#rosenets li", 1);
    await page.fill("#only", "");
    await page.fill("#factor", "1000");
    await sees("#message", "Boost factor: ");
    await page.fill("#factor", "2");
    await page.fill("#max-price", "44");
    await awaitCount(page, "#rosenets li", 2);

    // The parent's picture is a path that this server does not have.
    const image = (price) => page.locator("#rosenets li", { hasText: price }).locator("img");
    const width = (price) => image(price).evaluate((node) => node.decode().then(() => node.naturalWidth));
    await image("6.90").waitFor({ state: "detached" });
    assert.equal(await width("44.00"), 24);
    await find("#shop", shop.url);
    assert.equal(await width("6.90"), 900);
    assert.deepEqual(shop.requests.find(([path]) => path.startsWith("/media")), ['/media/" onerror="alert(2).svg', undefined]);
    await fitsAPhone();

    await page.selectOption("#kind", { label: "buy again" });
    await sees("#message", "Find a customer first");
    assert.equal(await page.isVisible("#rosenets"), false);
  },

  async trouble() {
    fillShop();
    for (const [token, notice] of [["wrong", "tokens-file"], ["“secret”", "curly quote"]]) {
      await find("#token", token);
      await sees("#notice", notice);
    }
    await find("#token", "secret");
    await sees("#slots", "Recommended for you");
    await page.click("#show-comparison");
    await sees("#rosenets li", "Pegs");

    process.kill(serverId, "SIGSTOP");
    await page.selectOption("#kind", { label: "best sellers" });
    await sees("#message", "does not answer");
    await sees("#notice", "does not answer");
    assert.equal(await page.isVisible("#rosenets"), false);
    process.kill(serverId, "SIGCONT");
    await sees("#rosenets li", "Pegs");
    assert.deepEqual(await texts("#message, #notice"), ["", ""]);
  },

  async tuned() {
    const answer = cli(["recommend", "--customer", "c5", "-k", "8", "--tau", "2"]);
    await sees("#tuning", "more purchases than the formula");
    await page.click("#show-comparison");
    await find("#search", "c5");
    await sees("#rosenets .keeps", `Expect ${answer.forecast.toFixed(2)} purchases; at least ${answer.worst_case_forecast.toFixed(2)}`);
    await sees("#rosenets li", `${(100 * answer.items[0].score).toFixed(1)}%`);
  },
};

async function main() {
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath, args: ["--disable-quic", "--no-proxy-server"] });
  try {
    const shop = await startShop();
    const faults = [];
    page = await browser.newPage();
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(dialog.message()));
    const isPicture = (request) => request.url().startsWith(shop.url) && request.resourceType() === "image";
    page.on("request", (request) => request.url().startsWith(url) || isPicture(request) || faults.push(request.url()));
    await page.goto(url);
    await scenarios[scenario](shop);
    assert.equal(await page.locator("[onerror]").count(), 0);
    assert.deepEqual(faults, []);
  } finally {
    await browser.close();
  }
}

main();
