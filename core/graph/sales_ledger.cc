#include "core/graph/sales_ledger.h"

#include <algorithm>

namespace rosenets {

void SalesLedger::Grow(size_t products, Sales& sales) {
  products_.resize(products);
  unsettled_.resize(products);
  unranked_.resize(products);
  sales.products_.resize(products);
  sales.enders_.resize(products);
}

void SalesLedger::Add(Day day, int32_t sign, Days& days) {
  auto place = std::ranges::lower_bound(days, day, {}, &Count::day);
  if (place == days.end() || place->day != day) place = days.insert(place, {day, 0});
  if ((place->sales += sign) == 0) days.erase(place);
}

void SalesLedger::Add(GraphChange::Sale sale) {
  Add(sale.day, sale.sign, products_[sale.product]);
  Add(sale.day, sale.sign, all_);
  Unsettle(sale.product);
}

void SalesLedger::Unsettle(Product product) {
  if (!unsettled_[product]) to_settle_.push_back(product);
  unsettled_[product] = true;
}

void SalesLedger::AddAll(const SalesLedger& other, Product product, Product family) {
  for (const auto [day, sales] : other.products_[product]) Add({family, day, sales});
}

Day SalesLedger::ClockOf(const Days& days) {
  int64_t later = 0;
  for (const Count& count : days) later += count.sales;
  double faded = 0;  // D on the day of `count`.
  Day last = 0;
  for (const Count& count : days) {
    if (count.day - last > kLongestPause && static_cast<double>(later) < kIsolatedShare * faded)
      break;
    faded = faded * Fading(count.day - last)[kChartPace] + count.sales;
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
    const Faded& share = Fading(latest - std::min(count->day, latest));
    for (size_t pace = 0; pace < sums.size(); ++pace)
      sums[pace] += count->sales * double{share[pace]};
  }
  Sales::Figures figures{.day = latest};
  std::ranges::copy(sums, figures.faded.begin());
  return figures;
}

void SalesLedger::Settle(Sales& sales) {
  if (to_settle_.empty()) return;
  const Day clock = ClockOf(all_);
  for (Product product = 0; clock != sales.clock() && product < products_.size(); ++product) {
    const Days& days = products_[product];
    if (!days.empty() && days.back().day > std::min(clock, sales.clock())) Unsettle(product);
  }
  for (const Product product : to_settle_) {
    sales.products_[product] = Sum(products_[product], clock);
    unsettled_[product] = false;
    if (!unranked_[product]) to_rank_.push_back(product);
    unranked_[product] = true;
  }
  to_settle_.clear();
  sales.all_ = Sum(all_, clock);
}

void SalesLedger::RankChart(const ProductIds& ids, Sales& sales) {
  Settle(sales);
  if (to_rank_.empty()) return;
  std::vector<Product>& chart = sales.chart_;
  std::erase_if(chart, [&](Product product) { return unranked_[product]; });
  const auto unchanged = std::ssize(chart);
  for (const Product product : to_rank_) {
    unranked_[product] = false;
    if (!products_[product].empty()) chart.push_back(product);
  }
  to_rank_.clear();
  const auto before = [&](Product a, Product b) {
    const double lead = sales.Standing(a) - sales.Standing(b);
    return lead != 0 ? lead > 0 : ids.Before(a, b);
  };
  std::sort(chart.begin() + unchanged, chart.end(), before);
  std::inplace_merge(chart.begin(), chart.begin() + unchanged, chart.end(), before);
}

}  // namespace rosenets
