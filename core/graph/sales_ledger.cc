#include "core/graph/sales_ledger.h"

#include <algorithm>

namespace rosenets {

void SalesLedger::Grow(size_t products) {
  products_.resize(products);
  unsettled_.Grow(products);
  unranked_.Grow(products);
}

void SalesLedger::Add(Day day, int32_t sign, Days& days) {
  auto place = std::ranges::lower_bound(days, day, {}, &Count::day);
  if (place == days.end() || place->day != day) place = days.insert(place, {day, 0});
  if ((place->sales += sign) == 0) days.erase(place);
}

void SalesLedger::Add(GraphChange::Sale sale) {
  Add(sale.day, sale.sign, products_[sale.product]);
  Add(sale.day, sale.sign, all_);
  unsettled_.Add(sale.product);
}

void SalesLedger::Move(const SalesLedger& other, Product product, Product from, Product to) {
  for (const auto [day, sales] : other.products_[product]) {
    Add({from, day, -sales});
    Add({to, day, sales});
  }
}

Day SalesLedger::ClockOf(const Days& days) {
  int64_t later = 0;
  for (const Count& count : days) later += count.sales;
  double decayed = 0;  // D on the day of `count`.
  Day last = 0;
  for (const Count& count : days) {
    if (count.day - last > kLongestPause && static_cast<double>(later) < kIsolatedShare * decayed)
      break;
    decayed = decayed * DecayAt(count.day - last)[kTrendHalfLife] + count.sales;
    later -= count.sales;
    last = count.day;
  }
  return last;
}

Sales::Figures SalesLedger::Sum(const Days& days, Day clock) {
  if (days.empty()) return {};
  const Day latest = std::min(days.back().day, clock);
  std::array<double, kHalfLives.size()> sums{};
  for (auto count = days.rbegin(); count != days.rend() && count->day + kOldestSale > latest;
       ++count) {
    const DecayedSales& share = DecayAt(latest - std::min(count->day, latest));
    for (size_t half_life = 0; half_life < sums.size(); ++half_life)
      sums[half_life] += count->sales * double{share[half_life]};
  }
  Sales::Figures figures{.day = latest, .last_day = days.back().day};
  std::ranges::copy(sums, figures.decayed.begin());
  return figures;
}

void SalesLedger::Settle(Sales& sales) {
  if (unsettled_.empty()) return;
  const Day clock = ClockOf(all_);
  for (Product product = 0; clock != sales.clock() && product < products_.size(); ++product) {
    const Days& days = products_[product];
    if (!days.empty() && days.back().day > std::min(clock, sales.clock())) unsettled_.Add(product);
  }
  for (const Product product : unsettled_.Take()) {
    sales.products_.Edit(product) = Sum(products_[product], clock);
    unranked_.Add(product);
  }
  sales.all_ = Sum(all_, clock);
  sales.count_ = 0;
  for (const Count& day : all_) sales.count_ += day.sales;
}

void SalesLedger::RankTrending(const ProductIds& ids, Sales& sales) {
  Settle(sales);
  const auto has_sales = [&](Product product) { return !products_[product].empty(); };
  const auto before = [&](Product a, Product b) {
    const double lead = sales.TrendKey(a) - sales.TrendKey(b);
    return lead != 0 ? lead > 0 : ids.Before(a, b);
  };
  unranked_.Rerank(sales.trending_, has_sales, before);
}

}  // namespace rosenets
