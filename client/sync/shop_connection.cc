#include "client/sync/shop_connection.h"

#include <arpa/inet.h>
#include <curl/curl.h>

#include <algorithm>
#include <condition_variable>
#include <cstdlib>
#include <mutex>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/time/clock.h"
#include "fmt/format.h"

#include "core/base/text.h"
#include "core/platforms/json_records.h"

namespace rosenets::cli {
namespace {

constexpr size_t kMaxResponseBytes = size_t{32} << 20;

std::string PartOf(CURLU* url, CURLUPart part) {
  char* raw = nullptr;
  curl_url_get(url, part, &raw, 0);
  const std::unique_ptr<char, void (*)(void*)> owner(raw, curl_free);
  return raw != nullptr ? raw : "";
}

bool IsLoopback(const std::string& host) {
  in_addr address{};
  return host == "localhost" || host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &address) == 1 && ntohl(address.s_addr) >> 24 == 127);
}

size_t AppendToBody(char* bytes, size_t /*one*/, size_t count, void* target) {
  auto& body = *static_cast<std::string*>(target);
  if (body.size() + count > kMaxResponseBytes) return 0;
  body.append(bytes, count);
  return count;
}

}  // namespace

void Pause(absl::Duration duration) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable().wait_for(lock, absl::ToChronoMicroseconds(duration),
                                     [] { return false; });
}

absl::StatusOr<WebAddress> WebAddress::Parse(std::string_view flag, const std::string& text) {
  const auto refusal = [&](std::string_view why) {
    return absl::InvalidArgumentError(fmt::format("{} {}", flag, why));
  };
  const std::unique_ptr<CURLU, void (*)(CURLU*)> url(curl_url(), curl_url_cleanup);
  const bool parsed =
      curl_url_set(url.get(), CURLUPART_URL, text.c_str(), CURLU_DEFAULT_SCHEME) == CURLUE_OK;
  const std::string scheme = PartOf(url.get(), CURLUPART_SCHEME);
  if (!parsed || (scheme != "https" && scheme != "http"))
    return refusal("is not a web address. Give one such as https://shop.example.");
  for (const CURLUPart part :
       {CURLUPART_USER, CURLUPART_PASSWORD, CURLUPART_QUERY, CURLUPART_FRAGMENT}) {
    if (!PartOf(url.get(), part).empty())
      return refusal(
          "has a user, a password or a query. Give only the address; a key belongs in "
          "--credentials-file.");
  }
  WebAddress address{.url = PartOf(url.get(), CURLUPART_URL),
                     .host = absl::AsciiStrToLower(PartOf(url.get(), CURLUPART_HOST)),
                     .has_path = PartOf(url.get(), CURLUPART_PATH) != "/"};
  address.is_loopback = IsLoopback(address.host);
  if (scheme == "http" && !address.is_loopback)
    return refusal(
        "uses plain HTTP, which others can read. That is for the loopback only: use https://.");
  while (address.url.ends_with('/')) address.url.pop_back();
  return address;
}

std::string UrlEncoded(std::string_view text) {
  if (text.empty()) return "";
  const std::unique_ptr<char, void (*)(void*)> encoded(
      curl_easy_escape(nullptr, text.data(), static_cast<int>(text.size())), curl_free);
  return encoded.get();
}

ShopConnection::ShopConnection(WebAddress address, std::string advice, Notify notify)
    : address_(std::move(address)),
      advice_(std::move(advice)),
      notify_(std::move(notify)),
      curl_(curl_easy_init()) {}

ShopConnection::~ShopConnection() { curl_easy_cleanup(curl_); }

