#include "client/import/text/workbook.h"

#include <unistd.h>
#include <zip.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/time/civil_time.h"
#include "fmt/format.h"
#include "re2/re2.h"

#include "client/import/text/cells.h"
#include "client/import/text/csv.h"
#include "core/base/status_macros.h"

namespace rosenets {
namespace {

constexpr size_t kLongestName = 512;
constexpr uint64_t kLastRow = 1 << 20;  // Excel's.

// Zero if it is none.
uint64_t WholeNumber(std::string_view text) {
  uint64_t number = 0;
  return absl::SimpleAtoi({text.data(), text.size()}, &number) ? number : 0;
}

absl::Status CheckEntries(size_t count) {
  if (count <= Workbook::kMaxEntries) return absl::OkStatus();
  return absl::InvalidArgumentError(fmt::format(
      "it has more than the limit of {} sheets, links or formats", Workbook::kMaxEntries));
}

// A text with several fonts comes in runs.
absl::Status AppendRun(std::string_view run, std::string& text) {
  if (run.find("_x00") == std::string_view::npos) {
    text += run;
  } else {
    text += absl::StrReplaceAll(
        {run.data(), run.size()},
        {{"_x000D_", ""}, {"_x000A_", "\n"}, {"_x0009_", "\t"}, {"_x005F_", "_"}});
  }
  if (text.size() <= kMaxCellBytes) return absl::OkStatus();
  return absl::InvalidArgumentError(
      fmt::format("a cell is past the limit of {} MiB", kMaxCellBytes >> 20));
}

}  // namespace

NumberFormat NumberFormat::BuiltIn(uint32_t id) {
  // ECMA-376 part 1, 18.8.30. Those from 27 to 36 and from 50 on are East Asian.
  return {.is_time = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) ||
                     (id >= 50 && id <= 58)};
}

NumberFormat NumberFormat::FromCode(std::string_view code) {
  constexpr size_t kMostDigits = 30;
  if (code.size() <= kMostDigits && code.find_first_not_of('0') == std::string_view::npos)
    return {.digits = static_cast<uint8_t>(code.size())};
  static const RE2 literal(R"("[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general|standard))");
  std::string bare(code);
  RE2::GlobalReplace(&bare, literal, "");
  return {.is_time = bare.find_first_of("dmyhsDMYHS") != std::string::npos};
}

