#!/usr/bin/env bash
# send-webhook.sh URL TOPIC SECRET-FILE BODY-FILE [CURL-FLAG...]
# Sends a webhook as Shopify or WooCommerce would, depending on the end of the URL. It signs the body
# with the file's first secret, and prints the response and its status. While it runs, other users
# of this machine can see the secret.
set -euo pipefail
case $#:${1:-} in
  [0-3]:*) ;;
  */webhooks/shopify) headers=(X-Shopify-Topic X-Shopify-Hmac-Sha256) ;;
  */webhooks/woocommerce) headers=(X-WC-Webhook-Topic X-WC-Webhook-Signature) ;;
esac
if [[ ! -v headers ]]; then
  echo "Usage: $0 https://HOST/webhooks/{shopify,woocommerce} TOPIC SECRET-FILE BODY-FILE" >&2
  exit 2
fi
secret=$(head -n 1 "$3" | tr -d '\r')
signature=$(openssl dgst -sha256 -hmac "$secret" -binary <"$4" | base64)
exec curl --silent --show-error --fail-with-body --write-out '%{http_code}\n' --data-binary "@$4" \
  --header 'Content-Type: application/json' --header "${headers[0]}: $2" --header "${headers[1]}: $signature" \
  "${@:5}" "$1"
