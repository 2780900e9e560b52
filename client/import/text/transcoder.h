// Converts text from any encoding to UTF-8, through iconv.
#pragma once

#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "core/base/text.h"

namespace rosenets {

class Transcoder {
 public:
  // Null if iconv does not know the encoding.
  static std::unique_ptr<Transcoder> From(const std::string& encoding) {
    iconv_t state = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<intptr_t>(state) == -1) return nullptr;
    return std::unique_ptr<Transcoder>(new Transcoder(state));
  }
  ~Transcoder() { iconv_close(state_); }
  Transcoder(const Transcoder&) = delete;
  Transcoder& operator=(const Transcoder&) = delete;

  // Appends the converted bytes to `out`, and keeps an incomplete last character for the next call.
  // Returns false if the bytes are not valid in the encoding.
  bool Convert(std::string_view bytes, std::string& out) {
    pending_ += bytes;
    char* in = pending_.data();
    size_t in_left = pending_.size();
    int error = E2BIG;
    while (error == E2BIG) {
      std::array<char, 4'096> chunk;
      char* next = chunk.data();
      size_t room = chunk.size();
      error = iconv(state_, &in, &in_left, &next, &room) == SIZE_MAX ? errno : 0;
      // glibc lets numbers past Unicode's last one through.
      const std::string_view converted(chunk.data(), next);
      const size_t valid = ValidUtf8Prefix(converted);
      out += converted.substr(0, valid);
      if (valid < converted.size()) return false;
    }
    pending_.erase(0, pending_.size() - in_left);
    return error != EILSEQ;
  }

  bool mid_character() const { return !pending_.empty(); }

 private:
  explicit Transcoder(iconv_t state) : state_(state) {}

  iconv_t state_;
  std::string pending_;
};

}  // namespace rosenets
