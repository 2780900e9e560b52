# docker-compose -f deploy/docker-compose.yml up -d
services:
  rosenets:
    build: ..
    image: rosenets:local
    environment:
      # The ports are published on the host's loopback alone. Add tokens before you widen that.
      ROSENETS_ALLOW_UNAUTHENTICATED: "true"
      ROSENETS_HTTP_LISTEN: "0.0.0.0:8080"
    ports:
      - "127.0.0.1:50051:50051"
      - "127.0.0.1:8080:8080"
    volumes:
      - data:/data
      - backups:/backups
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    restart: unless-stopped
    stop_grace_period: 60s

  prometheus:
    image: prom/prometheus:v2.53.0
    profiles: [monitoring]
    ports:
      - "127.0.0.1:9090:9090"
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./alerts.yml:/etc/prometheus/alerts.yml:ro
      - metrics:/prometheus
    restart: unless-stopped

volumes:
  metrics:
  data:
  backups:
