#include "core/graph/visitors.h"

#include <memory>
#include <utility>

namespace rosenets {

Visitors::Visitors(Epochs* epochs) : epochs_(epochs) {
  while (shards_.size() < kShards) shards_.emplace_back(epochs);
}

Visitors::~Visitors() {
  for (const SharedIndex<Visitor>& shard : shards_) shard.ForEach(std::default_delete<Visitor>());
}

std::span<const HeldEvent> Visitors::Of(const CustomerKey& key) const {
  const Visitor* visitor = shards_[ShardOf(key)].Find(key, Customer::Hash(key));
  return visitor == nullptr ? std::span<const HeldEvent>() : visitor->events;
}

void Visitors::ForEach(
    absl::FunctionRef<void(const CustomerKey&, std::span<const HeldEvent>)> visit) const {
  for (const SharedIndex<Visitor>& shard : shards_) {
    const Epochs::Guard guard(*epochs_);
    shard.ForEach([&](const Visitor* visitor) { visit(visitor->id, visitor->events); });
  }
}

void Visitors::Apply(Changes changes) {
  if (changes.empty()) return;
  auto replaced = std::make_shared<std::vector<std::unique_ptr<Visitor>>>();
  size_t replaced_bytes = 0;
  for (auto& change : changes) {
    const CustomerKey& key = change.first;
    std::vector<HeldEvent>& events = change.second;
    events.shrink_to_fit();
    SharedIndex<Visitor>& shard = shards_[ShardOf(key)];
    Visitor* old = shard.Find(key, Customer::Hash(key));
    events_ += events.size();
    if (old == nullptr) {
      if (events.empty()) continue;
      shard.Insert(new Visitor{key, std::move(events)});
      ++size_;
      continue;
    }
    if (events.empty()) {
      shard.Erase(old);
      --size_;
    } else {
      shard.Replace(old, new Visitor{key, std::move(events)});
    }
    events_ -= old->events.size();
    replaced_bytes += sizeof(Visitor) + old->events.size() * sizeof(HeldEvent);
    replaced->emplace_back(old);
  }
  epochs_->Retire(std::move(replaced));
  epochs_->CountRetired(replaced_bytes);
  ++version_;
}

void AppendKnown(std::span<const HeldEvent> events, const ProductIds& ids,
                 std::vector<KnownEvent>& known) {
  for (const HeldEvent& event : events) {
    if (const Product product = ids.FindByHash(event.product_hash); product != kUnknownProduct)
      known.push_back({product, event.stamp.type()});
  }
}

}  // namespace rosenets
