#include "client/import/text/text_list.h"

#include <unistd.h>

#include <array>

#include "core/base/status_macros.h"

namespace rosenets {
namespace {

using TextPlace = std::array<uint64_t, 2>;

absl::Status ReadAt(FILE* file, uint64_t offset, void* bytes, size_t size) {
  const bool whole =
      fflush(file) == 0 && pread(fileno(file), bytes, size, offset) == static_cast<ssize_t>(size);
  return whole ? absl::OkStatus() : TemporaryFileFailure();
}

}  // namespace

absl::Status TextList::Add(std::string_view text) {
  ++size_;
  if (bytes_.size() + ends_.size() * sizeof(uint32_t) < memory_) {
    ends_.push_back(bytes_.append(text).size());
    return absl::OkStatus();
  }
  if (places_ == nullptr) {
    ASSIGN_OR_RETURN(texts_, OpenTemporaryFile());
    ASSIGN_OR_RETURN(places_, OpenTemporaryFile());
  }
  const TextPlace place = {bytes_on_disk_, text.size()};
  bytes_on_disk_ += text.size();
  const bool written = fwrite(text.data(), 1, text.size(), texts_.get()) == text.size() &&
                       fwrite(&place, sizeof place, 1, places_.get()) == 1;
  return written ? absl::OkStatus() : TemporaryFileFailure();
}

absl::StatusOr<std::string> TextList::At(uint64_t number) const {
  if (number < ends_.size()) {
    const uint32_t start = number == 0 ? 0 : ends_[number - 1];
    return bytes_.substr(start, ends_[number] - start);
  }
  TextPlace place;
  RETURN_IF_ERROR(
      ReadAt(places_.get(), (number - ends_.size()) * sizeof place, &place, sizeof place));
  std::string text(place[1], '\0');
  RETURN_IF_ERROR(ReadAt(texts_.get(), place[0], text.data(), text.size()));
  return text;
}

}  // namespace rosenets
