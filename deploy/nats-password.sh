#!/usr/bin/env bash
# nats-password.sh FOLDER HOST...
# Makes a random password for a NATS cluster on these hosts, and writes two files with it: nats.conf
# for each NATS server's --config, and rosenets.conf for each node's. Run again, it keeps them.
# Whoever can read the folder has the password.
set -euo pipefail
if (($# < 2)); then
  echo "Usage: $0 FOLDER HOST..." >&2
  exit 2
fi
folder=$1
shift
[[ ! -f $folder/rosenets.conf ]] || exit 0
[[ -d $folder ]] || mkdir -m 700 "$folder"
password=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')
routes=() urls=()
for host in "$@"; do
  routes+=("\"nats://rosenets:$password@$host:6222\"")
  urls+=("nats://rosenets:$password@$host:4222")
done

IFS=,
cat >"$folder/nats.conf" <<END
authorization { user: rosenets, password: "$password" }
cluster {
  name: rosenets
  port: 6222
  authorization { user: rosenets, password: "$password" }
  routes: [${routes[*]}]
}
# Otherwise NATS acknowledges a write before it is on disk. NATS 2.9 does not know this setting.
jetstream { sync_interval: always }
END
echo "nats = ${urls[*]}" >"$folder/rosenets.conf"
