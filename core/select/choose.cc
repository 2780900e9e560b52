#include "core/select/choose.h"

#include "core/select/omega.h"
#include "core/select/rosenets.h"
#include "core/select/worst_case.h"

namespace rosenets {

Choice Choose(const Pool& pool, const Method& method, bool or_first) {
  switch (method.algorithm) {
    case Algorithm::kRoseNets:
      return ChooseByRoseNets(pool, method, or_first);
    case Algorithm::kRefined: {
      Choice choice = ChooseByRoseNets(pool, method, or_first);
      Refine(pool, method.tau, choice.list, choice.worst);
      return choice;
    }
    case Algorithm::kSequence:
      return Judge(pool, ChooseInTrials(pool, method.TrialLengths()), method.tau);
    case Algorithm::kOmega:
      return Judge(pool, ChooseByOmega(pool, method.k), method.tau);
    case Algorithm::kTopK:
    case Algorithm::kFrequency:
    case Algorithm::kMostBought:
    case Algorithm::kCooccurrence:
    case Algorithm::kCoViews:
    case Algorithm::kWithoutEvents:
      break;
  }
  return Judge(pool, pool.First(method.k), method.tau);
}

}  // namespace rosenets
