FROM debian:trixie-slim AS build
WORKDIR /src
COPY scripts/packages.sh scripts/
RUN bash -c 'source scripts/packages.sh && install_packages "${BUILD_PACKAGES[@]}" dpkg-dev'
COPY . .
RUN ./dev build && strip build/bin/*
# The packages that the programs link to. dpkg-shlibdeps runs only beside a file debian/control.
RUN mkdir debian && touch debian/control \
    && dpkg-shlibdeps -O build/bin/* | sed -n 's/^shlibs:Depends=//p' | grep . >runtime-packages

FROM debian:trixie-slim
COPY --from=build /src/runtime-packages /usr/local/share/rosenets/
RUN apt-get update \
    && apt-get satisfy -y --no-install-recommends \
        "$(cat /usr/local/share/rosenets/runtime-packages)" ca-certificates tzdata tzdata-legacy \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --uid 999 --user-group rosenets \
    && install -d -o rosenets -g rosenets -m 700 /data /backups
COPY --from=build /src/build/bin/ /usr/local/bin/
USER rosenets
# The server still refuses this address without tokens, mutual TLS or --allow-unauthenticated.
ENV ROSENETS_DATA_DIR=/data ROSENETS_BACKUP_DIR=/backups ROSENETS_LISTEN=0.0.0.0:50051
VOLUME ["/data", "/backups"]
EXPOSE 50051 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["rosenets", "health", "--reads-only"]
ENTRYPOINT ["rosenets-server"]
