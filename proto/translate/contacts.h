// Converts syncs and contacts to and from their messages.
#pragma once

#include "core/shop/contacts.h"
#include "proto/translate/records.h"
#include "rosenets/v1/admin.pb.h"

namespace rosenets {

ShopSync ToSync(const v1::ShopSync& message);
v1::ShopSync ToMessage(const ShopSync& sync);

// For any message with the fields `syncs` and `last_webhook`.
template <typename Message>
Contacts ToContacts(const Message& message) {
  Contacts contacts;
  for (const v1::ShopSync& sync : message.syncs()) contacts.syncs.push_back(ToSync(sync));
  if (message.has_last_webhook()) contacts.last_webhook = ToTime(message.last_webhook());
  return contacts;
}

template <typename Message>
void FillContacts(const Contacts& contacts, Message& message) {
  for (const ShopSync& sync : contacts.syncs) *message.add_syncs() = ToMessage(sync);
  if (contacts.last_webhook) Fill(*contacts.last_webhook, *message.mutable_last_webhook());
}

}  // namespace rosenets
