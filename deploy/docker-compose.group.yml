# Three NATS servers and three nodes on one host, to try a group out. docs/scaling.md has the rest.
#
#   docker-compose -f deploy/docker-compose.group.yml up -d
#   rosenets group --server 127.0.0.1:50051,127.0.0.1:50052,127.0.0.1:50053
#
# Each image is built by one service, because Compose builds services in parallel.
x-nats: &nats
  image: rosenets-nats:local
  pull_policy: never
  depends_on:
    password: {condition: service_completed_successfully}
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped

x-node: &node
  image: rosenets:local
  pull_policy: never
  depends_on:
    password: {condition: service_completed_successfully}
  environment:
    # The ports are published on the host's loopback alone. Add tokens before you widen that.
    ROSENETS_ALLOW_UNAUTHENTICATED: "true"
    ROSENETS_HTTP_LISTEN: "0.0.0.0:8080"
    ROSENETS_CONFIG: /secrets/rosenets.conf  # It has --nats, with the password.
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  restart: unless-stopped
  stop_grace_period: 60s

services:
  # Makes a random password for NATS at the first start, and exits.
  password:
    build: {context: ., dockerfile: nats.Dockerfile}
    image: rosenets-nats:local
    entrypoint: [/usr/local/bin/nats-password.sh, /secrets, nats1, nats2, nats3]
    read_only: true
    cap_drop: [ALL]
    volumes: ["secrets:/secrets"]

  nats1:
    <<: *nats
    command: --name nats1
    volumes: ["nats1:/data", "secrets:/secrets:ro"]
  nats2:
    <<: *nats
    command: --name nats2
    volumes: ["nats2:/data", "secrets:/secrets:ro"]
  nats3:
    <<: *nats
    command: --name nats3
    volumes: ["nats3:/data", "secrets:/secrets:ro"]

  # A load balancer checks /readyz for reads, and /readyz/writes for writes and webhooks.
  node1:
    <<: *node
    build: ..
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8081:8080"]
    volumes: ["data1:/data", "backups1:/backups", "secrets:/secrets:ro"]
  node2:
    <<: *node
    ports: ["127.0.0.1:50052:50051", "127.0.0.1:8082:8080"]
    volumes: ["data2:/data", "backups2:/backups", "secrets:/secrets:ro"]
  node3:
    <<: *node
    ports: ["127.0.0.1:50053:50051", "127.0.0.1:8083:8080"]
    volumes: ["data3:/data", "backups3:/backups", "secrets:/secrets:ro"]

volumes:
  secrets:
  nats1:
  nats2:
  nats3:
  data1:
  data2:
  data3:
  backups1:
  backups2:
  backups3:
