// A shop's API on the loopback, for tests of `rosenets sync`. It prints its address, and then serves until it is killed.
//
//   node server.cjs SHOP.json LOG [CERTIFICATE KEY]
//
// SHOP.json is read again for each request. It has the shop's `name`, its clock `now`, and its `orders`, `products`,
// `variations` and `categories` as their webhooks give them. Each of its `faults` answers in place of the API, for the
// requests whose path or body `match`es: after `skip` of those, and `times` times. LOG gets a line for each request.
const fs = require("node:fs");

const [shopFile, logFile, certificate, key] = process.argv.slice(2);
const matches = new Map();

function faultFor(shop, text) {
  return (shop.faults ?? []).find((fault) => {
    if (!text.includes(fault.match)) return false;
    const name = JSON.stringify(fault);
    const earlier = matches.get(name) ?? 0;
    matches.set(name, earlier + 1);
    return earlier >= (fault.skip ?? 0) && earlier < (fault.skip ?? 0) + (fault.times ?? Infinity);
  });
}

async function serve(request, response) {
  let body = "";
  for await (const piece of request) body += piece;
  const shop = JSON.parse(fs.readFileSync(shopFile, "utf8"));
  const url = new URL(request.url, `${certificate ? "https" : "http"}://${request.headers.host}`);
  const text = `${request.method} ${decodeURIComponent(request.url)} ${body}`;
  fs.appendFileSync(logFile, `${text}\n`);
  const fault = faultFor(shop, text);
  if (fault?.hang) return;
  if (fault?.drop) return request.socket.destroy();
  // Such a fault deletes the first orders in the middle of a listing.
  if (fault?.deletes) shop.orders.splice(0, fault.deletes);
  const api = require(url.pathname.startsWith("/admin/") ? "./shopify.cjs" : "./woocommerce.cjs");
  const answer = fault?.status ? fault : api(shop, { method: request.method, headers: request.headers, url, body });
  response.writeHead(answer.status ?? 200, { Date: new Date(shop.now).toUTCString(), ...answer.headers });
  response.end(typeof answer.body === "string" ? answer.body : JSON.stringify(answer.body));
}

const server = certificate
  ? require("node:https").createServer({ cert: fs.readFileSync(certificate), key: fs.readFileSync(key) }, serve)
  : require("node:http").createServer(serve);
const host = process.env.MOCK_SHOP_HOST ?? "127.0.0.1";
server.listen(0, host, () => console.log(`${certificate ? "https" : "http"}://${host}:${server.address().port}`));
