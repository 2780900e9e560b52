#include "client/import/text/xml_parser.h"

#include <expat.h>

#include "fmt/format.h"

#include "client/import/text/expat_compat.h"
#include "core/base/status_macros.h"

namespace rosenets {
namespace {

std::string_view LocalName(std::string_view name) { return name.substr(name.find(':') + 1); }

}  // namespace

absl::Status DamagedXml(std::string_view cause) {
  return absl::InvalidArgumentError(fmt::format("it is damaged ({})", cause));
}

absl::Status XmlTooLarge() {
  return absl::InvalidArgumentError(
      fmt::format("it unpacks to more than the limit of {} GiB", kMaxUnpackedBytes >> 30));
}

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (LocalName(pair[0]) == name) return pair[1];
  }
  return "";
}

XmlParser::XmlParser(Source source, Handlers handlers, const char* encoding)
    : source_(std::move(source)),
      handlers_(std::move(handlers)),
      parser_(XML_ParserCreate(encoding)) {
  XML_SetUserData(parser_, this);
  XML_SetStartElementHandler(parser_, [](void* data, const char* name, const char** pairs) {
    auto& self = *static_cast<XmlParser*>(data);
    self.text_.clear();
    self.Check(self.depth_ < kMaxXmlDepth
                   ? self.handlers_.start(self.BeginTag(name), XmlAttributes(pairs))
                   : absl::InvalidArgumentError(fmt::format(
                         "its XML is nested past the limit of {} levels", kMaxXmlDepth)));
    ++self.depth_;
  });
  XML_SetEndElementHandler(parser_, [](void* data, const char* name) {
    auto& self = *static_cast<XmlParser*>(data);
    --self.depth_;
    const std::string_view local = self.BeginTag(name);
    if (self.handlers_.end) self.Check(self.handlers_.end(local, self.text_));
    self.text_.clear();
  });
  XML_SetCharacterDataHandler(parser_, [](void* data, const char* text, int size) {
    static_cast<XmlParser*>(data)->text_.append(text, size);
  });
  // Only a document type can declare entities, which could expand without end.
  XML_SetStartDoctypeDeclHandler(
      parser_, [](void* data, const char*, const char*, const char*, int) {
        static_cast<XmlParser*>(data)->Check(DamagedXml("its XML declares a document type"));
      });
}

XmlParser::~XmlParser() { XML_ParserFree(parser_); }

std::string_view XmlParser::BeginTag(std::string_view name) {
  bytes_at_last_tag_ = bytes_;
  has_prefix_ = LocalName(name) != name;
  return LocalName(name);
}

uint64_t XmlParser::line() const { return XmlLineNumber(parser_); }

void XmlParser::Check(const absl::Status& status) {
  if (status.ok() || !status_.ok()) return;
  status_ = status;
  XML_StopParser(parser_, /*resumable=*/XML_FALSE);
}

void XmlParser::Pause() {
  XML_ParsingStatus state;
  XML_GetParsingStatus(parser_, &state);
  if (state.parsing == XML_PARSING) XML_StopParser(parser_, /*resumable=*/XML_TRUE);
}

absl::StatusOr<bool> XmlParser::Advance() {
  XML_ParsingStatus state;
  XML_GetParsingStatus(parser_, &state);
  if (state.parsing == XML_FINISHED) return false;
  XML_Status result = XML_STATUS_OK;
  if (state.parsing == XML_SUSPENDED) {
    result = XML_ResumeParser(parser_);
  } else {
    if (bytes_ - bytes_at_last_tag_ > kMaxXmlTokenBytes) {
      return absl::InvalidArgumentError(fmt::format(
          "a text or a tag in it is past the limit of {} MiB", kMaxXmlTokenBytes >> 20));
    }
    if (unparsed_.empty()) {
      ASSIGN_OR_RETURN(unparsed_, source_());
    }
    const std::string_view piece = unparsed_.substr(0, 32 << 10);
    unparsed_.remove_prefix(piece.size());
    if ((bytes_ += piece.size()) > kMaxUnpackedBytes) return XmlTooLarge();
    result =
        XML_Parse(parser_, piece.data(), static_cast<int>(piece.size()), piece.empty() ? 1 : 0);
  }
  if (!status_.ok()) return status_;
  if (result == XML_STATUS_ERROR) return DamagedXml(XML_ErrorString(XML_GetErrorCode(parser_)));
  return true;
}

absl::Status XmlParser::Finish() {
  for (bool more = true; more;) {
    ASSIGN_OR_RETURN(more, Advance());
  }
  return absl::OkStatus();
}

}  // namespace rosenets
