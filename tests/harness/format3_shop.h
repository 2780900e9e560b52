// What tests/fixtures/format-3 holds. Release 0.3.0 wrote it as a store, a backup, an export and a
// group's log. The backup is from before the two erasures. Never make these files again.
#pragma once

#include <string>

#include "client/client.h"
#include "tests/harness/checks.h"
#include "tests/harness/live_server.h"
#include "tests/harness/must.h"

namespace rosenets {

inline std::string Fixture(const std::string& name) {
  return ROSENETS_SOURCE_DIR "/tests/fixtures/" + name;
}

inline void CopyFixture(const std::string& name, const std::string& to) {
  std::filesystem::remove_all(to);
  std::filesystem::copy(Fixture(name), to, std::filesystem::copy_options::recursive);
}

inline v1::GetCustomerResponse CustomerOn(Client& client, const std::string& id) {
  v1::GetCustomerRequest request;
  request.set_customer_id(id);
  return Must(client.GetCustomer(request));
}

inline void ExpectFormat3Shop(Client& client) {
  // That release counted 13 orders of 8 customers, with one order and one customer twice.
  const v1::GetStatsResponse stats = Must(client.GetStats());
  EXPECT_EQ(stats.orders(), 12);
  EXPECT_EQ(stats.customers(), 7);
  EXPECT_EQ(stats.catalog_products(), 8);
  EXPECT_FALSE(stats.has_tuning());
  EXPECT_THAT(Must(client.Verify()).differences(), IsEmpty());

  const auto history = [&](const std::string& id) {
    const v1::GetCustomerResponse customer = CustomerOn(client, id);
    return Arguments(customer.history().begin(), customer.history().end());
  };
  EXPECT_THAT(history("HAL@example.org"), ElementsAre("LAMP", "STOVE"));
  for (const char* id : {"ida@example.org", "ida-app"})
    EXPECT_THAT(history(id), ElementsAre("LAMP"));
  for (const char* id : {"gil@example.org", "7"})
    EXPECT_THAT(history(id), ElementsAre("STOVE", "GAS-230"));
  EXPECT_THAT(history("Flo@Example.org"), ElementsAre("STOVE"));  // It has no orders of its own.
  for (const char* id : {"Ed@Example.org", "b@example.com", "bee"})
    EXPECT_THAT(history(id), IsEmpty());

  const v1::Purchase priced = CustomerOn(client, "ida-app").orders(0);
  EXPECT_EQ(json({priced.lines(0).price(), priced.lines(0).placement(), priced.currency(),
                  priced.visitor_id()}),
            json({"12.50", "cart", "EUR", "visit-1"}));
  EXPECT_EQ(CustomerOn(client, "dana@example.com").orders(0).source().shop(), "a.example");

  v1::GetProductsRequest request;
  for (const char* id : {"TENT-2P", "MAT-R4", "GAS-230"}) request.add_product_ids(id);
  const v1::GetProductsResponse catalog = Must(client.GetProducts(request));
  EXPECT_EQ(catalog.products(0).price(), "189.00");
  EXPECT_EQ(catalog.products(0).parent_id(), "TENT");
  EXPECT_TRUE(catalog.products(1).hidden());
  EXPECT_FALSE(catalog.products(2).in_stock());
}

}  // namespace rosenets
