#include "core/score/position_index.h"

#include <numeric>

#include "tests/harness/checks.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

void ExpectMatchesAPlainSearch(PositionIndex::Path path) {
  struct Entry {
    Product product;
  };
  Random random(1);
  PositionIndex::Table table(3'000);  // Several products share each bit of the sieve.
  std::vector<Product> products(table.size());
  std::iota(products.begin(), products.end(), 0);
  for (size_t length = 0; length <= Constants::kHeadEdges; ++length) {
    random.Shuffle(products);
    std::vector<Row::HeadEdge> head;
    while (head.size() < length)
      head.push_back({products[head.size()], UINT32_MAX - random.Below(1 << 30)});
    std::vector<Entry> entries(random.Below(PoolSize(kMaxK) + 1));
    const int skipped = random.Below(length + 1);
    for (size_t i = 0; i < entries.size(); ++i) entries[i] = {products[skipped + i]};

    std::array<double, 1 + PositionIndex::kMost> strengths{};
    PositionIndex places(table);
    for (const Entry& entry : entries) places.Add(entry.product);
    places.Match(head, strengths.data(), path);
    for (size_t i = 0; i < entries.size(); ++i) {
      const auto edge = std::ranges::find(head, entries[i].product, &Row::HeadEdge::target);
      ASSERT_EQ(strengths[1 + i], edge == head.end() ? 0 : edge->strength) << length;
    }
  }
  EXPECT_EQ(std::ranges::count(table, 0), table.size());
}

TEST(PositionIndex, ThePortablePathFindsWhatAPlainSearchFinds) {
  ExpectMatchesAPlainSearch(PositionIndex::Path::kPortable);
}

TEST(PositionIndex, TheVectorPathFindsWhatAPlainSearchFinds) {
  if (PositionIndex::FastestPath() != PositionIndex::Path::kAvx512)
    GTEST_SKIP() << "This processor lacks AVX-512.";
  ExpectMatchesAPlainSearch(PositionIndex::Path::kAvx512);
}

}  // namespace
}  // namespace rosenets
