#include "storage/disk/hashes.h"

// The streaming calls that OpenSSL 3 deprecates cost a third of their replacement on short input.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

#include <algorithm>
#include <array>

#include "core/base/bytes.h"
#include "core/shop/email.h"
#include "core/shop/order_source.h"

namespace rosenets {
namespace {

using Hash = std::array<char, 16>;

// The first half of SHA-256, so that nobody can choose an id that lands on another's records.
Hash HashOf(char kind, std::string_view first, std::string_view second = {}) {
  const std::array<uint8_t, 3> header = {static_cast<uint8_t>(kind),
                                         static_cast<uint8_t>(first.size() >> 8),
                                         static_cast<uint8_t>(first.size())};
  SHA256_CTX context;
  SHA256_Init(&context);
  SHA256_Update(&context, header.data(), header.size());
  SHA256_Update(&context, first.data(), first.size());
  SHA256_Update(&context, second.data(), second.size());
  std::array<uint8_t, SHA256_DIGEST_LENGTH> digest;
  SHA256_Final(digest.data(), &context);
  Hash hash;
  std::copy_n(digest.begin(), hash.size(), hash.begin());
  return hash;
}

// The start of every alias. The other 96 bits keep them apart.
constexpr std::string_view kAliasTag = "shop";

}  // namespace

CustomerKey KeyOfCustomer(std::string_view customer_id) {
  const std::optional<std::string> lower = LowerCaseEmail(customer_id);
  return KeyOfSpelling(lower ? *lower : customer_id);
}

CustomerKey KeyOfSpelling(std::string_view customer_id) { return HashOf('c', customer_id); }

CustomerKey KeyOfBuyer(const Order& order) {
  return order.customer_id.empty() ? HashOf('g', order.order_id) : KeyOfSpelling(order.customer_id);
}

OrderHash HashOfOrder(const Order& order) { return HashOf('o', order.customer_id, order.order_id); }

OrderHash HashOfOrderUnder(const CustomerKey& customer, std::string_view order_id) {
  return HashOf('u', {customer.data(), customer.size()}, order_id);
}

OrderHash HashOfIdAndTime(const Order& order) {
  const int64_t seconds = absl::ToUnixSeconds(order.time.value_or(absl::UnixEpoch()));
  return AsAlias(HashOf('t', ByteWriter().Signed(seconds).Finish(), ShopOrderId(order)));
}

OrderHash HashOfPlatformId(const OrderSource& source, bool with_shop) {
  return AsAlias(
      HashOf('p', ByteWriter().Text(source.platform).Text(with_shop ? source.shop : "").Finish(),
             source.id));
}

OrderHash AsAlias(OrderHash hash) {
  std::ranges::copy(kAliasTag, hash.begin());
  return hash;
}

bool IsAlias(const OrderHash& hash) {
  return std::string_view(hash.data(), hash.size()).starts_with(kAliasTag);
}

}  // namespace rosenets
