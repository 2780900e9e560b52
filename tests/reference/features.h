// A scorer's features, by the formulas in docs/algorithm.md.

#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <sstream>

#include "core/score/features.h"
#include "tests/reference/reference.h"

namespace rosenets::reference {

// For titles of plain words, in a shop so small that no list of similar titles is cut off.
inline double Similarity(const std::map<Id, std::string>& titles, const Id& a, const Id& b) {
  const auto words_of = [&](const Id& id) {
    std::istringstream text(titles.contains(id) ? titles.at(id) : "");
    return std::set<std::string>(std::istream_iterator<std::string>(text), {});
  };
  const auto dot = [&](const Id& one, const Id& other) {
    double sum = 0;
    for (const std::string& word : words_of(one)) {
      double having = 0;
      for (const auto& [id, title] : titles) having += words_of(id).contains(word) ? 1 : 0;
      if (words_of(other).contains(word))
        sum += std::pow(std::log(1 + static_cast<double>(titles.size()) / having), 2);
    }
    return sum;
  };
  return a == b || dot(a, b) == 0 ? 0 : dot(a, b) / std::sqrt(dot(a, a) * dot(b, b));
}

struct Asker {
  Id customer;
  Ids cart;  // Each once.
  bool repeats = false;
};

inline void AddSalesAndRepeats(Shop& shop, const Asker& asker, const Id& j,
                               std::array<double, Feature::kCount>& features) {
  for (const auto& [feature, half_life] : {std::pair(Feature::kSalesFast, 3.0),
                                           {Feature::kSalesMid, 14.0},
                                           {Feature::kSalesSlow, 60.0}}) {
    double own = 0;
    double total = 0;
    for (const auto& [id, days] : shop.sale_days) {
      for (const int day : days)
        (id == j ? own : total) += std::exp2((day - shop.clock) / half_life);
    }
    features[feature] = std::log((own + 0.5) / (own + total + 50));
  }

  std::map<Id, Purchase>& own = shop.purchases[asker.customer];
  if (!own.empty())
    features[Feature::kDaysSinceOrder] =
        std::log(1 + shop.clock - own[shop.histories[asker.customer].back()].day);
  if (asker.repeats && own.contains(j)) {
    features[Feature::kTimesBought] = std::log(1 + own[j].times);
    features[Feature::kDaysSinceBought] = std::log(1 + shop.clock - own[j].day);
    features[Feature::kOrderShare] = 1.0 * own[j].times / shop.orders_of[asker.customer];
  }
}

inline void AddBasketFeatures(Shop& shop, const Ids& cart, const Id& j, const RowLengths& lengths,
                              std::array<double, Feature::kCount>& features) {
  const double orders = shop.basket_orders[j];
  double mean = 0;
  double highest = 0;
  double cosine = 0;
  for (size_t age = 1; age <= cart.size(); ++age) {
    const Id& i = cart[cart.size() - age];
    const double shared = BasketRowOf(shop, i, LengthAt(lengths, age))[j];
    const double own = shop.basket_orders[i] + 3;
    mean += shared / own / static_cast<double>(cart.size());
    highest = std::max(highest, shared / own);
    cosine += shared / std::sqrt(own * (orders + 3)) / static_cast<double>(cart.size());
  }
  features[Feature::kMeanBasketShare] = std::log(1 + 1'000 * mean);
  features[Feature::kMaxBasketShare] = std::log(1 + 1'000 * highest);
  features[Feature::kBasketCosine] = std::log(1 + 100 * cosine);
  features[Feature::kOrdersPerBuyer] = std::log((orders + 1) / (shop.buyers[j] + 10));
}

// Every product with a buyer is available.
inline std::array<double, Feature::kCount> FeaturesOf(Shop shop,
                                                      const std::map<Id, std::string>& titles,
                                                      const Asker& asker, const Id& j,
                                                      const RowLengths& lengths) {
  Ids history = shop.histories[asker.customer];
  for (const Id& id : asker.cart) {
    std::erase(history, id);
    history.push_back(id);
  }
  Request request{.history = history, .eligible = {j}, .lengths = lengths};
  const double by_formula = Personal(shop, request).scores[j];
  request.eligible.clear();
  for (const auto& [id, buyers] : shop.buyers) {
    const auto is_namesake = [&, &id = id](const Id& named) {
      return titles.at(named) == titles.at(id);
    };
    if (std::ranges::count(history, id) == 0 && std::ranges::none_of(asker.cart, is_namesake))
      request.eligible.insert(id);
  }
  std::vector<std::pair<double, Id>> best;
  for (const auto& [id, score] : Personal(shop, request).scores) best.emplace_back(-score, id);
  std::ranges::sort(best);
  best.resize(std::min<size_t>(best.size(), 10));

  const auto lifted = [](double x) { return std::log(1 + 1'000 * x); };
  const double n = shop.buyers[j];
  const size_t recent = std::min<size_t>(history.size(), 20);
  double latest = 0;
  double all = 0;
  double requested = 0;
  double logarithms = 0;
  double ages = 0;
  double edges = 0;
  double back = 0;
  double similarity = 0;
  for (size_t place = 1; place <= recent; ++place) {
    const Id& h = history[history.size() - place];
    const auto age = static_cast<double>(place);
    const double w = RowOf(shop, h, LengthAt(lengths, place))[j];
    if (place == 1) latest = w;
    all += w / static_cast<double>(recent);
    if (place <= asker.cart.size()) requested += w / static_cast<double>(asker.cart.size());
    logarithms += lifted(w) / age;
    ages += 1 / age;
    edges += w > 0 ? 1 / static_cast<double>(recent) : 0;
    back += w * (shop.buyers[h] + 30) / age / (n + 30);
    similarity += Similarity(titles, h, j) / age;
  }
  double second = 0;
  for (const auto& [negated, i] : best) second -= negated * RowOf(shop, i, lengths.others)[j];

  std::array<double, Feature::kCount> features{};
  features[Feature::kFormula] = std::log(by_formula + 1e-5);
  features[Feature::kLatestEdge] = lifted(latest);
  features[Feature::kMeanEdge] = lifted(all);
  features[Feature::kRequestEdge] = lifted(requested);
  features[Feature::kSecondStep] = lifted(10 * second);
  features[Feature::kBackEdges] = lifted(back);
  features[Feature::kBuyers] = std::log(n + 10);
  AddSalesAndRepeats(shop, asker, j, features);
  AddBasketFeatures(shop, asker.cart, j, lengths, features);
  features[Feature::kSequenceEnds] = std::log((shop.sequence_ends[j] + 1) / (n + 10));
  features[Feature::kSimilarity] = std::log(1 + 10 * similarity);
  features[Feature::kHistoryLength] = std::log(1 + history.size());
  features[Feature::kRequestLength] = std::log(1 + asker.cart.size());
  features[Feature::kRecentEdges] = history.empty() ? 0 : logarithms / ages;
  features[Feature::kEdgeShare] = edges;
  features[Feature::kRepeatRate] = shop.repeat_buyers[j] / (n + 5);
  features[Feature::kLatestSimilarity] =
      history.empty() ? 0 : Similarity(titles, history.back(), j);

  return features;
}

}  // namespace rosenets::reference
