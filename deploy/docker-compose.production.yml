# Adds TLS and tokens, and publishes gRPC on port 50443 of every interface.
#
#   deploy/make-secrets.sh recommender.example.com
#   docker-compose -f deploy/docker-compose.yml -f deploy/docker-compose.production.yml up -d
services:
  rosenets:
    environment:
      ROSENETS_ALLOW_UNAUTHENTICATED: "false"
      ROSENETS_TOKENS_FILE: /secrets/tokens
      ROSENETS_TLS_CERT: /secrets/server.pem
      ROSENETS_TLS_KEY: /secrets/server.key
      ROSENETS_TLS_CA: /secrets/authority.pem  # For the CLI in the health check.
      ROSENETS_LOG_FORMAT: json
    ports:
      - "50443:50051"
    volumes:
      - ./secrets/server:/secrets:ro

  prometheus:
    volumes:
      - ./prometheus.production.yml:/etc/prometheus/prometheus.yml:ro
      - ./secrets/prometheus:/secrets:ro
