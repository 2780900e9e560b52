# Adds tokens, the HTTP API and both platforms' webhooks. The profile "public" publishes the last
# two over HTTPS. It goes on top of docker-compose.yml, with or without the production file;
# docs/connecting.md has the steps.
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

  prometheus:
    volumes:
      - ./prometheus.production.yml:/etc/prometheus/prometheus.yml:ro
      - ./secrets/prometheus:/secrets:ro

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
