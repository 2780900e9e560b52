#!/usr/bin/env bash
# Builds the images and runs each compose file, with Podman in place of a Docker engine, and in a
# network namespace of its own. Call it through ./dev.
set -euo pipefail
# shellcheck source=tests/deploy/bare.sh
source "$(dirname "$0")/bare.sh"

configure_podman() {
  export CONTAINERS_CONF=$work/containers.conf CONTAINERS_STORAGE_CONF=$work/storage.conf
  cat >"$CONTAINERS_CONF" <<END
[containers]
default_ulimits = ["nofile=4096:4096", "nproc=4096:4096"]
[engine]
runtime = "runc"
cgroup_manager = "cgroupfs"
events_logger = "file"
pull_policy = "never"
compat_api_enforce_docker_hub = false
tmp_dir = "$work/tmp"
[network]
network_backend = "netavark"
network_config_dir = "$work/networks"
END
  printf '[storage]\ndriver = "vfs"\ngraphroot = "%s"\nrunroot = "%s"\n' "$work/images" "$work/run" >"$CONTAINERS_STORAGE_CONF"
}

build_images() {
  step "Building the images"
  podman import --quiet --change ENV=PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin \
    "$(bare_debian trixie)" localhost/debian:trixie-slim
  local build=(buildah bud --quiet --pull-never --format docker --isolation chroot --network host)
  "${build[@]}" --tag rosenets:local "$root"
  "${build[@]}" --tag rosenets-nats:local --file "$root/deploy/nats.Dockerfile" "$root/deploy"
  # Debian's Prometheus stands in for the published image, under its name and with its paths.
  "${build[@]}" --tag "$(sed -n 's/ *image: \(prom.*\)/\1/p' "$root/deploy/docker-compose.yml")" --file - "$root/deploy" <<'END'
FROM debian:trixie-slim
RUN apt-get update && apt-get install -y --no-install-recommends prometheus && install -d -o nobody /prometheus
USER nobody
ENTRYPOINT ["prometheus", "--config.file=/etc/prometheus/prometheus.yml", "--storage.tsdb.path=/prometheus"]
END
  # So does Debian's Caddy.
  "${build[@]}" --tag "$(sed -n 's/ *image: \(caddy.*\)/\1/p' "$root/deploy/docker-compose.shop.yml")" --file - "$root/deploy" <<'END'
FROM debian:trixie-slim
RUN apt-get update && apt-get install -y --no-install-recommends caddy
ENV XDG_CONFIG_HOME=/config XDG_DATA_HOME=/data
CMD ["caddy", "run", "--config", "/etc/caddy/Caddyfile", "--adapter", "caddyfile"]
END
}

compose() { docker-compose --project-name check --log-level ERROR "$@"; }
cli() { "$root/build/bin/rosenets" "$@"; }
digest() { cli stats --json "$@" | jq -er .store_digest; }
scraped() {
  curl -s --noproxy '*' '127.0.0.1:9090/api/v1/query?query=rosenets_orders' | jq -e '.data.result[0].value[1] | tonumber > 0'
}

check_single() {
  step "docker-compose.yml: import, recommend, recreate the container"
  export COMPOSE_FILE=$work/deploy/docker-compose.yml
  compose --profile monitoring up -d --no-build
  eventually podman healthcheck run check_rosenets_1
  compose exec -T rosenets rosenets import - <"$orders"
  cli recommend -k 5
  before=$(digest)
  [[ $(podman exec check_rosenets_1 id -u) != 0 ]] || fail "it runs as root"
  [[ $(podman inspect --format '{{.HostConfig.ReadonlyRootfs}}' check_rosenets_1) == true ]] || fail "its root is writable"
  podman exec check_rosenets_1 rosenets backup first
  eventually scraped
  compose stop rosenets
  [[ $(podman inspect --format '{{.State.ExitCode}}' check_rosenets_1) == 0 ]] || fail "it did not stop cleanly"
  compose --profile monitoring down
  podman volume rm check_metrics
  compose up -d --no-build
  eventually cli health
  [[ $(digest) == "$before" ]] || fail "the digest changed"
  compose down
}

check_production() {
  step "docker-compose.production.yml: the same store, behind TLS and tokens"
  export COMPOSE_FILE+=:$work/deploy/docker-compose.production.yml
  "$work/deploy/make-secrets.sh" recommender.example.com
  compose --profile monitoring up -d --no-build
  eventually podman healthcheck run check_rosenets_1
  local secrets=$work/deploy/secrets
  local server=(--server 127.0.0.1:50443 --tls-ca "$secrets/authority.pem" --tls-server-name recommender.example.com)
  [[ $(ROSENETS_TOKEN=$(<"$secrets/read.token") digest "${server[@]}") == "$before" ]] || fail "the digest changed"
  if cli stats "${server[@]}"; then fail "it answers without a token"; fi
  eventually scraped
  compose --profile monitoring down --volumes
}

