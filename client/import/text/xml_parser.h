// Streams untrusted XML through Expat, with limits on its size and nesting. It expands no entities.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

struct XML_ParserStruct;

namespace rosenets {

inline constexpr uint64_t kMaxUnpackedBytes = uint64_t{4} << 30;  // Of one document.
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

// Parses one document. Its own errors are InvalidArgument, with a clause that says why.
class XmlParser {
 public:
  // Returns the next bytes, which stay valid until the next call, or none at the end.
  using Source = std::function<absl::StatusOr<std::string_view>()>;
  // Names have no namespace prefix.
  struct Handlers {
    std::function<absl::Status(std::string_view name, XmlAttributes attributes)> start;
    // Optional. `text` is the character data since the previous tag.
    std::function<absl::Status(std::string_view name, std::string_view text)> end;
  };

  // `encoding`, unless it is null, overrides the one that the document declares.
  XmlParser(Source source, Handlers handlers, const char* encoding = nullptr);
  ~XmlParser();
  XmlParser(const XmlParser&) = delete;
  XmlParser& operator=(const XmlParser&) = delete;

  // Parses the next piece. Returns false once everything is parsed.
  absl::StatusOr<bool> Advance();
  // Parses all that is left.
  absl::Status Finish();
  // A handler may call this to make Advance() return early.
  void Pause();

  // In a handler: how many elements enclose the current one, and whether its name has a prefix.
  int depth() const { return depth_; }
  bool has_prefix() const { return has_prefix_; }
  uint64_t line() const;
  uint64_t bytes_read() const { return bytes_; }

 private:
  std::string_view BeginTag(std::string_view name);
  void Check(const absl::Status& status);

  Source source_;
  Handlers handlers_;
  XML_ParserStruct* parser_;
  std::string_view unparsed_;
  uint64_t bytes_ = 0;
  uint64_t bytes_at_last_tag_ = 0;
  int depth_ = 0;
  bool has_prefix_ = false;
  std::string text_;
  absl::Status status_;
};

// The errors for a document that cannot be parsed, and for one past kMaxUnpackedBytes.
absl::Status DamagedXml(std::string_view cause);
absl::Status XmlTooLarge();

}  // namespace rosenets
