#!/usr/bin/env bash
# Runs once before the other services of docker-compose.shop.yml. It makes the secrets unless they exist, and puts
# those of the sync into a folder of its own. So the server never sees the shop's key.
set -euo pipefail
cd "$(dirname "$0")"
[[ -f secrets/server/tokens ]] || ./make-secrets.sh "${ROSENETS_DOMAIN:-localhost}"
mkdir -p secrets/sync
cd secrets
chmod 700 .
printf '%s\n' "${ROSENETS_SHOP_KEY:-}" >sync/credentials
cp write.token authority.pem server/woocommerce.secret sync/
# Shopify signs webhooks with the app's secret, so there are none unless the operator has given the server that.
key=$(<sync/credentials)
rm -f sync/shopify.secret
if [[ $key == *:* ]] && grep -qxFf <(printf '%s\n' "${key#*:}") server/shopify.secret; then cp server/shopify.secret sync/; fi
chmod -R a+rX sync
chown -R --reference=.. .
