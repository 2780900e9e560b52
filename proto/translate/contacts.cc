#include "proto/translate/contacts.h"

namespace rosenets {

ShopSync ToSync(const v1::ShopSync& message) {
  return {message.shop(), ToTime(message.start_time()), ToTime(message.full_time()),
          ToTime(message.end_time()), absl::Seconds(message.interval_seconds())};
}

v1::ShopSync ToMessage(const ShopSync& sync) {
  v1::ShopSync message;
  message.set_shop(sync.shop);
  Fill(sync.start, *message.mutable_start_time());
  Fill(sync.full, *message.mutable_full_time());
  Fill(sync.end, *message.mutable_end_time());
  message.set_interval_seconds(absl::ToInt64Seconds(sync.interval));
  return message;
}

}  // namespace rosenets
