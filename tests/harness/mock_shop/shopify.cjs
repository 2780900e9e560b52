// Shopify's GraphQL Admin API, as far as a sync uses it. It validates and runs each query by the published schema of
// the version in its path, and refuses deprecated fields and a cost over 1,000. The app is id:shpss_secret.
const fs = require("node:fs");
const path = require("node:path");
const { gunzipSync } = require("node:zlib");
const gql = require("graphql");

const schemas = {};
const webhooks = [];
const validated = new Set();
let tokens = 0;

function schemaOf(version) {
  const file = path.join(process.env.NODE_PATH, "../shopify", `admin_${version}.json.gz`);
  return (schemas[version] ??= gql.buildClientSchema(JSON.parse(gunzipSync(fs.readFileSync(file))).data, { assumeValid: true }));
}

// One point for each object that the selection could return.
function costOf(selections, document, variables, size = 1) {
  return selections.reduce((cost, one) => {
    const inner = one.kind === "FragmentSpread" ? document.definitions.find(({ name }) => name.value === one.name.value) : one;
    if (!inner.selectionSet) return cost;
    const below = (count) => costOf(inner.selectionSet.selections, document, variables, count);
    if (one.kind !== "Field") return cost + below(size);
    const first = one.arguments.find(({ name }) => name.value === "first");
    if (first) return cost + 2 + below(Number(first.value.value));
    return cost + (one.name.value === "nodes" ? (one.arguments.length ? variables.ids.length : size) : 1) * (1 + below(1));
  }, 0);
}

const money = (amount) => ({ shopMoney: { amount: amount ?? "0.00" } });
const attributes = (list = []) => list.map(({ name, value }) => ({ key: name, value }));
const picture = (image) => image && { __typename: "MediaImage", preview: { image: { url: image.src } } };
const discounts = (line) => (line.discount_allocations ?? []).map(({ amount }) => ({ allocatedAmountSet: money(amount) }));

const connection = (records, convert = (record) => record) => ({ first, after }) => {
  const start = Number(after ?? 0);
  if (start + first > 25000) throw new Error("Platform limit for pagination (25000 objects) exceeded.");
  return { nodes: records.slice(start, start + first).map(convert), pageInfo: { hasNextPage: start + first < records.length, endCursor: String(start + first) } };
};

function search(records, convert, { query, ...paging }) {
  const holds = (record) => (term) => {
    const [, field, least] = term.match(/^(\w+):>='?([^']*)'?$/);
    return record[field] >= (field === "id" ? Number(least) : least);
  };
  const terms = query ? query.split(" AND ") : [];
  return connection(records.filter((record) => terms.every(holds(record))).sort((a, b) => a.id - b.id), convert)(paging);
}

const nodeOf = (type, record) => ({ __typename: type, id: `gid://shopify/${type}/${record.id}`, legacyResourceId: String(record.id), updatedAt: record.updated_at });

function orderNode(shop, order) {
  const withheld = () => {
    throw new gql.GraphQLError("This app is not approved to use the email field.", { extensions: { code: "ACCESS_DENIED" } });
  };
  return {
    ...nodeOf("Order", order), name: order.name, email: shop.withholds_emails ? withheld : order.email, test: order.test,
    currencyCode: order.currency, taxesIncluded: false, displayFinancialStatus: order.financial_status?.toUpperCase(),
    createdAt: order.created_at, processedAt: order.created_at, cancelledAt: order.cancelled_at,
    customer: order.customer && nodeOf("Customer", order.customer), customAttributes: attributes(order.note_attributes),
    totalDiscountsSet: money(order.total_discounts), shippingLine: null,
    refunds: (order.refunds ?? []).map((refund, id) => ({
      id, totalRefundedSet: money(refund.transactions[0].amount),
      refundLineItems: connection(refund.refund_line_items, (line) => ({ subtotalSet: money(line.subtotal), totalTaxSet: money(line.total_tax) })),
      refundShippingLines: connection(refund.order_adjustments, (line) => ({ subtotalAmountSet: money(String(-line.amount)), taxAmountSet: money() })),
    })),
    lineItems: connection(order.line_items, (line) => ({
      ...line, currentQuantity: line.current_quantity, isGiftCard: false, requiresShipping: true, product: { id: "gid://shopify/Product/1" },
      originalUnitPriceSet: money(line.price), discountAllocations: discounts(line), customAttributes: attributes(line.properties),
    })),
  };
}

