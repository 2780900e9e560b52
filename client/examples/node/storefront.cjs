// A storefront's four calls. docs/integrating.md says how to run it.
'use strict';
const fs = require('node:fs');
const path = require('node:path');
const {setTimeout: sleep} = require('node:timers/promises');
const {promisify} = require('node:util');
const grpc = require('@grpc/grpc-js');
const loader = require('@grpc/proto-loader');

const proto = path.join(__dirname, '../../../proto/rosenets/v1/recommender.proto');
const api = grpc.loadPackageDefinition(loader.loadSync(proto, {defaults: true, longs: String}));
const RETRIABLE = [grpc.status.UNAVAILABLE, grpc.status.DEADLINE_EXCEEDED];

// Make one and share it: it holds the connection.
class Recommender {
  constructor(address, token, authority) {
    const credentials =
        authority ? grpc.credentials.createSsl(authority) : grpc.credentials.createInsecure();
    this.stub = new api.rosenets.v1.RecommenderService(
        address, credentials, {'grpc.max_reconnect_backoff_ms': 1000});
    this.metadata = new grpc.Metadata();
    if (token) this.metadata.set('authorization', `Bearer ${token}`);
  }

  call(method, request, milliseconds) {
    return promisify(this.stub[method])
        .call(this.stub, request, this.metadata, {deadline: Date.now() + milliseconds});
  }

  // Resolves once all are on disk. Sending an order twice is harmless.
  async record(batches, attempts = 10) {
    for (let acknowledged = 0, attempt = 1; acknowledged < batches.length; ++attempt) {
      const stream = this.stub.streamPurchases(this.metadata, {deadline: Date.now() + 30_000});
      for (const purchases of batches.slice(acknowledged)) stream.write({purchases});
      stream.end();
      try {
        for await (const response of stream) {  // One for each batch, in order.
          for (const {index, reason} of response.rejections) {  // Sending again would not help.
            console.log(`rejected ${batches[acknowledged][index].orderId}: ${reason}`);
          }
          ++acknowledged;
        }
      } catch (error) {
        if (!RETRIABLE.includes(error.code) || attempt === attempts) throw error;
        console.log(`sending again after ${grpc.status[error.code]}`);
        await sleep(Math.min(5000, 100 * 2 ** attempt) * (0.5 + Math.random() / 2));
      }
    }
  }

  // A lost view costs little, so a failure is not retried.
  async view(visitorId, productId, milliseconds = 100) {
    await this.call('recordEvents', {events: [{visitorId, productId}]}, milliseconds)
        .catch(error => console.log(`a view is lost after ${grpc.status[error.code]}`));
  }

  // A page cannot wait for a retry, so any failure gives the fallback.
  async recommend(customerId, visitorId, cart, fallback, milliseconds = 100) {
    try {
      const request = {customerId, visitorId, history: cart, k: 4, tau: 1};
      const {items} = await this.call('recommend', request, milliseconds);
      return items.length > 0 ? items.map(item => item.productId) : fallback;
    } catch (error) {
      console.log(`falling back after ${grpc.status[error.code]}`);
      return fallback;
    }
  }

  setStock(productId, inStock) {
    return this.call('updateProducts', {products: [{productId, inStock}]}, 30_000);
  }
}

const purchase = (orderId, customerId, products) => ({
  orderId,
  customerId,
  purchaseTime: {seconds: 1_750_000_000},  // The order's own time, never "now".
  lines: products.map(productId => ({productId})),
});

async function main() {
  const {ROSENETS_SERVER = '127.0.0.1:50051', ROSENETS_TOKEN, ROSENETS_TLS_CA} = process.env;
  const authority = ROSENETS_TLS_CA && fs.readFileSync(ROSENETS_TLS_CA);
  const shop = new Recommender(ROSENETS_SERVER, ROSENETS_TOKEN, authority);
  const show = async label =>
      console.log(`${label}:`, ...await shop.recommend('c3', 'browser-3', ['tent'], ['gift-card'], 2000));

  await show('at first');
  await shop.record([
    [purchase('1', 'c1', ['tent', 'stove', 'gas']), purchase('2', 'c2', ['tent', 'stove'])],
    [purchase('3', 'c2', [])],
  ]);
  await sleep(1000);  // What other customers bought takes up to a second to count.
  await show('with a tent');
  await shop.setStock('stove', false);
  await show('without stoves');
  await shop.view('browser-4', 'gas', 2000);
  console.log('after a view:', ...await shop.recommend('', 'browser-4', [], ['gift-card'], 2000));
}

main();
