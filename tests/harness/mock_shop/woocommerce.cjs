// WooCommerce's REST API, as far as a sync uses it. The key is ck_key, with the secret cs_secret.
const { createHmac } = require("node:crypto");

const webhooks = [];
// A plugin has added "shipped", and keeps it from searches.
const statuses = ["pending", "processing", "on-hold", "completed", "cancelled", "refunded", "failed", "shipped"];
const encode = (text) => encodeURIComponent(text).replace(/[!'()*]/g, (c) => `%${c.charCodeAt(0).toString(16).toUpperCase()}`);
const refusal = (status, message) => ({ status, body: { code: "woocommerce_rest_error", message, data: { status } } });

function isSigned({ method, headers, url }) {
  const header = headers.authorization ?? "";
  if (url.protocol === "https:") return header === `Basic ${btoa("ck_key:cs_secret")}`;
  const given = Object.fromEntries([...header.matchAll(/(oauth_\w+)="([^"]*)"/g)].map(([, name, value]) => [name, decodeURIComponent(value)]));
  const { oauth_signature: signature, ...signed } = { ...Object.fromEntries(url.searchParams), ...given };
  const query = Object.keys(signed).sort().map((name) => `${name}=${encode(signed[name])}`).join("&");
  const text = [method, encode(url.origin + url.pathname), encode(query)].join("&");
  return signed.oauth_consumer_key === "ck_key" && signature === createHmac("sha256", "cs_secret&").update(text).digest("base64");
}

function list(shop, records, parameters) {
  const { include, status, modified_after: changed = "", after = "", offset, per_page: size = 10, _fields } = Object.fromEntries(parameters);
  const ids = include && new Set(include.split(",").map(Number));
  const found = records
    .filter((record) => (status ? status.split(",").includes(record.status) : !["trash", "shipped"].includes(record.status)) && (!ids || ids.has(record.id)))
    .filter((record) => (record.date_modified_gmt ?? "9") > changed && (record.date_created_gmt ?? "0") > after)
    .sort((a, b) => a.id - b.id);
  const page = found.slice(Number(offset ?? 0)).slice(0, Math.min(size, shop.page_size ?? 100));
  return {
    headers: { "X-WP-Total": found.length, Link: `<https://${shop.name}/wp-json/>; rel="https://api.w.org/"` },
    body: page.map((record) => Object.fromEntries(_fields.split(",").map((field) => [field, record[field]]))),
  };
}

function changeWebhook(shop, id, fields) {
  if (shop.read_only) return refusal(401, "The API key provided does not have write permissions.");
  const webhook = id ? webhooks.find((one) => one.id === id) : webhooks[webhooks.push({ id: webhooks.length + 1 }) - 1];
  return { body: Object.assign(webhook, fields) };
}

module.exports = (shop, request) => {
  if (!isSigned(request)) return refusal(401, "Consumer key is invalid.");
  const [resource, id, part] = request.url.pathname.replace("/wp-json/wc/v3/", "").split("/");
  if (request.method !== "GET") return changeWebhook(shop, Number(id), JSON.parse(request.body));
  if (resource === "reports") return { body: statuses.map((slug) => ({ slug })) };
  if (resource === "orders" && id && !part) {
    const order = shop.orders.find((one) => one.id === Number(id));
    return order ? { body: order } : { status: 404, body: { code: "woocommerce_rest_shop_order_invalid_id" } };
  }
  const lists = {
    orders: () => shop.orders.map((order) => ({ ...order, refunds: order.refunds?.map(({ id, total }) => ({ id, total })) })),
    refunds: () => shop.orders.find((order) => order.id === Number(id)).refunds,
    products: () => shop.products,
    variations: () => shop.variations.filter((variation) => variation.parent_id === Number(id)),
    categories: () => shop.categories,
    webhooks: () => webhooks.map((webhook) => (shop.disabled_webhooks?.includes(webhook.topic) ? { ...webhook, status: "disabled" } : webhook)),
  };
  return list(shop, lists[part ?? id ?? resource](), request.url.searchParams);
};
