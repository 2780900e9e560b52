# Debian's nats-server, which is the one that RoseNets is tested with.
FROM debian:trixie-slim
# The ids are fixed, so that a volume stays readable under a newer image.
RUN groupadd --system --gid 101 nats && useradd --system --uid 100 --gid nats nats \
    && apt-get update \
    && apt-get install -y --no-install-recommends nats-server \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -o nats -g nats -m 700 /data \
    && install -d -o nats -g nats -m 755 /secrets
COPY nats-password.sh /usr/local/bin/
USER nats
VOLUME /data
ENTRYPOINT ["/usr/sbin/nats-server", "--store_dir", "/data", "--config", "/secrets/nats.conf"]