std::string NumberFormat::Show(const std::string& stored, bool from_1904) const {
  constexpr double kLastDay = 2'958'465;  // The end of 9999.
  double value = 0;
  if (!absl::SimpleAtod(stored, &value) || !std::isfinite(value)) return stored;
  if (is_time && value >= 0 && value <= kLastDay) {
    const absl::CivilSecond time =
        (from_1904 ? absl::CivilSecond(1904, 1, 1) : absl::CivilSecond(1899, 12, 30)) +
        std::llround(value * 86'400);
    std::string clock = fmt::format("{:02}:{:02}:{:02}", time.hour(), time.minute(), time.second());
    if (value < 1) return clock;
    const std::string day = absl::FormatCivilTime(absl::CivilDay(time));
    return clock == "00:00:00" ? day : day + " " + clock;
  }
  if (std::abs(value) < 1e15 && value == std::floor(value))
    return fmt::format("{:0{}}", static_cast<int64_t>(value), std::max<int>(digits, 1));
  if (stored.find_first_not_of("0123456789") == std::string::npos) return stored;
  return fmt::format("{:.15G}", value);  // A spreadsheet keeps 15 digits.
}

absl::StatusOr<std::unique_ptr<Workbook>> Workbook::Open(const std::string& name,
                                                         TemporaryFile archive) {
  std::unique_ptr<Workbook> book(new Workbook);
  book->name_ = name;
  if (fflush(archive.get()) != 0) return TemporaryFileFailure();
  const int descriptor = dup(fileno(archive.get()));
  book->archive_ = zip_fdopen(descriptor, 0, nullptr);
  if (book->archive_ == nullptr) {
    close(descriptor);
    return book->Explain(absl::InvalidArgumentError("it is damaged or cut short"));
  }
  if (zip_name_locate(book->archive_, "_rels/.rels", ZIP_FL_NOCASE) < 0) {
    return absl::InvalidArgumentError(
        name +
        " is a zip archive, but no Excel workbook. Unpack it; or, if it is a spreadsheet, "
        "save it as .xlsx or CSV.");
  }
  RETURN_IF_ERROR(book->Explain(book->Load()));
  return book;
}

Workbook::~Workbook() {
  if (archive_ != nullptr) zip_discard(archive_);
}

absl::Status Workbook::Explain(const absl::Status& fault) const {
  if (!absl::IsInvalidArgument(fault)) return fault;
  return absl::InvalidArgumentError(
      fmt::format("{} cannot be read as a workbook: {}. Export it again, or save it as CSV.", name_,
                  std::string(fault.message())));
}

absl::Status Workbook::Load() {
  ASSIGN_OR_RETURN(const Links roots, ReadLinks(""));
  const auto main = std::ranges::find_if(
      roots, [](const auto& link) { return link.second.type == "officeDocument"; });
  if (main != roots.end()) {
    ASSIGN_OR_RETURN(const Links links, ReadLinks(main->second.part));
    RETURN_IF_ERROR(ReadSheetNames(main->second.part, links));
    std::map<std::string, std::string> parts;
    for (const auto& [id, link] : links) parts[link.type] = link.part;
    if (parts.contains("styles")) RETURN_IF_ERROR(ReadStyles(parts["styles"]));
    // Some writers link to strings that they never wrote.
    if (zip_name_locate(archive_, parts["sharedStrings"].c_str(), ZIP_FL_NOCASE) >= 0)
      RETURN_IF_ERROR(ReadStrings(parts["sharedStrings"]));
  }
  return sheets_.empty() ? absl::InvalidArgumentError("it has no sheet") : absl::OkStatus();
}

absl::StatusOr<XmlParser::Source> Workbook::OpenPart(const std::string& part,
                                                     uint64_t& size) const {
  zip_stat_t info;
  zip_file* opened = nullptr;
  if (zip_stat(archive_, part.c_str(), ZIP_FL_NOCASE, &info) != 0 ||
      (opened = zip_fopen_index(archive_, info.index, 0)) == nullptr) {
    return DamagedXml(zip_strerror(archive_));
  }
  const std::shared_ptr<zip_file> file(opened, zip_fclose);
  if ((size = info.size) > kMaxUnpackedBytes) return XmlTooLarge();
  return [file, chunk = std::string(32 << 10, '\0')]() mutable -> absl::StatusOr<std::string_view> {
    const zip_int64_t count = zip_fread(file.get(), chunk.data(), chunk.size());
    if (count < 0) return DamagedXml(zip_file_strerror(file.get()));
    return std::string_view(chunk.data(), count);
  };
}

absl::Status Workbook::Parse(const std::string& part, XmlParser::Handlers handlers) const {
  uint64_t size = 0;
  ASSIGN_OR_RETURN(XmlParser::Source source, OpenPart(part, size));
  return XmlParser(std::move(source), std::move(handlers)).Finish();
}

absl::StatusOr<Workbook::Links> Workbook::ReadLinks(const std::string& part) const {
  const std::filesystem::path path(part);
  Links links;
  const auto start = [&](std::string_view element, XmlAttributes attributes) {
    const std::string_view type = attributes["Type"];
    const std::string_view target = attributes["Target"];
    if (element != "Relationship" ||
        type.size() + target.size() + attributes["Id"].size() > kLongestName)
      return absl::OkStatus();
    links[std::string(attributes["Id"])] = {
        std::string(type.substr(type.rfind('/') + 1)),
        (path.parent_path() / target).lexically_normal().relative_path()};
    return CheckEntries(links.size());
  };
  RETURN_IF_ERROR(
      Parse(path.parent_path() / "_rels" / (path.filename().string() + ".rels"), {start}));
  return links;
}

absl::Status Workbook::ReadSheetNames(const std::string& part, const Links& links) {
  return Parse(part, {[&](std::string_view element, XmlAttributes attributes) {
                 if (element == "workbookPr")
                   from_1904_ |= attributes["date1904"] == "1" || attributes["date1904"] == "true";
                 const auto link = links.find(std::string(attributes["id"]));
                 const bool is_hidden = IsOneOf(attributes["state"], "hidden veryHidden");
                 if (element == "sheet" && link != links.end() &&
                     link->second.type == "worksheet" && !is_hidden &&
                     attributes["name"].size() <= kLongestName) {
                   sheets_.emplace_back(attributes["name"]);
                   sheet_parts_.push_back(link->second.part);
                 }
                 return CheckEntries(sheets_.size());
               }});
}

absl::Status Workbook::ReadStyles(const std::string& part) {
  std::map<uint64_t, NumberFormat> custom;
  bool of_cells = false;  // Named styles have the same elements.
  const auto start = [&](std::string_view element, XmlAttributes attributes) {
    const uint64_t id = WholeNumber(attributes["numFmtId"]);
    of_cells |= element == "cellXfs";
    if (element == "numFmt") custom[id] = NumberFormat::FromCode(attributes["formatCode"]);
    if (element == "xf" && of_cells)
      styles_.push_back(custom.contains(id) ? custom[id] : NumberFormat::BuiltIn(id));
    return CheckEntries(std::max(custom.size(), styles_.size()));
  };
  const auto end = [&](std::string_view element, std::string_view /*text*/) {
    of_cells &= element != "cellXfs";
    return absl::OkStatus();
  };
  return Parse(part, {start, end});
}

absl::Status Workbook::ReadStrings(const std::string& part) {
  std::string runs;
  bool phonetic = false;
  const auto start = [&](std::string_view element, XmlAttributes /*attributes*/) {
    phonetic |= element == "rPh";
    return absl::OkStatus();
  };
  const auto end = [&](std::string_view element, std::string_view text) {
    phonetic &= element != "rPh";
    if (element == "t" && !phonetic) return AppendRun(text, runs);
    return element == "si" ? strings_.Add(std::exchange(runs, {})) : absl::OkStatus();
  };
  return Parse(part, {start, end});
}

absl::StatusOr<std::unique_ptr<Workbook::Sheet>> Workbook::OpenSheet(size_t number) const {
  std::unique_ptr<Sheet> sheet(new Sheet(this));
  absl::StatusOr<XmlParser::Source> source = OpenPart(sheet_parts_[number], sheet->xml_size_);
  if (!source.ok()) return Explain(source.status());
  sheet->xml_ = std::make_unique<XmlParser>(
      *std::move(source), XmlParser::Handlers{std::bind_front(&Sheet::Start, sheet.get()),
                                              std::bind_front(&Sheet::End, sheet.get())});
  return sheet;
}

absl::StatusOr<bool> Workbook::Sheet::Next() {
  cells_.clear();
  row_bytes_ = 0;
  for (row_ended_ = false; !row_ended_;) {
    const absl::StatusOr<bool> more = xml_->Advance();
    if (!more.ok()) return book_.Explain(more.status());
    if (!*more) break;
  }
  return row_ended_;
}

absl::Status Workbook::Sheet::Start(std::string_view element, XmlAttributes attributes) {
  if (element == "c") {
    size_t column = 0;
    for (const char letter : attributes["r"].substr(0, 4)) {
      if (letter >= 'A' && letter <= 'Z') column = 26 * column + (letter - 'A' + 1);
    }
    if (column != 0 && column <= column_)
      return absl::InvalidArgumentError(
          fmt::format("row {} has its cells out of order", rows_ + 1));
    column_ = std::max(column, column_ + 1);
    type_ = attributes["t"];
    style_ = WholeNumber(attributes["s"]);
    value_.clear();
  } else if (element == "row") {
    const uint64_t number = std::min(WholeNumber(attributes["r"]), kLastRow);
    if (number > rows_ + 1) rows_ = number - 1;
    column_ = 0;
  }
  phonetic_ |= element == "rPh";
  return absl::OkStatus();
}

absl::Status Workbook::Sheet::End(std::string_view element, std::string_view text) {
  phonetic_ &= element != "rPh";
  if (element == "v" || (element == "t" && !phonetic_)) return AppendRun(text, value_);
  if (element == "c" && !value_.empty()) return EndCell();
  return element == "row" ? EndRow() : absl::OkStatus();
}

absl::StatusOr<std::string> Workbook::Sheet::ShowCell() const {
  if (type_ == "s") {
    if (WholeNumber(value_) < book_.strings_.size()) return book_.strings_.At(WholeNumber(value_));
    return absl::InvalidArgumentError(fmt::format("row {} names a text that it lacks", rows_ + 1));
  }
  if (type_ == "b") return value_ == "0" ? "FALSE" : "TRUE";
  if (!type_.empty() && type_ != "n") return value_;
  return (style_ < book_.styles_.size() ? book_.styles_[style_] : NumberFormat())
      .Show(value_, book_.from_1904_);
}

absl::Status Workbook::Sheet::EndCell() {
  ASSIGN_OR_RETURN(std::string text, ShowCell());
  if (column_ > kMaxCells || (row_bytes_ += text.size()) > kMaxLineBytes) {
    return absl::InvalidArgumentError(fmt::format("row {} is past the limit of {} cells or {} MiB",
                                                  rows_ + 1, kMaxCells, kMaxLineBytes >> 20));
  }
  std::ranges::replace_if(
      text, [](char byte) { return byte == '\n' || byte == '\r'; }, ' ');
  cells_.resize(column_);
  cells_.back() = Trim(text);
  value_.clear();
  return absl::OkStatus();
}

// A workbook leaves empty cells out, but a short row is a fault.
absl::Status Workbook::Sheet::EndRow() {
  width_ = std::max(width_, cells_.size());
  if (!cells_.empty()) cells_.resize(width_);
  bytes_ += row_bytes_ + cells_.size();
  ++rows_;
  row_ended_ = true;
  if (bytes_ > kMaxUnpackedBytes) {  // Shared strings can make it far larger than its XML.
    return absl::InvalidArgumentError(
        fmt::format("its cells hold more than the limit of {} GiB", kMaxUnpackedBytes >> 30));
  }
  xml_->Pause();
  return absl::OkStatus();
}

}  // namespace rosenets