# The commands under a heading of the manual's page, for a shop whose name is localhost.
follow() {
  local commands
  commands=$(awk -v heading="## $1" '/^## / { here = index($0, heading) == 1 } /^```$/ { code = 0 } here && code; /^```sh/ { code = 1 }' \
    "$root/docs/connecting.md")
  [[ $commands ]] || fail "docs/connecting.md has no commands under $1"
  commands=${commands//up -d/up -d --no-build}
  commands=${commands//docker compose/docker-compose}
  eval "${commands//recommender.example.com/localhost}"
}

# Over HTTP/2, Debian's curl may report an error if the answer comes before it has sent the body.
status_of() { curl --http1.1 --silent --output /dev/null --write-out '%{http_code}' --path-as-is "$@"; }

# A WooCommerce with one product and one order, at an address of this namespace that containers can reach.
start_shop() {
  local samples=$root/tests/inputs/webhooks
  ip address add 192.0.2.1/32 dev lo
  openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=shop -addext subjectAltName=IP:192.0.2.1 -keyout shop.key -out shop.pem 2>/dev/null
  jq -s '{name: "shop.example", now: (now | todate), orders: [.[0]], variations: [], categories: [],
      products: [.[1] + {id: 70, sku: "TENT-2P", type: "simple", price: "199", regular_price: "199", variations: []}]}' \
    "$samples/woocommerce-order.json" "$samples/woocommerce-product.json" >shop.json
  MOCK_SHOP_HOST=192.0.2.1 node "$root/tests/harness/mock_shop/server.cjs" shop.json shop.log shop.pem shop.key >shop.url &
  eventually test -s shop.url
}

check_shop() (
  step "docker-compose.shop.yml: docs/connecting.md, from three variables to a list, through the proxy"
  cd "$work"
  rm -r deploy/secrets
  mkdir -p tests/inputs
  cp -r "$root/tests/inputs/webhooks" tests/inputs/
  start_shop
  trap 'kill $!' EXIT
  unset COMPOSE_FILE
  # For localhost, Caddy is its own authority.
  export COMPOSE_PROJECT_NAME=check CURL_CA_BUNDLE=$work/caddy.pem no_proxy='*'
  follow 2.
  sed -i "s|^ROSENETS_DOMAIN=|&localhost|; s|^ROSENETS_SHOP=|&$(<../shop.url)|; s|^ROSENETS_SHOP_KEY=|&ck_key:cs_secret|; s|^COMPOSE_FILE=.*|&:trust.yml|" .env
  echo 'services: {sync: {environment: {SSL_CERT_FILE: /shop.pem}, volumes: ["../shop.pem:/shop.pem:ro"]}}' >trust.yml
  follow 3.
  eventually sh -c 'podman logs check_sync_1 | grep -q "Synced everything: stored 1 "'
  rosenets stats | grep "last sync"
  if podman inspect check_sync_1 check_rosenets_1 | grep cs_secret; then fail "a lasting container shows the key"; fi
  [[ $(stat -c %a secrets) == 700 ]] || fail "others can read the secrets"
  compose exec -T sync /sync-shop.sh --full --force | grep "Synced everything"
  echo cs_secret >>secrets/server/shopify.secret
  compose up -d --no-build --force-recreate
  eventually podman exec check_sync_1 grep -q cs_secret /secrets/shopify.secret
  eventually podman cp check_proxy_1:/data/caddy/pki/authorities/local/root.crt ../caddy.pem
  eventually curl https://localhost/
  local hooks=https://localhost/webhooks api=https://localhost/rosenets.v1.RecommenderService path
  eventually ./send-webhook.sh $hooks/shopify orders/paid secrets/server/shopify.secret ../tests/inputs/webhooks/shopify-order.json
  follow Webhooks
  SSL_CERT_FILE=$work/caddy.pem ROSENETS_URL=https://localhost ROSENETS_TOKEN=$(<secrets/storefront.token) \
    php "$root/client/examples/php/storefront.php" | grep 'value="for-you"' || fail "the page has no list"

  local json=(--header 'Content-Type: application/json' --data '{}')
  local admin=(--oauth2-bearer "$(<secrets/admin.token)")
  [[ $(status_of "${json[@]}" $api/Recommend) == 401 ]] || fail "the API answers without a token"
  [[ $(status_of "${json[@]}" $hooks/shopify) == 401 ]] || fail "a webhook needs no signature"
  [[ $(status_of --data webhook_id=1 $hooks/woocommerce) == 200 ]] || fail "WooCommerce's ping is refused"
  for path in '' healthz metrics api/customers webhooks/shopify/../../metrics rosenets.v1.AdminService/GetStats; do
    [[ $(status_of "${admin[@]}" "https://localhost/$path") == 404 &&
      $(status_of "${admin[@]}" "${json[@]}" "https://localhost/$path") == 404 ]] || fail "/$path is published"
  done
  compose down --volumes
  rm .env
)

check_group() {
  step "docker-compose.group.yml: import, lose a node and a NATS server, go on"
  export COMPOSE_FILE=$work/deploy/docker-compose.group.yml ROSENETS_SERVER=127.0.0.1:50051,127.0.0.1:50052,127.0.0.1:50053
  compose up -d --no-build
  eventually cli group
  cli import "$orders"
  compose kill node1 nats1
  eventually cli stock sold-out --out
  compose up -d --no-build
  eventually cli group
  cli group
  compose down --volumes
}

if [[ ${1:-} == --in-namespace ]]; then
  ip link set lo up
  export DOCKER_HOST=unix://$work/podman.sock
  podman system service --time 0 "$DOCKER_HOST" 2>/dev/null &  # It would complain that there is no systemd.
  trap 'podman rm --all --force --time 0 >/dev/null; kill $!' EXIT
  eventually test -S "$work/podman.sock"
  cp -r "$root/deploy" "$work/"
  rm -rf "$work"/deploy/{secrets,.env}
  check_single
  check_production
  check_shop
  check_group
  step "Every compose file works."
  exit
fi

install_packages buildah podman runc docker-compose netavark aardvark-dns iptables iproute2 jq curl openssl php-cli nodejs
orders=$(readlink -f "${1:-$root/tests/inputs/shopify.csv}")
work=$(mktemp -d)
export orders work
trap 'rm -rf --one-file-system "$work"' EXIT
configure_podman
build_images
unshare --net --mount "$0" --in-namespace