absl::StatusOr<int> ShopConnection::Attempt(const Request& request, std::string& body) {
  std::unique_ptr<curl_slist, void (*)(curl_slist*)> headers(
      curl_slist_append(nullptr, "Accept: application/json"), curl_slist_free_all);
  curl_slist_append(headers.get(), "Cache-Control: no-cache");
  for (const std::string& header : request.headers)
    curl_slist_append(headers.get(), header.c_str());
  curl_easy_reset(curl_);  // It keeps the connection.
  curl_easy_setopt(curl_, CURLOPT_URL, (address_.url + request.path).c_str());
  curl_easy_setopt(curl_, CURLOPT_CUSTOMREQUEST, request.method.c_str());
  if (!request.body.empty()) curl_easy_setopt(curl_, CURLOPT_POSTFIELDS, request.body.c_str());
  curl_easy_setopt(curl_, CURLOPT_HTTPHEADER, headers.get());
  curl_easy_setopt(curl_, CURLOPT_USERAGENT, "RoseNets/" ROSENETS_VERSION);
  curl_easy_setopt(curl_, CURLOPT_ACCEPT_ENCODING, "");
  curl_easy_setopt(curl_, CURLOPT_CONNECTTIMEOUT, 20L);
  curl_easy_setopt(curl_, CURLOPT_TIMEOUT, 120L);
  curl_easy_setopt(curl_, CURLOPT_WRITEFUNCTION, AppendToBody);
  curl_easy_setopt(curl_, CURLOPT_WRITEDATA, &body);
  // A proxy could read plain HTTP.
  if (address_.is_loopback) curl_easy_setopt(curl_, CURLOPT_NOPROXY, "*");
  if (const char* authorities = secure_getenv("SSL_CERT_FILE"))
    curl_easy_setopt(curl_, CURLOPT_CAINFO, authorities);

  const CURLcode code = curl_easy_perform(curl_);
  if (code == CURLE_WRITE_ERROR)
    return absl::FailedPreconditionError(
        fmt::format("{} sent more than the limit of {} MiB. Check the address.", address_.url,
                    kMaxResponseBytes >> 20));
  if (code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_SSL_CACERT_BADFILE)
    return absl::FailedPreconditionError(
        fmt::format("The certificate of {} is not trusted. Check the address, or name your own "
                    "authority in SSL_CERT_FILE.",
                    address_.url));
  if (code != CURLE_OK)
    return absl::UnavailableError(
        fmt::format("{} does not answer ({}). Check the address, and that the shop is up.",
                    address_.url, curl_easy_strerror(code)));
  long status = 0;
  curl_easy_getinfo(curl_, CURLINFO_RESPONSE_CODE, &status);
  return static_cast<int>(status);
}

absl::Status ShopConnection::Refusal(int status, const std::string& body) const {
  if (status == 429)
    return absl::UnavailableError(
        fmt::format("{} is throttling requests (status 429). Let this machine past its rate limit, "
                    "or sync later.",
                    address_.url));
  if (status >= 500 || status == 408)
    return absl::UnavailableError(fmt::format(
        "{} answers with the error {}. The shop's own log says why; sync again once it works.",
        address_.url, status));
  if (status / 100 == 3) {
    const std::string location = Header("Location");
    return absl::FailedPreconditionError(
        fmt::format("{} redirects to {}, and the key is sent nowhere else. If the shop has moved "
                    "there, give its new address. If that is a login page, let the API past it. {}",
                    address_.url, Quoted(location.substr(0, location.find('?'))), advice_));
  }
  const bool is_page = absl::StripLeadingAsciiWhitespace(body).substr(0, 1) == "<";
  return absl::FailedPreconditionError(
      fmt::format("{} answers with status {} and {} in place of the API's JSON. Check the address, "
                  "and that no firewall, password or maintenance page stands before the API. {}",
                  address_.url, status, is_page ? "an HTML page" : "other text", advice_));
}

absl::StatusOr<ShopConnection::Response> ShopConnection::Send(absl::FunctionRef<Request()> make) {
  constexpr int kAttempts = 5;
  constexpr int kThrottledAttempts = 12;
  for (int attempt = 1;; ++attempt) {
    const Request request = make();
    std::string body;
    const absl::StatusOr<int> status = Attempt(request, body);
    absl::Status failure = status.status();
    if (status.ok()) {
      failure = Refusal(*status, body);
      absl::StatusOr<nlohmann::json> json = ParseJson(body);
      if (json.ok() && *status / 100 != 3 && !absl::IsUnavailable(failure))
        return Response{*status, *std::move(json)};
    }
    const bool throttled = status.value_or(0) == 429;
    if (!absl::IsUnavailable(failure) || (!request.repeatable && !throttled) ||
        attempt >= (throttled ? kThrottledAttempts : kAttempts))
      return failure;
    double seconds = 0;
    if (!absl::SimpleAtod(Header("Retry-After"), &seconds) || !(seconds > 0))
      seconds = 1 << std::min(attempt - 1, 6);
    seconds = std::min(seconds, throttled ? 600.0 : 60.0);
    const std::string_view message(failure.message().data(), failure.message().size());
    notify_(
        fmt::format("{}. Trying again in {} s.", message.substr(0, message.find(". ")), seconds));
    Pause(absl::Seconds(seconds));
  }
}

std::string ShopConnection::Header(const char* name) const {
  curl_header* header = nullptr;
  return curl_easy_header(curl_, name, 0, CURLH_HEADER, -1, &header) == CURLHE_OK ? header->value
                                                                                  : "";
}

absl::Time ShopConnection::Date() const {
  const time_t seconds = curl_getdate(Header("Date").c_str(), nullptr);
  return absl::FromUnixSeconds(seconds > 0 ? seconds : absl::ToUnixSeconds(absl::Now()));
}

void ShopConnection::Conceal(std::string secret) { secrets_.push_back(std::move(secret)); }

std::string ShopConnection::Quoted(std::string text) const {
  constexpr size_t kShown = 200;
  for (const std::string& secret : secrets_) absl::StrReplaceAll({{secret, "[the key]"}}, &text);
  text.resize(std::min(text.size(), kShown));
  return '"' + text.substr(0, ValidUtf8Prefix(text)) + '"';
}

}  // namespace rosenets::cli
