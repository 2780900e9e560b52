// The shops that benchmarks run on, as files of sequences.
#pragma once

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iterator>
#include <sstream>
#include <string>
#include <vector>

#include "fmt/format.h"

#include "core/base/hash.h"
#include "tests/harness/memory_shop.h"
#include "tests/reference/random_shop.h"

namespace rosenets {

using Sequences = std::vector<reference::Ids>;  // Customer n is called "cn", as in Baskets().

// At scale 1, the size of Amazon Games, with its history lengths (5 at least, 9 on average, some in
// the hundreds) and its long tail. A purchase is as often as not near the one before.
inline Sequences SyntheticShop(int scale) {
  Random random(scale);
  const int products = 16'859 * scale;
  std::vector<double> popularity;  // Cumulative.
  double total = 0;
  for (int rank = 0; rank < products; ++rank)
    popularity.push_back(total += std::pow(rank + 100, -0.8));
  Sequences sequences(50'546 * scale);
  for (reference::Ids& sequence : sequences) {
    const double length =
        std::min(800.0, 5 + 5.8 * (std::pow(1 - random.Fraction(), -1 / 2.3) - 1));
    ptrdiff_t rank = 0;
    for (int i = 0; i < static_cast<int>(length); ++i) {
      rank = i > 0 && random.OneIn(2)
                 ? (rank + 1 + random.Below(100)) % products
                 : std::ranges::lower_bound(popularity, random.Fraction() * total) -
                       popularity.begin();
      sequence.push_back(std::to_string(rank));
    }
  }
  return sequences;
}

// A year of a grocer: a million orders of twelve lines, by 10,000 customers who mostly buy their
// own forty of the 800 products. Products and orders have ids as long as UUIDs.
inline void WriteGrocer(const std::string& path) {
  Random random(1);
  std::ofstream file(path);
  file << "order,customer,sku,time\n";
  for (int64_t order = 0; order < 1'000'000; ++order) {
    const int customer = random.Below(10'000);
    for (int line = 0; line < 12; ++line) {
      const int product = random.OneIn(20) ? random.Below(1 + random.Below(800))
                                           : Mix(customer, random.Below(40)) % 800;
      file << fmt::format("o{:035},c{},p{:035},{}\n", order, customer, product,
                          1'700'000'000 + 30 * order);
    }
  }
}

// 150,000 orders, of which every third has the customer "unknown" and 15% are returns.
inline void WriteShopWithSharedId(const std::string& path) {
  Random random(1);
  std::ofstream file(path);
  file << "order,customer,sku,quantity,time\n";
  for (int order = 0; order < 150'000; ++order) {
    const std::string customer =
        order % 3 == 0 ? "unknown" : fmt::format("c{}", random.Below(30'000));
    const int quantity = random.Below(100) < 15 ? -1 : 1;
    for (int line = 1 + random.Below(3); line > 0; --line)
      file << fmt::format("{},{},{},{},{}\n", order, customer, random.ProductId(20'000), quantity,
                          1'700'000'000 + 200 * order);
  }
}

// Empty if the file is absent.
inline Sequences ReadSequences(const std::string& path) {
  Sequences sequences;
  std::ifstream file(path);
  for (std::string line, customer; std::getline(file, line);) {
    std::istringstream words(line);
    if (words >> customer)
      sequences.emplace_back(std::istream_iterator<std::string>(words),
                             std::istream_iterator<std::string>());
  }
  return sequences;
}

inline void WriteSequences(const Sequences& sequences, const std::string& path) {
  std::ofstream file(path);
  for (size_t customer = 0; customer < sequences.size(); ++customer) {
    file << 'c' << customer;
    for (const std::string& product : sequences[customer]) file << ' ' << product;
    file << '\n';
  }
}

inline double PurchasesIn(const Sequences& sequences) {
  double purchases = 0;
  for (const reference::Ids& sequence : sequences)
    purchases += static_cast<double>(sequence.size());
  return purchases;
}

// Five words each, some far commoner than others. They tell nothing, but cost what real ones do.
inline std::map<reference::Id, std::string> MadeUpTitles(const Sequences& sequences) {
  std::map<reference::Id, std::string> titles;
  for (const reference::Ids& sequence : sequences) {
    for (const reference::Id& id : sequence) titles.try_emplace(id);
  }
  Random random(1);
  for (auto& [id, title] : titles) {
    for (int word = 0; word < 5; ++word)
      title += " w" + std::to_string(random.Below(1 + random.Below(titles.size() / 2)));
  }
  return titles;
}

}  // namespace rosenets
