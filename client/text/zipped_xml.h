// Streams XML out of a zip archive, through libzip and Expat.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

struct XML_ParserStruct;
struct zip;
struct zip_file;

namespace rosenets {

inline constexpr uint64_t kMaxUnpackedBytes = uint64_t{4} << 30;  // Of one part.
inline constexpr int kMaxXmlDepth = 64;
inline constexpr size_t kMaxXmlTokenBytes = size_t{1} << 20;  // A tag, a comment or a text.

// An element's attributes. Their names have no namespace prefix.
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}
  // Empty if it is absent.
  std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

// Parses one file of an archive. Its own errors are InvalidArgument, with a clause that says why.
class ZippedXml {
 public:
  struct Handlers {
    std::function<absl::Status(std::string_view name, XmlAttributes attributes)> start;
    // Optional. `text` is the character data since the previous tag.
    std::function<absl::Status(std::string_view name, std::string_view text)> end;
  };

  static absl::StatusOr<std::unique_ptr<ZippedXml>> Open(zip* archive, const std::string& part,
                                                         Handlers handlers);
  ~ZippedXml();

  // Parses the next piece. Returns false once everything is parsed.
  absl::StatusOr<bool> Advance();
  // A handler may call this to make Advance() return early.
  void Pause();
  double fraction_read() const {
    return static_cast<double>(bytes_) / static_cast<double>(size_ + 1);
  }

 private:
  ZippedXml() = default;

  void Listen();
  void Check(const absl::Status& status);

  Handlers handlers_;
  zip_file* file_ = nullptr;
  XML_ParserStruct* parser_ = nullptr;
  uint64_t size_ = 0;
  uint64_t bytes_ = 0;
  uint64_t bytes_at_last_tag_ = 0;
  int depth_ = 0;
  std::string text_;
  absl::Status status_;
};

}  // namespace rosenets
