#include "core/select/whole_graph.h"

#include <algorithm>
#include <vector>

#include "absl/container/flat_hash_set.h"

#include "core/select/omega.h"
#include "core/select/rosenets.h"
#include "core/select/worst_case.h"
#include "core/shop/model.h"

namespace rosenets {
namespace {

// `first`, followed by what plain greedy takes in anchored and in paper mode, turn about, until
// there are `count` products or no more.
std::vector<Product> Candidates(Network& network, std::vector<Product> first, int count) {
  const std::vector<Product> anchored = ChooseByEdges(network, Mode::kAnchored, {{count}});
  const std::vector<Product> paper = ChooseByEdges(network, Mode::kPaper, {{count}});
  absl::flat_hash_set<Product> seen(first.begin(), first.end());
  for (size_t place = 0; place < anchored.size(); ++place) {
    for (const Product product : {anchored[place], paper[place]}) {
      if (std::ssize(first) < count && seen.insert(product).second) first.push_back(product);
    }
  }
  return first;
}

// The products that the algorithm works on. All but OMegA start from the first k.
std::vector<Product> Gather(Network& network, const Method& method) {
  if (method.algorithm == Algorithm::kFrequency) return network.Fallbacks(method.k);
  if (method.algorithm == Algorithm::kOmega) {
    std::vector<Product> products = Candidates(network, {}, kMaxCandidates);
    std::ranges::sort(products,
                      [&](Product a, Product b) { return network.FallsBackBefore(a, b); });
    return products;
  }
  std::vector<Product> chosen = ChooseByEdges(network, method.mode, method.TrialLengths());
  if (method.algorithm != Algorithm::kRefined) return chosen;
  return Candidates(network, std::move(chosen), static_cast<int>(PoolSize(method.k)));
}

// If `in_order`, lists keep the order of `products`, so edges that run backward are not looked up.
Pool BuildPool(const Network& network, Utility utility, std::span<const Product> products,
               bool in_order, std::vector<Reasons>& reasons) {
  std::vector<Pool::Member> members;
  members.reserve(products.size());
  for (const Product product : products) {
    members.push_back({product, network.SelfLoop(product)});
  }
  reasons.resize(members.size());
  std::vector<double> from_source(members.size());
  for (const Product source : network.history()) {
    network.Weigh(source, products, from_source.data());
    for (size_t j = 0; j < members.size(); ++j) {
      members[j].alone = WithEdge(utility, members[j].alone, from_source[j]);
      reasons[j].Offer(source, from_source[j]);
    }
  }
  return {&network.ids(), utility, std::move(members),
          [&network, in_order, all = std::vector(products.begin(), products.end())](
              const Pool& /*pool*/, int source, double* weights) {
            const int first = in_order ? source + 1 : 0;
            network.Weigh(all[source], std::span(all).subspan(first), weights + first);
          }};
}

}  // namespace

Answer Solve(Network& network, Utility utility, const Method& method) {
  std::vector<Reasons> reasons;
  const bool reorders =
      method.algorithm == Algorithm::kOmega || method.algorithm == Algorithm::kRefined;
  const Pool pool = BuildPool(network, utility, Gather(network, method), !reorders, reasons);
  Choice choice = Judge(
      pool,
      method.algorithm == Algorithm::kOmega ? ChooseByOmega(pool, method.k) : pool.First(method.k),
      method.tau);
  if (method.algorithm == Algorithm::kRefined) Refine(pool, method.tau, choice.list, choice.worst);

  const List& list = choice.list;
  Answer answer = AnswerWith(pool, choice);
  for (size_t place = 0; place < list.size(); ++place) {
    answer.items[place].score = pool.Worth(list, place);
    reasons[list[place]].WriteTo(answer.items[place]);
  }
  return answer;
}

Pool PoolOf(const Network& network, Utility utility, std::span<const Product> products) {
  std::vector<Reasons> unused;
  return BuildPool(network, utility, products, /*in_order=*/false, unused);
}

}  // namespace rosenets
