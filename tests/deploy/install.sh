#!/usr/bin/env bash
# Installs the last commit on a bare Debian, from a clone and then from the package that the clone
# builds, and does the main job with each. Call it through ./dev. DEBIAN_RELEASE=trixie tries Debian 13.
set -euo pipefail
# shellcheck source=tests/deploy/bare.sh
source "$(dirname "$0")/bare.sh"

new_system() {
  new_debian "$1" "${DEBIAN_RELEASE:-bookworm}"
  cp "$orders" "$1/orders"
  in_debian "$1" 'apt-get update -qq && apt-get install -y -qq --no-install-recommends iproute2 >/dev/null'
}

# main_job FOLDER USER [SCRIPT], in a network namespace of its own.
main_job() {
  local isolation=(--net)
  in_debian "$1" "ip link set lo up
    setpriv --reuid $2 rosenets-server --data-dir /tmp/store &
    for try in {1..100}; do rosenets health 2>/dev/null && break; sleep 0.1; done
    rosenets --version
    rosenets import /orders
    rosenets recommend -k 3 --json | grep -o product_id | wc -l | grep -qx 3
    ${3:-}"
}

orders=${1:-$root/tests/inputs/shopify.csv}
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT

step "From a clone: ./dev package, cmake --install, and a program that links the client"
new_system "$work/clone"
git clone --quiet "file://$root" "$work/clone/src"
in_debian "$work/clone" 'cd /src && ./dev package | tail -n 1 && cmake --install build >/dev/null
  mv build/rosenets_*.deb /rosenets.deb && mv client/examples/cpp /example && cd / && rm -rf /src
  cmake -S /example -B /example/build -G Ninja >/dev/null && cmake --build /example/build'
main_job "$work/clone" nobody '/example/build/storefront 127.0.0.1:50051 nobody | grep .'

step "From the package alone"
new_system "$work/package"
cp "$work/clone/rosenets.deb" "$work/package/"
in_debian "$work/package" 'apt-get install -y -qq --no-install-recommends /rosenets.deb >/dev/null'
main_job "$work/package" rosenets
in_debian "$work/package" 'apt-get install -y -qq --no-install-recommends systemd >/dev/null
  systemd-analyze verify --man=no /usr/lib/systemd/system/rosenets.service
  systemd-analyze security --offline=true --threshold=20 /usr/lib/systemd/system/rosenets.service | tail -n 1
  apt-get purge -y -qq rosenets >/dev/null && test ! -e /usr/bin/rosenets'

for old in "${@:2}"; do
  step "Over the older package $old, with its store"
  cp "$old" "$work/package/old.deb"
  in_debian "$work/package" 'rm -r /tmp/store && apt-get install -y -qq --no-install-recommends --allow-downgrades /old.deb >/dev/null'
  answers='rosenets stats --json | grep -o "\"digest[^,]*"'
  main_job "$work/package" rosenets "($answers) >/before"
  in_debian "$work/package" 'apt-get install -y -qq --no-install-recommends /rosenets.deb >/dev/null'
  main_job "$work/package" rosenets "($answers) | diff /before - && rosenets verify && rosenets tune"
done
step "Every installation works."
