#include "core/platforms/json_records.h"

#include <algorithm>
#include <functional>
#include <istream>
#include <streambuf>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "fmt/format.h"
#include "nlohmann/json.hpp"

#include "core/base/status_macros.h"

namespace rosenets {
namespace {

using Json = nlohmann::json;

// Builds what the parser reports. With `on_record`, it hands over a list's elements and keeps none.
class TreeBuilder final : public Json::json_sax_t {  // NOLINT(bugprone-exception-escape)
 public:
  bool null() override { return Scalar(nullptr); }
  bool boolean(bool value) override { return Scalar(value); }
  bool number_integer(int64_t value) override { return Scalar(value); }
  bool number_unsigned(uint64_t value) override { return Scalar(value); }
  bool number_float(double value, const std::string& /*text*/) override { return Scalar(value); }
  bool string(std::string& value) override { return Scalar(value); }
  bool binary(Json::binary_t& /*value*/) override { return false; }
  bool start_object(size_t /*size*/) override { return Open(Json::object()); }
  bool start_array(size_t /*size*/) override { return Open(Json::array()); }
  bool end_object() override { return Close(); }
  bool end_array() override { return Close(); }
  bool key(std::string& name) override {
    key_ = name;
    return true;
  }
  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const Json::exception& error) override {
    const std::string_view what = error.what();
    const auto says = [&](const char* part) { return what.find(part) != std::string_view::npos; };
    status = absl::InvalidArgumentError(says("ill-formed UTF-8") ? "the JSON is not in UTF-8"
                                        : says("unexpected end") || says("missing closing quote")
                                            ? "the JSON is cut short"
                                            : "this is not valid JSON");
    return false;
  }

  std::function<uint64_t()> current_line;
  std::function<absl::Status(const Json&, uint64_t line)> on_record;
  Json root;
  bool had_list = false;
  absl::Status status;

 private:
  Json& Place(Json value) {
    if (on_record && !open_.empty() && open_.back() == list_) record_line_ = current_line();
    if (open_.empty()) return root = std::move(value);
    Json& parent = *open_.back();
    return parent.is_array() ? parent.emplace_back(std::move(value))
                             : parent[key_] = std::move(value);
  }

  bool Scalar(Json value) {
    Place(std::move(value));
    return HandOver();
  }

  bool Open(Json value) {
    if (open_.size() == kMaxJsonDepth) {
      status = absl::InvalidArgumentError(
          fmt::format("the JSON is nested past the limit of {} levels", kMaxJsonDepth));
      return false;
    }
    const bool named =
        open_.size() == 1 && root.is_object() &&
        (key_ == "orders" || key_ == "purchases" || (key_ == "products" && root.empty()));
    const bool may_be_list = on_record && list_ == nullptr && value.is_array() && InWrapper();
    const bool is_list = may_be_list && (open_.empty() || named);
    open_.push_back(&Place(std::move(value)));
    if (may_be_list) list_ = open_.back();
    if (may_be_list) on_trial_ = !is_list;
    had_list |= is_list;
    return true;
  }

  // Whether a value that starts now is inside objects only. An order's own shipments and refunds
  // have lines too, so they are excluded.
  bool InWrapper() const {
    return key_ != "fulfillments" && key_ != "refunds" && key_ != "returns" &&
           std::ranges::all_of(open_, &Json::is_object);
  }

  bool Close() {
    if (open_.back() == list_) list_ = nullptr;
    open_.pop_back();
    return HandOver();
  }

  bool HandOver() {
    if (open_.empty() || open_.back() != list_) return true;
    const Json& record = list_->back();
    if (std::exchange(on_trial_, false) && !record.contains("lines") &&
        !record.contains("line_items") && !(record.contains("product_id") && IsOnlyData())) {
      list_ = nullptr;
      return true;
    }
    had_list = true;
    status = on_record(record, record_line_);
    list_->clear();
    return status.ok();
  }

  bool IsOnlyData() const { return root.size() == 1 && root.contains("data"); }

  std::vector<Json*> open_;
  Json* list_ = nullptr;
  bool on_trial_ = false;  // Whether the first element decides if `list_` holds the records.
  uint64_t record_line_ = 0;
  std::string key_;
};

// Feeds the parser at most a line at a time, so that its line is known. It ends the text at an
// error, and where a record grows past the limit.
class PieceBuffer final : public std::streambuf {
 public:
  explicit PieceBuffer(NextPiece next) : next_(next) {}

  // False at the end.
  bool SkipSpaces() {
    while (sgetc() != traits_type::eof() && absl::ascii_isspace(sgetc())) sbumpc();
    return sgetc() != traits_type::eof();
  }
  void Renew() { bytes_ = 0; }
  uint64_t line() const { return line_; }
  const absl::Status& status() const { return status_; }

 private:
  int_type underflow() override {
    constexpr size_t kStep = 4'096;
    if (rest_.empty() && status_.ok()) {
      const absl::StatusOr<std::string_view> piece = next_();
      status_ = piece.status();
      rest_ = piece.value_or("");
    }
    if (bytes_ > kMaxJsonRecordBytes) {
      status_ = absl::InvalidArgumentError(
          fmt::format("one JSON record is past the limit of {} MiB", kMaxJsonRecordBytes >> 20));
    }
    if (rest_.empty() || !status_.ok()) return traits_type::eof();
    if (part_.ends_with('\n')) ++line_;
    const std::string_view step = rest_.substr(0, kStep);
    part_ = step.substr(0, std::min(step.find('\n'), kStep) + 1);
    rest_.remove_prefix(part_.size());
    bytes_ += part_.size();
    setg(part_.data(), part_.data(), part_.data() + part_.size());
    return traits_type::to_int_type(part_[0]);
  }

  NextPiece next_;
  std::string_view rest_;
  std::string part_;
  size_t bytes_ = 0;
  uint64_t line_ = 1;
  absl::Status status_;
};

}  // namespace

absl::StatusOr<Json> ParseJson(std::string_view text) {
  TreeBuilder builder;
  if (!Json::sax_parse(text, &builder)) return builder.status;
  return std::move(builder.root);
}

bool StartsWithListOfRecords(std::string_view start) {
  TreeBuilder builder;
  builder.current_line = [] { return 0; };
  builder.on_record = [](const Json& /*record*/, uint64_t /*line*/) {
    return absl::CancelledError();
  };
  Json::sax_parse(start, &builder, Json::input_format_t::json, /*strict=*/false);
  return absl::IsCancelled(builder.status);
}

absl::Status ForEachJsonRecord(NextPiece next, uint64_t& line,
                               absl::FunctionRef<absl::Status(const Json&)> visit) {
  PieceBuffer buffer(next);
  std::istream stream(&buffer);
  const auto take = [&](const Json& record, uint64_t first_line) {
    line = first_line;
    buffer.Renew();
    return visit(record);
  };
  while (buffer.SkipSpaces()) {
    TreeBuilder builder;
    const uint64_t first_line = buffer.line();
    builder.current_line = [&] { return buffer.line(); };
    builder.on_record = take;
    if (!Json::sax_parse(stream, &builder, Json::input_format_t::json, /*strict=*/false)) {
      line = buffer.line();
      return buffer.status().ok() ? builder.status : buffer.status();
    }
    if (builder.had_list) continue;
    const auto inner = builder.root.find("order");
    RETURN_IF_ERROR(take(inner != builder.root.end() && inner->is_object() ? *inner : builder.root,
                         first_line));
  }
  line = buffer.line();
  return buffer.status();
}

}  // namespace rosenets
