#!/usr/bin/env bash
# ./dev demo [--serve] [FILE [FLAG...]]. The flags after FILE are import's.
set -euo pipefail
scripts=$(dirname "$(readlink -f "$0")")
PATH=$scripts/../build/bin:$PATH
unset "${!ROSENETS_@}"

serve=false
page=
import_arguments=()
for argument in "$@"; do
  if [[ $argument == --serve ]]; then serve=true; else import_arguments+=("$argument"); fi
done

work=$(mktemp -d)
rosenets-server --data-dir "$work/store" --listen 127.0.0.1:0 --http-listen 127.0.0.1:0 --http-api --tune never 2>"$work/log" &
server=$!
trap 'kill "$server" 2>/dev/null; wait "$server"; rm -rf "$work"' EXIT
until ROSENETS_SERVER=$(grep -oP 'Serving gRPC on \K.*' "$work/log" 2>/dev/null); do
  kill -0 "$server" 2>/dev/null || { cat "$work/log" >&2 && exit 1; }
  sleep 0.05
done
export ROSENETS_SERVER

step() { printf '\n== %s\n' "$1"; }
show() {
  printf '$ rosenets%s\n' "$(printf ' %q' "$@")"
  rosenets "$@"
}
# The flags of each list that is shown.
list=(-k 6 --tau 2)
kept() { rosenets recommend "--customer=$1" "${list[@]}" --algorithm "$2" --json 2>/dev/null | jq .worst_case_utility; }
buy() {
  jq -nc --arg customer "$1" --arg product "$2" --arg time "$latest" \
    '{order_id: "demo-\($product)"[:60], customer_id: $customer, purchase_time: $time, lines: [{product_id: $product}]}' |
    rosenets import - 2>/dev/null | tail -n 1
}
first_listed() { rosenets recommend "--customer=$1" "${list[@]}" --json 2>/dev/null | jq -r '.items[0].product_id // ""'; }

if ((${#import_arguments[@]})); then
  step "Streaming your orders into a server on $ROSENETS_SERVER"
  show import "${import_arguments[@]}"
else
  step "Streaming a made-up shop into a server on $ROSENETS_SERVER"
  awk -f "$scripts/demo_shop.awk" >"$work/made-up-shop.csv"
  cp "$scripts/demo_catalog.jsonl" "$work/made-up-catalog.jsonl"
  (cd "$work" && show import made-up-shop.csv && show catalog made-up-catalog.jsonl)
  page=tent
fi

rosenets export "$work/orders.jsonl" >/dev/null
# A second after the newest order: the shop's clock goes by its orders.
latest=$(grep -oP '"purchase_time":"\K[^"Z.]*' "$work/orders.jsonl" | sort | tail -n 1 | jq -Rr '. + "Z" | fromdate + 1 | todate')
mapfile -t customers < <(head -n 2000 "$work/orders.jsonl" |
  jq -rs 'map(.customer_id // "" | select(. != "")) | unique | .[:40][]')
if ((${#customers[@]} == 0)); then # Only guests.
  customers=(demo-customer)
  buy demo-customer "$(first_listed demo-customer)" >/dev/null
fi
customer=$(for one in "${customers[@]}"; do
  printf '%s %s %s\n' "$(kept "$one" rosenets)" "$(kept "$one" sequence)" "$one"
done | awk '{ gain = $2 > 0 ? $1 / $2 : 0 } NR == 1 || gain > best { best = gain; line = $0 } END { print line }' | cut -d ' ' -f 3-)

step "Plain greedy takes whatever adds most, so its products lean on each other"
show recommend "--customer=$customer" "${list[@]}" --algorithm sequence
step "RoseNets expects to lose any two of them (tau = 2)"
show recommend "--customer=$customer" "${list[@]}"
printf '\nWhen the worst two are removed, plain greedy keeps %s and RoseNets keeps %s.\n' \
  "$(kept "$customer" sequence | awk '{ printf "%.4g", $1 }')" "$(kept "$customer" rosenets | awk '{ printf "%.4g", $1 }')"
((${#customers[@]} == 1)) || echo "That is the widest gap among ${#customers[@]} customers."
echo "On real shops the mean gain is a few percent."

step "It learns this shop by replaying its orders; a server does so by itself"
show tune
if [[ $(rosenets recommend "--customer=$customer" --json 2>/dev/null | jq .tuned) == true ]]; then
  echo
  show recommend "--customer=$customer" "${list[@]}"
fi

product=$(first_listed "$customer")
if [[ -n $product ]]; then
  step "The customer buys ${product//[[:cntrl:]]/?}, and the very next list knows"
  buy "$customer" "$product"
  show recommend "--customer=$customer" "${list[@]}"
fi

page=${page:-$(rosenets recommend --kind best-sellers -k 1 --json 2>/dev/null | jq -r '.items[0].product_id // ""')}
if [[ -n $page ]]; then
  step "The whole page of ${page//[[:cntrl:]]/?} is one batch, in which no product occurs twice"
  batch=$(jq -nc --arg product "$page" '{distinct: true, requests: [
    {kind: "KIND_BOUGHT_TOGETHER"}, {kind: "KIND_SIMILAR"}, {kind: "KIND_FOR_YOU"}
    | . + {history: [$product], k: 4, tau: 0, includeProducts: true}]}')
  echo "\$ curl .../BatchRecommend -d '$batch'"
  curl --silent --show-error --noproxy '*' -H 'Content-Type: application/json' -d "$batch" \
    "$(grep -o 'http://.*' "$work/log")rosenets.v1.RecommenderService/BatchRecommend" | jq -r '
    .responses[] | select(.items)
    | {KIND_BOUGHT_TOGETHER: "Frequently bought together", KIND_SIMILAR: "Similar products", KIND_FOR_YOU: "You may also like"}[.kind],
      (.items[].product | "    \(.title // .productId | gsub("[[:cntrl:]]"; "?"))  \(.price // "")")'
  echo
  show explain --kind bought-together "--history=${page//,/\\,}" -k 4 -- "${product:-$page}"
fi

if [[ -n $product ]]; then
  step "A new visitor, who has bought nothing, looks at ${product//[[:cntrl:]]/?}"
  jq -nc --arg product "$product" '{events: [{visitorId: "demo-visitor", productId: $product}]}' |
    curl --silent --show-error --noproxy '*' -H 'Content-Type: application/json' -d @- \
      "$(grep -o 'http://.*' "$work/log")rosenets.v1.RecommenderService/RecordEvents"
  echo
  show recommend --visitor demo-visitor -k 4
fi

if ((${#import_arguments[@]} == 0)); then
  step "What the lists earn, in an experiment against best-sellers. These figures are simulated"
  "$scripts/demo_visits.sh" "$(grep -o 'http://.*' "$work/log")" 2024-12-02T00:00:00Z
  (cd "$scripts/.." && show report --since 2024-12-02 --until 2025-03-01 --experiment demo \
 --html build/demo-report.html)
  echo "The visitors and their orders are simulated, so this says nothing about a real shop."
fi

if $serve; then
  step "Still serving; Ctrl-C ends it and deletes the store"
  echo "The console: $(grep -o 'http://.*' "$work/log")"
  echo "Or try: build/bin/rosenets stats --server $ROSENETS_SERVER"
  wait "$server"
fi
