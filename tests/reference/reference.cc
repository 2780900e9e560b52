#include "tests/reference/reference.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>

namespace rosenets::reference {
namespace {

using Pair = std::pair<Id, Id>;

template <typename Map>
typename Map::mapped_type At(const Map& map, const typename Map::key_type& key) {
  return map.contains(key) ? map.at(key) : typename Map::mapped_type();
}

bool Has(const Ids& ids, const Id& id) { return std::ranges::count(ids, id) > 0; }

struct Replayed {
  Ids sequence;
  Ids history;
  Ids lines;
  std::map<Id, Purchase> purchases;
  std::set<Id> returned;
};

Replayed ReplayOrders(const std::vector<Order>& orders) {
  Replayed result;
  std::map<Id, int64_t> units;
  for (const Order& order : orders) {
    std::set<Id> counted;
    for (const auto& [product, quantity, price, placement, total] : order.lines) {
      const bool had = units[product] > 0;
      units[product] = std::max<int64_t>(0, units[product] + quantity);
      if (quantity > 0 || units[product] == 0) std::erase(result.history, product);
      if (units[product] == 0) std::erase(result.sequence, product);
      if (quantity > 0 && !had) result.sequence.push_back(product);
      if (quantity > 0) result.history.push_back(product);
      if (quantity > 0) result.lines.push_back(product);
      if (quantity > 0) {
        result.returned.erase(product);
        result.purchases[product].times += counted.insert(product).second ? 1 : 0;
        result.purchases[product].day = static_cast<int>(absl::ToUnixSeconds(*order.time) / 86'400);
      } else if (units[product] == 0) {
        result.purchases.erase(product);
        counted.erase(product);
        if (quantity < 0) result.returned.insert(product);
      }
    }
  }
  return result;
}

// By customer, oldest first. A guest's key is their order.
std::map<Pair, std::vector<Order>> OrdersThatCount(const std::vector<Order>& versions) {
  std::map<Pair, Order> latest;
  for (const Order& order : versions) {
    Order& held = latest.try_emplace({order.customer_id, order.order_id}, order).first->second;
    if (std::pair(order.revision, order.cancelled) > std::pair(held.revision, held.cancelled))
      held = order;
  }
  std::map<Pair, std::vector<Order>> by_customer;
  for (const auto& [key, order] : latest) {
    if (!order.cancelled)
      by_customer[{key.first, key.first.empty() ? key.second : ""}].push_back(order);
  }
  for (auto& [key, own] : by_customer)
    std::ranges::sort(own, {},
                      [](const Order& order) { return std::pair(*order.time, order.order_id); });
  return by_customer;
}

// Latest first.
Ids Recent(const Request& request) {
  Ids recent;
  std::for_each(request.history.rbegin(), request.history.rend(), [&](const Id& id) {
    if (!Has(recent, id) && recent.size() < 20) recent.push_back(id);
  });
  return recent;
}

// The rows of Recent(). The stored history's are scaled down beside the request's.
std::vector<std::map<Id, double>> RowsOf(const Shop& shop, const Request& request) {
  std::vector<std::map<Id, double>> rows;
  double of_request = 0;
  double of_stored = 0;
  for (const Id& id : Recent(request)) {
    const size_t age = rows.size() + 1;
    rows.push_back(RowOf(shop, id, request.whole_rows ? SIZE_MAX : LengthAt(request.lengths, age)));
    double& strongest = age <= request.requested ? of_request : of_stored;
    for (const auto& [j, weight] : rows.back())
      strongest = std::max(strongest, weight / static_cast<double>(age));
  }
  for (size_t i = request.requested; of_request > 0 && i < rows.size(); ++i) {
    for (auto& [j, weight] : rows[i]) weight *= std::min(1.0, of_request / 4 / of_stored);
  }
  return rows;
}

// Cuts the products, which are sorted by score, down to the pool. Returns whether too few have
// evidence to choose among, in which case they are the list.
bool CutByTiers(const Shop& shop, const Request& request, Ids& members) {
  const size_t k = request.method.k;
  std::map<Id, int> tiers;  // 2 for the first, 1 for the stored history's, and else 0.
  size_t age = 0;
  for (const std::map<Id, double>& row : RowsOf(shop, request)) {
    const int tier = ++age <= request.requested || request.requested == 0 ? 2 : 1;
    for (const auto& [j, weight] : row) tiers[j] = std::max(tiers[j], tier);
  }
  const auto pool_of = [&](Ids ids) {
    ids.resize(std::min(ids.size(), std::max<size_t>(40, 2 * k)));
    return ids;
  };
  const auto first_tier = [&](Ids ids) {
    std::erase_if(ids, [&](const Id& id) { return tiers[id] < 2; });
    return ids;
  };
  if (std::ranges::all_of(members, [&](const Id& id) { return tiers[id] == 0; })) {
    members = pool_of(members);
  } else if (first_tier(pool_of(members)).size() >= k) {
    members = first_tier(pool_of(members));
  } else if (first_tier(members).size() >= k) {
    members = pool_of(first_tier(members));
  } else {
    std::ranges::stable_sort(members, std::greater(), [&](const Id& id) { return tiers[id]; });
    return true;
  }
  return false;
}

void ScoreProducts(const Shop& shop, const Request& request, Answer& answer) {
  const Ids recent = Recent(request);
  const std::vector<std::map<Id, double>> rows = RowsOf(shop, request);
  int most = std::max(shop.customers, 1);
  for (const auto& [product, count] : shop.buyers) most = std::max(most, count);
  for (const Id& j : request.eligible) {
    double miss = 1 - 0.1 * At(shop.buyers, j) / most;
    std::vector<std::pair<double, size_t>> shares;
    for (size_t age = 1; age <= recent.size(); ++age) {
      const double share = At(rows[age - 1], j) / static_cast<double>(age);
      miss *= 1 - share;
      if (share > 0) shares.emplace_back(-std::round(share * 1e13), age);
    }
    answer.scores[j] = 1 - miss;
    std::ranges::sort(shares);
    for (size_t i = 0; i < std::min<size_t>(3, shares.size()); ++i)
      answer.because[j].push_back(recent[shares[i].second - 1]);
  }
}

Ids Trials(const Network& network, const std::set<Id>& pool, const std::vector<int>& lengths) {
  Ids list;
  for (const int length : lengths) {
    Ids trial;
    while (std::ssize(trial) < length && list.size() < pool.size()) {
      Id best;
      double best_value = -1;
      for (const Id& candidate : pool) {
        Ids longer = trial;
        longer.push_back(candidate);
        if (Has(list, candidate) || network.Value(longer) <= best_value + 1e-14) continue;
        best = candidate;
        best_value = network.Value(longer);
      }
      trial.push_back(best);
      list.push_back(best);
    }
  }
  return list;
}

// h of a set of edges.
double H(const Weights& edges, bool sums) {
  std::map<Id, double> misses;
  double value = 0;
  for (const auto& [pair, weight] : edges) {
    misses.try_emplace(pair.second, 1).first->second *= 1 - weight;
    value += sums ? weight : 0;
  }
  for (const auto& [target, miss] : misses) value += sums ? 0 : 1 - miss;
  return value;
}

// The edges into the list from itself and the prefix.
Weights Induced(const Network& network, const Ids& list) {
  Weights edges;
  Ids before = network.prefix;
  for (const Id& j : list) {
    before.push_back(j);
    for (const Id& i : before) {
      if (network.weights.contains({i, j})) edges[{i, j}] = network.weights.at({i, j});
    }
  }
  return edges;
}

// The products that one step of Algorithm 1 adds; none if no edge is eligible.
Ids Step(const Network& network, const std::set<Id>& free, const Ids& trial, bool one_only) {
  const Weights induced = Induced(network, trial);
  const double before = H(induced, network.sums);
  std::optional<std::tuple<bool, Id, Id>> best;
  double best_gain = 0;
  for (const auto& [pair, weight] : network.weights) {
    const auto& [i, j] = pair;
    const bool adds_one = i == j || Has(trial, i) || Has(network.prefix, i);
    if (!free.contains(j) || (!adds_one && (one_only || !free.contains(i)))) continue;
    Weights more = induced;
    more[pair] = weight;
    const double gain = H(more, network.sums) - before;
    const std::tuple tie_break(!adds_one, j, i);
    if (best && gain < best_gain + 1e-12 && (gain < best_gain - 1e-12 || tie_break > *best))
      continue;
    best = tie_break;
    best_gain = gain;
  }
  if (!best) return {};
  const auto& [adds_two, j, i] = *best;
  return adds_two ? Ids{i, j} : Ids{j};
}

template <typename Pairs>
std::map<Id, double> Largest(const Pairs& pairs, const Id& source, size_t length) {
  std::vector<std::pair<double, Id>> edges;
  for (auto edge = pairs.lower_bound({source, ""});
       edge != pairs.end() && edge->first.first == source; ++edge) {
    if (edge->first.second != source) edges.emplace_back(-edge->second, edge->first.second);
  }
  std::ranges::sort(edges);
  edges.resize(std::min(edges.size(), length));
  std::map<Id, double> row;
  for (const auto& [negated, target] : edges) row[target] = -negated;
  return row;
}

}  // namespace

std::map<Id, double> RowOf(const Shop& shop, const Id& source, size_t length) {
  return Largest(shop.weights, source, length);
}

std::map<Id, double> BasketRowOf(const Shop& shop, const Id& source, size_t length) {
  return Largest(shop.shared_orders, source, length);
}

size_t LengthAt(const RowLengths& lengths, size_t age) {
  return age > lengths.latest ? lengths.others : 200;
}

std::vector<Order> Merged(std::vector<Order> versions, const std::vector<Pair>& merges) {
  for (Order& order : versions) {
    std::set<Id> ids = {order.customer_id};
    for (size_t round = 0; round < merges.size(); ++round) {
      for (const auto& [one, other] : merges) {
        if (ids.contains(one) || ids.contains(other)) ids.insert({one, other});
      }
    }
    order.customer_id = *ids.begin();
  }
  return versions;
}

// The earliest day that a pause of over 14 days and only isolated sales follow; else the last day.
static int ClockOf(const std::map<Id, std::vector<int>>& sale_days) {
  std::multiset<int> all;
  for (const auto& [product, days] : sale_days) all.insert(days.begin(), days.end());
  for (const int day : all) {
    const auto next = all.upper_bound(day);
    if (next == all.end()) return day;
    if (*next - day <= 14) continue;
    double recent = 0;
    for (auto sale = all.begin(); sale != next; ++sale) recent += std::exp2((*sale - day) / 14.0);
    if (static_cast<double>(std::distance(next, all.end())) < recent / 10) return day;
  }
  return 0;
}

static void CountBaskets(const std::vector<Order>& own, const std::map<Id, Id>& parents,
                         Shop& shop) {
  const auto family = [&](const Id& id) { return parents.contains(id) ? parents.at(id) : id; };
  std::set<Id> earlier;
  for (const Order& order : own) {
    std::set<Id> basket;
    for (const Line& line : order.lines) {
      if (line.quantity > 0) basket.insert(line.product_id);
    }
    if (basket.size() > 50) basket.clear();
    for (const Id& i : basket) {
      if (!earlier.contains(i)) ++shop.basket_orders[family(i)];
      for (const Id& j : basket) {
        if (family(i) != family(j) && !(earlier.contains(i) && earlier.contains(j)))
          ++shop.shared_orders[{family(i), family(j)}];
      }
    }
    for (const Line& line : order.lines) {
      if (line.quantity != 0) earlier.insert(line.product_id);
    }
  }
}

// min(2, (d_j + 1) / (n_j D / N + 1)).
static double Momentum(const Shop& shop, const Id& j) {
  std::map<Id, double> recent;
  double all_recent = 0;
  for (const auto& [id, days] : shop.sale_days) {
    for (const int day : days) recent[id] += std::exp2((day - shop.clock) / 14.0);
    all_recent += recent[id];
  }
  int all = 0;
  for (const auto& [id, buyers] : shop.buyers) all += buyers;
  return std::min(2.0, (recent[j] + 1) / (At(shop.buyers, j) * all_recent / std::max(all, 1) + 1));
}

std::map<Id, double> BoughtTogether(const Shop& shop, const std::set<Id>& cart) {
  int lines = 0;
  for (const auto& [id, orders] : shop.basket_orders) lines += orders;
  std::map<Id, int> other_lines;
  for (const auto& [pair, shared] : shop.shared_orders) other_lines[pair.first] += shared;
  std::map<Id, double> scores;
  for (const auto& [pair, shared] : shop.shared_orders) {
    const auto& [i, j] = pair;
    const int orders = At(shop.basket_orders, i);
    const int others = At(shop.basket_orders, j);
    if (cart.contains(i) && !cart.contains(j) && std::min({shared, orders, others}) >= 2 &&
        shared * (lines - orders) >= other_lines[i] * others)
      scores[j] +=
          std::pow(std::min(1.0, shared / (orders + 5.0)), 2) / static_cast<double>(cart.size());
  }
  for (auto& [id, score] : scores) score = std::min(0.99, std::sqrt(score * Momentum(shop, id)));
  return scores;
}

// Whether customers or orders with i have j more often than all do, as far as the counts prove.
static bool HasLift(const Shop& shop, const Id& i, const Id& j) {
  const int shared = At(shop.shared_orders, {i, j});
  if (shared >= 2 &&

      std::min(shared, At(shop.buyers, i)) * shop.customers >
          At(shop.buyers, i) * At(shop.buyers, j))
    return true;
  return At(shop.least_common_buyers, {i, j}) * shop.customers >
         At(shop.buyers, i) * At(shop.buyers, j);
}

Shop::Shop(Model model, const std::vector<Order>& versions, const std::map<Id, Id>& parents) {
  std::map<Pair, double> f;
  std::map<Id, int> visits;
  for (const auto& [key, own] : OrdersThatCount(versions)) {
    Replayed replayed = ReplayOrders(own);
    CountBaskets(own, parents, *this);
    const auto family = [&](const Id& id) { return parents.contains(id) ? parents.at(id) : id; };
    for (const auto& [product, purchase] : replayed.purchases) {
      repeat_buyers[family(product)] += purchase.times > 1 ? 1 : 0;
      if (purchase.day > 0) sale_days[family(product)].push_back(purchase.day);
    }
    for (Ids* ids : {&replayed.sequence, &replayed.history, &replayed.lines})
      std::ranges::transform(*ids, ids->begin(), family);
    if (!replayed.sequence.empty()) ++sequence_ends[replayed.sequence.back()];
    if (!key.first.empty()) {
      purchases[key.first] = replayed.purchases;
      returned[key.first] = replayed.returned;
      orders_of[key.first] = static_cast<int>(own.size());
    }
    orders += static_cast<int>(own.size());
    customers += replayed.sequence.empty() ? 0 : 1;
    if (!key.first.empty()) histories[key.first] = replayed.history;
    for (const Id& product : replayed.sequence) ++buyers[product];
    const Ids& steps = model == Model::kLinks ? replayed.lines : replayed.sequence;
    const size_t window = model == Model::kShop ? 50 : model == Model::kPaper ? 1'000 : 1;
    for (size_t a = 0; a < steps.size(); ++a) {
      ++visits[steps[a]];
      for (size_t b = a + 1; b < steps.size() && b - a <= window; ++b) {
        if (steps[a] == steps[b]) continue;
        f[{steps[a], steps[b]}] +=
            model == Model::kShop ? std::round(4096 * std::pow(b - a, -0.5)) : 1;
      }
    }
  }
  edges = static_cast<int>(f.size());
  clock = ClockOf(sale_days);
  for (auto& [product, days] : sale_days) {
    for (int& day : days) day = std::min(day, clock);
  }
  for (const auto& [pair, count] : f) {
    const auto& [i, j] = pair;
    least_common_buyers[pair] = count;
    if (model == Model::kShop)
      least_common_buyers[{i, j}] = least_common_buyers[{j, i}] =
          std::ceil((count + At(f, {j, i})) / 4096);
    if (model != Model::kShop) {
      weights[pair] = count;
      continue;
    }
    // (F_ij + 0.2 F_ji) / (1.2 (n_i + 30)), times 5 above and below so that ties stay exact.
    weights[{i, j}] = 5 * count + At(f, {j, i});
    weights[{j, i}] = 5 * At(f, {j, i}) + count;
  }
  std::map<Id, double> divisors;  // No weight is above 1.
  for (const auto& [pair, weight] : weights) {
    const Id& i = pair.first;
    const double usual = model == Model::kShop ? 6 * 4096.0 * (buyers[i] + 30) : visits[i];
    divisors[i] = std::max({usual, divisors[i], weight});
  }
  for (auto& [pair, weight] : weights) weight /= divisors[pair.first];
  for (const auto& [product, count] : buyers) {
    if (model != Model::kLinks) weights[{product, product}] = 1.0 * count / customers;
  }
}

double Network::Value(const Ids& list) const { return H(Induced(*this, list), sums); }

double Network::WorstCase(const Ids& list, int tau) const {
  std::vector<char> removed(list.size());
  std::fill_n(removed.begin(), std::min<size_t>(tau, list.size()), 1);
  double worst = INFINITY;
  do {
    Ids kept;
    for (size_t i = 0; i < list.size(); ++i) {
      if (removed[i] == 0) kept.push_back(list[i]);
    }
    worst = std::min(worst, Value(kept));
  } while (std::ranges::prev_permutation(removed).found);
  return worst;
}

Ids BestSellers(const Shop& shop, const std::set<Id>& eligible) {
  Ids ids(eligible.begin(), eligible.end());
  std::ranges::stable_sort(ids, std::greater(), [&](const Id& id) { return At(shop.buyers, id); });
  return ids;
}

Answer Personal(const Shop& shop, const Request& request) {
  const auto& [k, tau, algorithm, mode, trials, kind] = request.method;
  Answer answer;
  ScoreProducts(shop, request, answer);
  for (auto& [j, reasons] : answer.because) {
    const Id& target = j;
    std::erase_if(reasons, [&](const Id& i) { return !HasLift(shop, i, target); });
  }
  if (request.eligible.empty()) return answer;
  Ids members(request.eligible.begin(), request.eligible.end());
  std::ranges::stable_sort(members, std::greater(),
                           [&](const Id& id) { return answer.scores[id]; });
  const double p_max = answer.scores[members[0]];
  if (algorithm == Algorithm::kFrequency) members = BestSellers(shop, request.eligible);
  const bool in_order = algorithm == Algorithm::kFrequency || CutByTiers(shop, request, members);
  if (in_order) members.resize(std::min<size_t>(members.size(), k));

  for (const Id& i : members) {
    const std::map<Id, double> row =
        RowOf(shop, i, request.whole_rows ? SIZE_MAX : request.lengths.others);
    for (const Id& j : members) {
      answer.network.weights[{i, j}] = i == j       ? answer.scores[j]
                                       : p_max == 0 ? 0
                                                    : 0.3 * (answer.scores[i] / p_max) * At(row, j);
    }
  }
  const std::set<Id> pool(members.begin(), members.end());
  answer.list = in_order ? members : Trials(answer.network, pool, {k});
  if (algorithm == Algorithm::kRoseNets && !in_order) {
    const Ids two = Trials(answer.network, pool, {tau, k - tau});
    if (answer.network.WorstCase(answer.list, tau) <= answer.network.WorstCase(two, tau) + 1e-14)
      answer.list = two;
  }
  return answer;
}

Ids AlgorithmOne(const Network& network, const std::set<Id>& eligible, const Ids& best_sellers,
                 const std::vector<int>& lengths, bool anchored) {
  Ids list;
  std::set<Id> free = eligible;
  for (const int length : lengths) {
    Ids trial;
    while (std::ssize(trial) < length && !free.empty()) {
      Ids added = Step(network, free, trial, anchored || std::ssize(trial) == length - 1);
      if (added.empty())
        added = {
            *std::ranges::find_if(best_sellers, [&](const Id& id) { return free.contains(id); })};
      for (const Id& id : added) {
        trial.push_back(id);
        list.push_back(id);
        free.erase(id);
      }
    }
  }
  return list;
}

double Optimum(const Network& network, const Ids& products, int k, int tau) {
  Ids order = products;
  std::ranges::sort(order);
  double best = 0;
  do {
    best = std::max(best, network.WorstCase({order.begin(), order.begin() + k}, tau));
    std::reverse(order.begin() + k, order.end());  // Skips the orders of the rest.
  } while (std::ranges::next_permutation(order).found);
  return best;
}

}  // namespace rosenets::reference
