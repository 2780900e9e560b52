// Keeps the similarity index that readers see up to date with the catalog and the sold products.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "core/base/background_value.h"
#include "core/base/mutex.h"
#include "core/graph/graph.h"
#include "core/score/similarity_index.h"

namespace rosenets {

// The index is rebuilt in the background. Thread-safe.
class SimilarityPublisher {
 public:
  // `ids` must outlive this.
  SimilarityPublisher(Epochs* epochs, const ProductIds* ids)
      : ids_(ids), index_(epochs, "similarity") {}

  const SimilarityIndex& Get(const Epochs::Guard& guard) const { return index_.Get(guard); }
  void Await() { index_.Await(); }

  // Call it when a product is added, or a title, a category or a parent has changed.
  void SetCatalog(std::shared_ptr<const Catalog> catalog) {
    const MutexLock lock(mutex_);
    catalog_ = std::move(catalog);
    Rebuild();
  }

  // Whether the index has neighbours, which take time and memory, and which only a scorer needs.
  void SetNeighbours(bool wanted) {
    const MutexLock lock(mutex_);
    if (std::exchange(with_neighbours_, wanted) != wanted) Rebuild();
  }

  // Call it with every version of the graph, from one thread at a time.
  void SetGraph(const Graph& graph) {
    if (std::exchange(sold_digest_, graph.sold_digest()) == graph.sold_digest()) return;
    auto names =
        std::make_shared<const Names>(SimilarityIndex::NamesAmong(graph.best_sellers(), *ids_));
    const MutexLock lock(mutex_);
    if (names->empty() && names_->empty()) return;
    names_ = std::move(names);
    Rebuild();
  }

 private:
  using Names = std::vector<Product>;

  void Rebuild() ROSENETS_HOLDS(mutex_) {
    index_.Update([ids = ids_, catalog = catalog_, names = names_,
                   with_neighbours = with_neighbours_](absl::FunctionRef<bool()> wanted) {
      return SimilarityIndex::Build(*catalog, *ids, *names, with_neighbours, wanted);
    });
  }

  const ProductIds* ids_;
  uint64_t sold_digest_ = 0;
  Mutex mutex_;
  std::shared_ptr<const Catalog> catalog_ ABSL_GUARDED_BY(mutex_) = std::make_shared<Catalog>();
  std::shared_ptr<const Names> names_ ABSL_GUARDED_BY(mutex_) = std::make_shared<Names>();
  bool with_neighbours_ ABSL_GUARDED_BY(mutex_) = false;
  BackgroundValue<SimilarityIndex> index_;
};

}  // namespace rosenets
