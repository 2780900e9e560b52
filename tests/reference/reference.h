// A slow, literal reference implementation of the formulas in docs/algorithm.md. It shares no logic
// with core/: ids stay strings, every sum is recomputed, and every choice scans all that it could
// take.
#pragma once

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "core/score/query.h"
#include "core/score/row_lengths.h"
#include "core/shop/model.h"
#include "core/shop/order.h"

namespace rosenets::reference {

using Id = std::string;
using Ids = std::vector<Id>;
using Weights = std::map<std::pair<Id, Id>, double>;  // Self-loops too.

struct Purchase {
  int times = 0;
  int day = 0;
};

struct Shop {
  // `versions` may hold an order any number of times, in any order. Each has a time.
  // With `parents`, every product stands for its family, and each count is its members' sum.
  Shop(Model model, const std::vector<Order>& versions, const std::map<Id, Id>& parents = {});

  std::map<Id, Ids> histories;  // Of named customers, oldest first.
  std::map<Id, int> buyers;
  std::map<Id, int> repeat_buyers;
  std::map<Id, int> sequence_ends;
  std::map<Id, std::vector<int>> sale_days;
  std::map<Id, std::map<Id, Purchase>> purchases;  // By named customer.
  std::map<Id, std::set<Id>> returned;             // By named customer.
  std::map<Id, int> orders_of;
  int clock = 0;
  int customers = 0;
  int orders = 0;
  int edges = 0;
  Weights weights;

  std::map<Id, int> basket_orders;                 // o_i.
  std::map<std::pair<Id, Id>, int> shared_orders;  // T_ij.

  Weights least_common_buyers;  // F_ij + F_ji, in customers.
};

// The score of every product with evidence for being bought together with one of `cart`.
std::map<Id, double> BoughtTogether(const Shop& shop, const std::set<Id>& cart);

// The orders with each connected set of ids renamed to its smallest. Two of those may have the same
// version of an order only if it is the same in all else.
std::vector<Order> Merged(std::vector<Order> versions,
                          const std::vector<std::pair<Id, Id>>& merges);

struct Request {
  Method method;
  Ids history;           // Oldest first.
  size_t requested = 0;  // How many of the history's latest products the request itself names.
  std::set<Id> eligible;
  bool whole_rows = false;
  RowLengths lengths;
};

// What f is taken on.
struct Network {
  double Value(const Ids& list) const;
  // By trying every removal.
  double WorstCase(const Ids& list, int tau) const;

  Weights weights;
  Ids prefix;
  bool sums = false;
};

struct Answer {
  Ids list;
  Network network;
  std::map<Id, double> scores;
  std::map<Id, Ids> because;
};

Answer Personal(const Shop& shop, const Request& request);

// The `length` heaviest edges of one product, and its `length` largest basket counts.
std::map<Id, double> RowOf(const Shop& shop, const Id& source, size_t length);
std::map<Id, double> BasketRowOf(const Shop& shop, const Id& source, size_t length);
// How much a query reads of the history product of this age.
size_t LengthAt(const RowLengths& lengths, size_t age);

// Algorithm 1 with one trial of each length, taking each edge's gain from h itself.
Ids AlgorithmOne(const Network& network, const std::set<Id>& eligible, const Ids& best_sellers,
                 const std::vector<int>& lengths, bool anchored);

Ids BestSellers(const Shop& shop, const std::set<Id>& eligible);

// The highest worst case of any list of k of the products.
double Optimum(const Network& network, const Ids& products, int k, int tau);

}  // namespace rosenets::reference
