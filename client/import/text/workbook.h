// Reads the sheets of an Excel workbook (.xlsx).
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "client/import/text/temporary_file.h"
#include "client/import/text/text_list.h"
#include "client/import/text/xml_parser.h"

struct zip;

namespace rosenets {

// A cell's display format, as far as it changes what the stored number means.
struct NumberFormat {
  static NumberFormat BuiltIn(uint32_t id);
  // Parses a format code such as yyyy-mm-dd or 00000.
  static NumberFormat FromCode(std::string_view code);

  // Formats a stored number: a date in ISO 8601, an id with the leading zeros that it is displayed
  // with, and any other number without floating-point noise. Days count from 1900, or from 1904 if
  // `from_1904` is set.
  std::string Show(const std::string& stored, bool from_1904) const;

  bool is_time = false;
  uint8_t digits = 0;
};

// An open workbook. Its errors name the file and say what to do.
class Workbook {
 public:
  static constexpr size_t kMaxEntries = 100'000;  // Of sheets, of links, and of formats.

  // One sheet's rows. Line breaks within a cell become spaces. A sheet must not outlive its
  // workbook.
  class Sheet {
   public:
    // Moves to the next row that the sheet stores, or returns false at the end.
    absl::StatusOr<bool> Next();
    uint64_t line() const { return rows_; }
    // At least as many as any row above has, unless the row is empty.
    const std::vector<std::string>& cells() const { return cells_; }
    double fraction_read() const {
      return static_cast<double>(xml_->bytes_read()) / static_cast<double>(xml_size_ + 1);
    }

   private:
    friend class Workbook;
    explicit Sheet(const Workbook* book) : book_(*book) {}

    absl::Status Start(std::string_view element, XmlAttributes attributes);
    absl::Status End(std::string_view element, std::string_view text);
    absl::StatusOr<std::string> ShowCell() const;
    absl::Status EndCell();
    absl::Status EndRow();

    const Workbook& book_;
    std::unique_ptr<XmlParser> xml_;
    uint64_t xml_size_ = 0;
    uint64_t bytes_ = 0;
    uint64_t rows_ = 0;
    size_t width_ = 0;
    std::vector<std::string> cells_;
    size_t row_bytes_ = 0;
    bool row_ended_ = false;
    size_t column_ = 0;  // Of the open cell, from 1.
    std::string type_;
    uint64_t style_ = 0;
    std::string value_;
    bool phonetic_ = false;
  };

  // `archive` holds the bytes of the file called `name`.
  static absl::StatusOr<std::unique_ptr<Workbook>> Open(const std::string& name,
                                                        TemporaryFile archive);
  ~Workbook();

  // The names of the sheets, of which there is at least one. Hidden sheets and charts are left out.
  const std::vector<std::string>& sheets() const { return sheets_; }
  absl::StatusOr<std::unique_ptr<Sheet>> OpenSheet(size_t number) const;

 private:
  struct Link {
    std::string type;  // The last word of its address.
    std::string part;
  };
  using Links = std::map<std::string, Link>;

  Workbook() = default;

  absl::Status Load();
  // Sets `size` to the unpacked size that the archive states.
  absl::StatusOr<XmlParser::Source> OpenPart(const std::string& part, uint64_t& size) const;
  absl::Status Parse(const std::string& part, XmlParser::Handlers handlers) const;
  absl::StatusOr<Links> ReadLinks(const std::string& part) const;
  absl::Status ReadSheetNames(const std::string& part, const Links& links);
  absl::Status ReadStyles(const std::string& part);
  absl::Status ReadStrings(const std::string& part);
  absl::Status Explain(const absl::Status& fault) const;

  std::string name_;
  zip* archive_ = nullptr;
  std::vector<std::string> sheets_;
  std::vector<std::string> sheet_parts_;
  std::vector<NumberFormat> styles_;
  TextList strings_;
  bool from_1904_ = false;
};

}  // namespace rosenets
