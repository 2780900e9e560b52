#include "core/shop/fees.h"

#include "gtest/gtest.h"

namespace rosenets {
namespace {

TEST(Fees, AreToldFromProductsWithTheSameWords) {
  for (const char* name : {"POSTAGE",
                           "DOTCOM POSTAGE",
                           "Next Day Carriage",
                           "Bank Charges",
                           "AMAZON FEE",
                           "Manual",
                           "SHIPPING-2",
                           "Shipping & handling",
                           "Frais de port",
                           "Versandkosten",
                           "Gastos de envío",
                           "Shipping Protection",
                           "Package Protection by Route",
                           "Shipping Protection - Default Title",
                           "Shipping (UPS Ground)",
                           "Delivery charge - Zone A",
                           "Versand DHL",
                           "Spese di spedizione",
                           "POST",
                           "Service charge"})
    EXPECT_TRUE(NamesAFee(name)) << name;
  for (const char* name :
       {"CARRIAGE CLOCK", "Coffee", "Postage stamp album", "Felt tip", "Standard", "12",
        "Repair manual", "Sun protection", "Pet Portrait Commission", "Kostüm Kleine Fee",
        "Charge 5", "Наушники Charge", "Flat Tip", "Standard Post 2.4", ""})
    EXPECT_FALSE(NamesAFee(name)) << name;
}

}  // namespace
}  // namespace rosenets
