// Containers whose copies share every page that neither has changed.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <vector>

namespace rosenets {

// Returns the page for writing, after copying it if it is shared.
//
// Other threads may read and drop copies of a container while one thread changes it, as long as the
// latest copy stays alive. A page that only this container has was then never seen by them.
template <typename Page>
Page& Unshare(std::shared_ptr<Page>& page) {
  if (page == nullptr) page = std::make_shared<Page>();
  if (page.use_count() > 1) page = std::make_shared<Page>(*page);
  return *page;
}

// An array without an end, in which every element is T() until it is edited. A copy costs one
// pointer for each page.
template <typename T, size_t kPageSize = 1024>
class PagedArray {
 public:
  const T& operator[](size_t index) const {
    const Page* page = PageAt(index / kPageSize);
    return page != nullptr ? (*page)[index % kPageSize] : kBlank;
  }

  T& Edit(size_t index) {
    if (pages_.size() <= index / kPageSize) pages_.resize(index / kPageSize + 1);
    return Unshare(pages_[index / kPageSize])[index % kPageSize];
  }

  // Calls visit(index), in ascending order, where the two differ. It skips the pages they share.
  template <typename Visit>
  void ForEachDifference(const PagedArray& other, Visit visit) const {
    for (size_t page = 0; page < std::max(pages_.size(), other.pages_.size()); ++page) {
      if (PageAt(page) == other.PageAt(page)) continue;
      for (size_t index = page * kPageSize; index < (page + 1) * kPageSize; ++index) {
        if ((*this)[index] != other[index]) visit(index);
      }
    }
  }

 private:
  using Page = std::array<T, kPageSize>;

  const Page* PageAt(size_t page) const {
    return page < pages_.size() ? pages_[page].get() : nullptr;
  }

  static inline const T kBlank{};

  std::vector<std::shared_ptr<Page>> pages_;
};

// A sorted list. A place in it is given by a predicate that holds for all elements before it. A
// copy costs one pointer for each page.
template <typename T>
class PagedList {
  using Page = std::vector<T>;

 public:
  class Iterator {
   public:
    explicit Iterator(const std::shared_ptr<Page>* page) : page_(page) {}

    bool operator==(const Iterator&) const = default;
    const T& operator*() const { return (**page_)[index_]; }
    Iterator& operator++() {
      if (++index_ == (*page_)->size()) *this = Iterator(page_ + 1);
      return *this;
    }

   private:
    const std::shared_ptr<Page>* page_;
    size_t index_ = 0;
  };

  Iterator begin() const { return Iterator(pages_.data()); }
  Iterator end() const { return Iterator(pages_.data() + pages_.size()); }
  size_t size() const { return size_; }

  // Returns the element at the place, or null if that is the end.
  template <typename Before>
  const T* Find(Before before) const {
    if (pages_.empty()) return nullptr;
    const Page& page = *pages_[PageOf(before)];
    const auto place = std::ranges::partition_point(page, before);
    return place != page.end() ? &*place : nullptr;
  }

  template <typename Before>
  void Insert(Before before, T value) {
    if (pages_.empty()) pages_.emplace_back();
    const auto at = pages_.begin() + PageOf(before);
    Page& page = Unshare(*at);
    page.insert(std::ranges::partition_point(page, before), std::move(value));
    ++size_;
    if (page.size() < kPageSize) return;
    auto second_half = std::make_shared<Page>(page.begin() + kPageSize / 2, page.end());
    page.resize(kPageSize / 2);
    pages_.insert(at + 1, std::move(second_half));
  }

  // There must be an element at the place.
  template <typename Before>
  void Erase(Before before) {
    const auto at = pages_.begin() + PageOf(before);
    Page& page = Unshare(*at);
    page.erase(std::ranges::partition_point(page, before));
    --size_;
    if (page.empty()) pages_.erase(at);
  }

 private:
  static constexpr size_t kPageSize = 4096 / sizeof(T);

  template <typename Before>
  ptrdiff_t PageOf(Before before) const {
    const auto ends_before = [&](const std::shared_ptr<Page>& page) {
      return before(page->back());
    };
    return std::partition_point(pages_.begin(), pages_.end() - 1, ends_before) - pages_.begin();
  }

  std::vector<std::shared_ptr<Page>> pages_;  // None is empty.
  size_t size_ = 0;
};

}  // namespace rosenets