const variantNode = (product, variant) => ({
  ...variant, ...nodeOf("ProductVariant", variant), product: () => productNode(product),
  inventoryPolicy: variant.inventory_policy.toUpperCase(), inventoryQuantity: variant.inventory_quantity,
  inventoryItem: { legacyResourceId: String(variant.inventory_item_id), tracked: variant.tracked ?? true, updatedAt: variant.tracked_at ?? product.updated_at },
  media: connection(product.images.filter(({ id }) => id === variant.image_id), picture),
});

const productNode = (product) => ({
  ...nodeOf("Product", product), title: product.title, handle: product.handle, status: product.status.toUpperCase(),
  productType: product.product_type, publishedAt: product.published_at, featuredMedia: picture(product.image),
  category: product.category && { fullName: product.category.full_name },
  variants: connection(product.variants, (variant) => variantNode(product, variant)),
});

function rootOf(shop) {
  const scopes = shop.scopes ?? ["read_orders", "read_all_orders", "read_products", "read_customers"];
  const orders = shop.orders.filter((order) => scopes.includes("read_all_orders") || new Date(shop.now) - new Date(order.created_at) < 60 * 86400e3);
  const find = (name) => {
    const [type, id] = name.split("/").slice(-2);
    const record = (type === "Order" ? orders : shop.products).find((one) => one.id === Number(id));
    return record && (type === "Order" ? orderNode(shop, record) : productNode(record));
  };
  const variants = shop.products.flatMap((product) => product.variants.map((variant) => ({ updated_at: product.updated_at, ...variant, product })));
  return {
    shop: { myshopifyDomain: shop.name },
    currentAppInstallation: { accessScopes: scopes.map((handle) => ({ handle })) },
    orders: (args) => search(orders, (order) => nodeOf("Order", order), args),
    products: (args) => search(shop.products, productNode, args),
    productVariants: (args) => search(variants, (variant) => variantNode(variant.product, variant), args),
    nodes: ({ ids }) => ids.map(find),
    order: ({ id }) => find(id),
    product: ({ id }) => find(id),
    webhookSubscriptions: connection(webhooks),
    webhookSubscriptionCreate: ({ topic, webhookSubscription: { uri } }) => webhooks.push({ topic, uri }) && { userErrors: [] },
  };
}

module.exports = (shop, { url, headers, body }) => {
  if (url.pathname === "/admin/oauth/access_token") {
    const { grant_type, client_id, client_secret } = Object.fromEntries(new URLSearchParams(body));
    const right = `${grant_type} ${client_id}:${client_secret}` === "client_credentials id:shpss_secret";
    return right ? { body: { access_token: `token${++tokens}` } } : { status: 400, body: { error: "invalid_client" } };
  }
  if (![`token${tokens}`, "shpat_lasting"].includes(headers["x-shopify-access-token"])) return { status: 401, body: { errors: "Invalid API key or access token" } };
  const schema = schemaOf(url.pathname.split("/")[3]);
  const { query, variables } = JSON.parse(body);
  const document = gql.parse(query);
  const errors = validated.has(query) ? [] : gql.validate(schema, document, [...gql.specifiedRules, gql.NoDeprecatedCustomRule]);
  if (errors.length === 0) validated.add(query);
  const cost = costOf(document.definitions[0].selectionSet.selections, document, variables);
  if (cost > 1000) errors.push({ message: `Query cost is ${cost}, which exceeds the single query max cost limit (1000).` });
  return { body: errors.length ? { errors } : gql.executeSync({ schema, document, variableValues: variables, rootValue: rootOf(shop) }) };
};
