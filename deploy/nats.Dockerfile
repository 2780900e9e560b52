# Debian's nats-server, which is the one that RoseNets is tested with.
FROM debian:trixie-slim
# The ids are fixed, so that a volume stays readable under a newer image. Without sync_interval,
# NATS acknowledges a write before it is on disk.
RUN groupadd --system --gid 101 nats && useradd --system --uid 100 --gid nats nats \
    && apt-get update \
    && apt-get install -y --no-install-recommends nats-server \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -o nats -g nats -m 700 /data \
    && echo 'jetstream { store_dir: /data, sync_interval: always }' >/etc/rosenets-nats.conf
USER nats
VOLUME /data
ENTRYPOINT ["/usr/sbin/nats-server", "--config", "/etc/rosenets-nats.conf"]
