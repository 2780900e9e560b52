# Debian's nats-server, which is the one that RoseNets is tested with.
FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends nats-server \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -o nats -g nats -m 700 /data
USER nats
VOLUME /data
ENTRYPOINT ["/usr/sbin/nats-server", "-js", "--store_dir", "/data"]
