"""A storefront's four calls. docs/integrating.md says how to run it."""

import os
import random
import time
from collections.abc import Iterator, Sequence

import grpc
from google.protobuf.timestamp_pb2 import Timestamp

from rosenets.v1 import recommender_pb2 as api
from rosenets.v1.recommender_pb2_grpc import RecommenderServiceStub

RETRIABLE = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED)


class Recommender:
    """Make one and share it: it holds the connection."""

    def __init__(self, address: str, token: str = "", authority: bytes | None = None) -> None:
        options = [("grpc.max_reconnect_backoff_ms", 1000)]
        self._stub = RecommenderServiceStub(
            grpc.secure_channel(address, grpc.ssl_channel_credentials(authority), options)
            if authority
            else grpc.insecure_channel(address, options)
        )
        self._metadata = [("authorization", f"Bearer {token}")] if token else []

    def record(self, batches: Sequence[Sequence[api.Purchase]], attempts: int = 10) -> None:
        """Returns once all are on disk. Sending an order twice is harmless."""
        acknowledged = 0
        for attempt in range(1, attempts + 1):
            requests: Iterator[api.StreamPurchasesRequest] = (
                api.StreamPurchasesRequest(purchases=batch) for batch in batches[acknowledged:]
            )
            try:
                responses = self._stub.StreamPurchases(
                    requests, 30, self._metadata, wait_for_ready=attempt > 1
                )
                for response in responses:  # One for each batch, in order.
                    for rejection in response.rejections:  # Sending these again would not help.
                        order = batches[acknowledged][rejection.index]
                        print(f"rejected {order.order_id}: {rejection.reason}")
                    acknowledged += 1
                return
            except grpc.RpcError as error:
                if error.code() not in RETRIABLE or attempt == attempts:
                    raise
                print(f"sending again after {error.code().name}", flush=True)
                time.sleep(min(5, 0.1 * 2**attempt) * random.uniform(0.5, 1))

    def view(self, visitor: str, product: str, seconds: float = 0.1) -> None:
        """A lost view costs little, so a failure is not retried."""
        event = api.Event(visitor_id=visitor, product_id=product)
        try:
            self._stub.RecordEvents(
                api.RecordEventsRequest(events=[event]), seconds, self._metadata
            )
        except grpc.RpcError as error:
            print(f"a view is lost after {error.code().name}", flush=True)

    def recommend(
        self,
        customer: str,
        visitor: str,
        cart: Sequence[str],
        fallback: Sequence[str],
        seconds: float = 0.1,
    ) -> list[str]:
        """A page cannot wait for a retry, so any failure gives the fallback."""
        request = api.RecommendRequest(
            customer_id=customer, visitor_id=visitor, history=cart, k=4, tau=1
        )
        try:
            items = self._stub.Recommend(request, seconds, self._metadata).items
        except grpc.RpcError as error:
            print(f"falling back after {error.code().name}", flush=True)
            return list(fallback)
        return [item.product_id for item in items] or list(fallback)

    def set_stock(self, product: str, in_stock: bool) -> None:
        update = api.ProductUpdate(product_id=product, in_stock=in_stock)
        self._stub.UpdateProducts(api.UpdateProductsRequest(products=[update]), 30, self._metadata)


def purchase(order: str, customer: str, products: Sequence[str]) -> api.Purchase:
    return api.Purchase(
        order_id=order,
        customer_id=customer,
        purchase_time=Timestamp(seconds=1_750_000_000),  # The order's own time, never "now".
        lines=[api.OrderLine(product_id=product) for product in products],
    )


def main() -> None:
    authority = None
    if path := os.environ.get("ROSENETS_TLS_CA"):
        with open(path, "rb") as file:
            authority = file.read()
    address = os.environ.get("ROSENETS_SERVER", "127.0.0.1:50051")
    shop = Recommender(address, os.environ.get("ROSENETS_TOKEN", ""), authority)

    def show(label: str) -> None:
        products = shop.recommend("c3", "browser-3", ["tent"], ["gift-card"], seconds=2)
        print(f"{label}:", *products, flush=True)

    show("at first")
    shop.record(
        [
            [purchase("1", "c1", ["tent", "stove", "gas"]), purchase("2", "c2", ["tent", "stove"])],
            [purchase("3", "c2", [])],
        ]
    )
    time.sleep(1)  # What other customers bought takes up to a second to count.
    show("with a tent")
    shop.set_stock("stove", in_stock=False)
    show("without stoves")
    shop.view("browser-4", "gas", seconds=2)
    print("after a view:", *shop.recommend("", "browser-4", [], ["gift-card"], seconds=2))


if __name__ == "__main__":
    main()
