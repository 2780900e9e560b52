// storefront ADDRESS CUSTOMER prints the customer's next ten products.
#include <rosenets/client.h>

#include <iostream>

int main(int argc, char** argv) {
  if (argc != 3) {
    std::cerr << "Usage: storefront ADDRESS CUSTOMER\n";
    return 2;
  }
  rosenets::Client client({.servers = {argv[1]}, .timeout = absl::Seconds(2)});
  rosenets::v1::RecommendRequest request;
  request.set_customer_id(argv[2]);
  const absl::StatusOr<rosenets::v1::RecommendResponse> list = client.Recommend(request);
  if (!list.ok()) {
    std::cerr << list.status() << '\n';
    return 1;
  }
  for (const rosenets::v1::Item& item : list->items()) std::cout << item.product_id() << '\n';
}
