# Three NATS servers and three nodes on one host, to try a group out. docs/scaling.md has the rest.
#
#   docker-compose -f deploy/docker-compose.group.yml up -d
#   rosenets group --server 127.0.0.1:50051,127.0.0.1:50052,127.0.0.1:50053
x-nats: &nats
  build: {context: ., dockerfile: nats.Dockerfile}
  image: rosenets-nats:local
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped

x-node: &node
  build: ..
  image: rosenets:local
  environment:
    # The ports are published on the host's loopback alone. Add tokens before you widen that.
    ROSENETS_ALLOW_UNAUTHENTICATED: "true"
    ROSENETS_HTTP_LISTEN: "0.0.0.0:8080"
    ROSENETS_NATS: nats://nats1:4222,nats://nats2:4222,nats://nats3:4222
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  restart: unless-stopped
  stop_grace_period: 60s

services:
  nats1:
    <<: *nats
    command: >-
      --name nats1 --cluster_name rosenets --cluster nats://0.0.0.0:6222
      --routes nats://nats2:6222,nats://nats3:6222
    volumes: ["nats1:/data"]
  nats2:
    <<: *nats
    command: >-
      --name nats2 --cluster_name rosenets --cluster nats://0.0.0.0:6222
      --routes nats://nats1:6222,nats://nats3:6222
    volumes: ["nats2:/data"]
  nats3:
    <<: *nats
    command: >-
      --name nats3 --cluster_name rosenets --cluster nats://0.0.0.0:6222
      --routes nats://nats1:6222,nats://nats2:6222
    volumes: ["nats3:/data"]

  node1:
    <<: *node
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8081:8080"]
    volumes: ["data1:/data", "backups1:/backups"]
  node2:
    <<: *node
    ports: ["127.0.0.1:50052:50051", "127.0.0.1:8082:8080"]
    volumes: ["data2:/data", "backups2:/backups"]
  node3:
    <<: *node
    ports: ["127.0.0.1:50053:50051", "127.0.0.1:8083:8080"]
    volumes: ["data3:/data", "backups3:/backups"]

volumes:
  nats1:
  nats2:
  nats3:
  data1:
  data2:
  data3:
  backups1:
  backups2:
  backups3:
