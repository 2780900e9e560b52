# Adds tokens, the HTTP API and both platforms' webhooks. The profile "public" publishes the last
# two over HTTPS, and the profile "sync" follows a shop's API. It goes on top of docker-compose.yml,
# with or without the production file; docs/connecting.md has the steps.
services:
  rosenets:
    environment:
      ROSENETS_ALLOW_UNAUTHENTICATED: "false"
      ROSENETS_TOKENS_FILE: /secrets/tokens
      ROSENETS_HTTP_API: "true"
      ROSENETS_SHOPIFY_SECRET_FILE: /secrets/shopify.secret
      ROSENETS_WOOCOMMERCE_SECRET_FILE: /secrets/woocommerce.secret
    volumes:
      - ./secrets/server:/secrets:ro
    depends_on:
      secrets: {condition: service_completed_successfully}

  secrets:
    image: rosenets:local
    pull_policy: never
    user: root
    entrypoint: /deploy/prepare-shop.sh
    environment:
      ROSENETS_DOMAIN: ${ROSENETS_DOMAIN:-localhost}
      ROSENETS_SHOP_KEY: ${ROSENETS_SHOP_KEY:-}
    volumes:
      - .:/deploy
    network_mode: none
    healthcheck: {disable: true}

  sync:
    image: rosenets:local
    pull_policy: never
    profiles: [sync]
    entrypoint: /sync-shop.sh
    command: --every 5m
    environment:
      ROSENETS_DOMAIN: ${ROSENETS_DOMAIN:-localhost}
      ROSENETS_SHOP: ${ROSENETS_SHOP:-}
      ROSENETS_SERVER: rosenets:50051
      # With the production file, set this to /secrets/authority.pem in .env.
      ROSENETS_TLS_CA: ${ROSENETS_SYNC_TLS_CA:-}
    volumes:
      - ./sync-shop.sh:/sync-shop.sh:ro
      - ./secrets/sync:/secrets:ro
    depends_on: [rosenets]
    healthcheck: {disable: true}
    read_only: true
    cap_drop:
      - ALL
    restart: unless-stopped

  prometheus:
    volumes:
      - ./prometheus.production.yml:/etc/prometheus/prometheus.yml:ro
      - ./secrets/prometheus:/secrets:ro
    depends_on: [rosenets]

  proxy:
    image: caddy:2.8.4
    profiles: [public]
    environment:
      ROSENETS_DOMAIN: ${ROSENETS_DOMAIN:-localhost}
      ROSENETS_NODES: ${ROSENETS_NODES:-rosenets:8080}
    ports:
      - "80:80"  # For the certificate's authority, and a redirect.
      - "443:443"
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    read_only: true
    tmpfs:
      - /config
    cap_drop:
      - ALL
    cap_add:
      - NET_BIND_SERVICE
    restart: unless-stopped

volumes:
  certificates:
