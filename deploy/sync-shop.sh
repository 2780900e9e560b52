#!/usr/bin/env bash
# The service `sync` of docker-compose.shop.yml. Its arguments are further flags of `rosenets sync`.
set -euo pipefail
platform=woocommerce
[[ ${ROSENETS_SHOP:?Set it in deploy/.env.} != *.myshopify.com* ]] || platform=shopify
flags=("--$platform" "$ROSENETS_SHOP" --credentials-file /secrets/credentials)
# No shop can reach a server that has no name.
if [[ -f /secrets/$platform.secret && $ROSENETS_DOMAIN != localhost ]]; then
  flags+=(--webhook-url "https://$ROSENETS_DOMAIN" --webhook-secret-file "/secrets/$platform.secret")
fi
ROSENETS_TOKEN=$(</secrets/write.token) exec rosenets sync "${flags[@]}" "$@"
