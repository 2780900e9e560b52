// Every query that a sync sends to Shopify's GraphQL Admin API.
//
// One may cost 1,000 points: one for each object that it could return. The page sizes keep below
// that.
#pragma once

#include <cstddef>

namespace rosenets::cli {

inline constexpr const char* kShopifyApiVersion = "2026-10";

// How many orders or products one query reads.
inline constexpr size_t kShopifyNodes = 10;

inline constexpr const char* kShopQuery = R"(
query Shop {
  shop { myshopifyDomain }
  currentAppInstallation { accessScopes { handle } }
})";

// These three list ids, in ascending order.
inline constexpr const char* kOrderIdsQuery = R"(
query OrderIds($filter: String, $after: String) {
  page: orders(first: 250, sortKey: ID, query: $filter, after: $after) {
    nodes { legacyResourceId updatedAt }
    pageInfo { hasNextPage endCursor }
  }
})";

inline constexpr const char* kProductIdsQuery = R"(
query ProductIds($filter: String, $after: String) {
  page: products(first: 250, sortKey: ID, query: $filter, after: $after) {
    nodes { legacyResourceId updatedAt }
    pageInfo { hasNextPage endCursor }
  }
})";

inline constexpr const char* kVariantIdsQuery = R"(
query VariantIds($filter: String, $after: String) {
  page: productVariants(first: 250, sortKey: ID, query: $filter, after: $after) {
    nodes { legacyResourceId product { legacyResourceId updatedAt } }
    pageInfo { hasNextPage endCursor }
  }
})";

// The next two need kLinesFragment.
inline constexpr const char* kOrdersQuery = R"(
query Orders($ids: [ID!]!, $customers: Boolean!) {
  nodes(ids: $ids) {
    ... on Order {
      id legacyResourceId name email test currencyCode taxesIncluded displayFinancialStatus
      createdAt processedAt updatedAt cancelledAt
      customer @include(if: $customers) { legacyResourceId }
      customAttributes { key value }
      totalDiscountsSet { shopMoney { amount } }
      shippingLine { discountAllocations { allocatedAmountSet { shopMoney { amount } } } }
      refunds { id }
      lineItems(first: 10) { ...Lines }
    }
  }
})";

inline constexpr const char* kMoreLinesQuery = R"(
query MoreLines($id: ID!, $after: String) {
  node: order(id: $id) { lineItems(first: 100, after: $after) { ...Lines } }
})";

inline constexpr const char* kLinesFragment = R"(
fragment Lines on LineItemConnection {
  nodes {
    sku name quantity currentQuantity isGiftCard requiresShipping
    originalUnitPriceSet { shopMoney { amount } }
    discountAllocations { allocatedAmountSet { shopMoney { amount } } }
    customAttributes { key value }
    product { id }
  }
  pageInfo { hasNextPage endCursor }
})";

inline constexpr const char* kRefundsQuery = R"(
query Refunds($id: ID!) {
  node: order(id: $id) {
    refunds {
      totalRefundedSet { shopMoney { amount } }
      refundLineItems(first: 100) {
        nodes { subtotalSet { shopMoney { amount } } totalTaxSet { shopMoney { amount } } }
        pageInfo { hasNextPage }
      }
      refundShippingLines(first: 10) {
        nodes { subtotalAmountSet { shopMoney { amount } } taxAmountSet { shopMoney { amount } } }
      }
    }
  }
})";

// The next two need kVariantsFragment.
inline constexpr const char* kProductsQuery = R"(
query Products($ids: [ID!]!) {
  nodes(ids: $ids) {
    ... on Product {
      id legacyResourceId title handle status productType publishedAt updatedAt
      category { fullName }
      featuredMedia { preview { image { url } } }
      variants(first: 10) { ...Variants }
    }
  }
})";

inline constexpr const char* kMoreVariantsQuery = R"(
query MoreVariants($id: ID!, $after: String) {
  node: product(id: $id) { variants(first: 100, after: $after) { ...Variants } }
})";

inline constexpr const char* kVariantsFragment = R"(
fragment Variants on ProductVariantConnection {
  nodes {
    legacyResourceId sku title price inventoryPolicy inventoryQuantity
    inventoryItem { legacyResourceId tracked updatedAt }
    media(first: 1) { nodes { preview { image { url } } } }
  }
  pageInfo { hasNextPage endCursor }
})";

inline constexpr const char* kWebhooksQuery = R"(
query Webhooks($uri: String!) {
  webhookSubscriptions(first: 100, uri: $uri) { nodes { topic uri } }
})";

inline constexpr const char* kCreateWebhookQuery = R"(
mutation CreateWebhook($topic: WebhookSubscriptionTopic!, $uri: String!) {
  webhookSubscriptionCreate(topic: $topic, webhookSubscription: {uri: $uri, format: JSON}) {
    userErrors { message }
  }
})";

}  // namespace rosenets::cli
