# shellcheck shell=bash
# What portability.sh runs inside each system, in a folder that all of them share.

# serve FLAG... starts a server, and points the CLI at it.
serve() {
  local log
  log=$(mktemp)
  rosenets-server --listen 127.0.0.1:0 --tune never "$@" 2>"$log" &
  server=$!
  until ROSENETS_SERVER=$(grep -oP 'Serving gRPC on \K.*' "$log"); do
    kill -0 "$server" || { cat "$log" >&2 && return 1; }
    sleep 0.1
  done
  export ROSENETS_SERVER
}

stop() { kill "$server" && wait "$server"; }

# The store's digest covers the scorer's weights, and the lists have every digit of each score.
answers() {
  rosenets stats --json | jq -c '{orders, store_digest, tuned}'
  rosenets recommend --json | tee first-list
  rosenets recommend --json "--history=$(jq -r '.items[0].product_id' first-list)"
}

# Leaves a backup, a store that was stopped, and one that was killed with writes in its log.
write_store() {
  rm -rf "$1" && mkdir "$1"
  serve --data-dir "$1/stopped" --backup-dir "$1/backups"
  rosenets import orders >/dev/null 2>&1
  rosenets tune >/dev/null
  stop
  cp -a "$1/stopped" "$1/killed"
  serve --data-dir "$1/stopped" --backup-dir "$1/backups"
  rosenets stock gift-card --out >/dev/null 2>&1
  rosenets backup first >/dev/null
  answers >"$1/answers"
  stop
  serve --data-dir "$1/killed"
  rosenets stock gift-card --out >/dev/null 2>&1
  kill -KILL "$server"
  wait "$server" 2>/dev/null || true
}

# Opens each of those, also by a salvage, and expects the answers that their writer gave.
read_store() {
  local way
  for way in "--data-dir $1/restored --backup-dir $1/backups --restore first" \
    "--data-dir $1/salvaged --salvage $1/killed" "--data-dir $1/stopped" "--data-dir $1/killed"; do
    # shellcheck disable=SC2086
    serve $way
    answers | diff "$1/answers" -
    rosenets verify >/dev/null
    stop
    echo "The same answers with $way: $(head -n 1 "$1/answers")"
  done
}

# count_syncs SETTING prints how often the first of three NATS servers synced a file during 50 writes.
count_syncs() {
  local work number servers=()
  work=$(mktemp -d)
  for number in 1 2 3; do
    echo "jetstream { store_dir: \"$work/$number\", $1 }" >"$work/$number.conf"
    nats-server --config "$work/$number.conf" --name "n$number" --addr 127.0.0.1 --port "2422$number" \
      --cluster_name shop --cluster "nats://127.0.0.1:2622$number" \
      --routes nats://127.0.0.1:26221,nats://127.0.0.1:26222,nats://127.0.0.1:26223 2>/dev/null &
    servers+=($!)
  done
  serve --data-dir "$work/store" --nats nats://127.0.0.1:24221,nats://127.0.0.1:24222,nats://127.0.0.1:24223
  strace --follow-forks --decode-fds=path --trace=fsync,fdatasync --output "$work/trace" --attach "${servers[0]}" 2>/dev/null &
  sleep 1
  for number in {1..50}; do rosenets stock "product-$number" --out >/dev/null 2>&1; done
  sleep 1
  kill $!
  wait $! || true
  stop
  kill "${servers[@]}"
  echo "$(grep -c '/streams/rosenets/msgs/' "$work/trace") $(grep -c '/_js_/.*/msgs/' "$work/trace")"
}

check_sync_interval() {
  local stream raft
  read -r stream raft < <(count_syncs '')
  echo "By default, 50 writes made $stream syncs of the stream's files and $raft of its Raft log."
  ((stream < 10))
  read -r stream raft < <(count_syncs 'sync_interval: always')
  echo "With sync_interval: always, they made $stream and $raft."
  ((stream >= 50 && raft >= 50))
}
