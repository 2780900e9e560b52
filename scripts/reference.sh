#!/usr/bin/env bash
# Generates docs/reference.md from the programs in BIN_DIR.
#   scripts/reference.sh BIN_DIR          rewrites the file
#   scripts/reference.sh BIN_DIR --check  fails if the file lists other names than the programs have
# The check compares only names, because each version of CLI11 lays out --help differently.
# shellcheck disable=SC2016  # The backquotes are Markdown.
set -euo pipefail
shopt -s inherit_errexit
export LC_ALL=C
unset "${!ROSENETS_@}"
bin=$(readlink -f "${1:?Usage: scripts/reference.sh BIN_DIR [--check]}")
cd "$(dirname "$0")/.."
work=$(mktemp -d)
server=
trap '[[ -z $server ]] || { kill "$server" && wait "$server"; } || true; rm -rf "$work"' EXIT

# Prints a line for each entry of a program's --help: group, name, value, variable and description,
# separated by tabs. A description starts in column 31, on the entry's own line or on the next.
entries() {
  "$bin/$1" "${@:2}" --help | awk -v command="${2:-}" '
    function take(pattern,   found) {
      if (!match(spec, pattern)) return ""
      found = substr(spec, RSTART, RLENGTH)
      spec = substr(spec, 1, RSTART - 1) substr(spec, RSTART + RLENGTH)
      return found
    }
    function note(label, words) { if (words != "") text = text " " label " `" words "`." }
    function flush(   name, variable, part) {
      if (spec == "") return
      gsub(/ +/, " ", spec); sub(/^ (-[a-z], ?)?/, "", spec)
      gsub(/ +/, " ", text); gsub(/^ | $/, "", text); gsub(/\|/, "\\|", text)
      gsub(/--[a-z][-a-z]*/, "`&`", text)
      text = text "."
      name = take("^[^ ]+")
      variable = take("[(]Env:[A-Z_]+[)]"); gsub(/\(Env:|\)/, "", variable)
      part = take("Excludes:.*[^ ]"); note("Not with", substr(part, 11))
      part = take("Needs:.*[^ ]"); note("Needs", substr(part, 8))
      if (take("REQUIRED") != "") text = text " Required."
      part = take("=[^ ]+| [[][^ ]+[]]"); gsub(/^=|^ \[|\]$/, "", part); note("Default:", part)
      sub(/(TEXT)?:[{]/, "{", spec); gsub(/^ +| +$/, "", spec)
      print group "\t" name "\t" spec "\t" variable "\t" text
      spec = ""
    }
    match($0, /^ +/) && RLENGTH >= 30 { text = text $0; next }
    { flush() }
    /^ *[A-Z].*:$/ { group = tolower($1); sub(/:/, "", group); next }
    /^ +-/ || /^  [^ ]/ && (group == "positionals" || group != "" && command == "") {
      rest = substr($0, 31)
      both = substr($0, 30, 1) == " " && rest !~ /^([-(:.[]|Needs:|Excludes:|[A-Z][A-Z]+( |$))/
      spec = both ? substr($0, 1, 30) : $0
      text = both ? rest : ""
    }
    END { flush() }'
}

# table COLUMNS reads entries. COLUMNS is 2, 3 to add the variable, or 4 to add the config key too.
table() {
  awk -F '\t' -v columns="$1" '
    function code(text) { return text == "" ? "" : "`" text "`" }
    NR == 1 {
      print "\n| name |" (columns > 3 ? " config key |" : "") (columns > 2 ? " environment variable |" : "") " description |"
      print substr("|---|---|---|---|", 1, 4 * columns + 1)
    }
    {
      key = $1 == "options" ? "" : substr($2, 3)
      print "| " code($2 ($2 ~ /^-/ && $3 != "" ? " " $3 : "")) " | " \
        (columns > 3 ? code(key) " | " : "") (columns > 2 ? code($4) " | " : "") $5 " |"
    }'
}

commands() {
  local command text
  entries rosenets >"$work/top"
  awk -F '\t' '$2 ~ /^-/' "$work/top" | table 2
  while IFS=$'\t' read -r command text; do
    entries rosenets "$command" >"$work/command"
    printf '\n### rosenets %s\n\n%s' "$command" "$text"
    if grep '^server' "$work/command" >>"$work/connection"; then
      printf ' It takes the [connection flags](#connection-flags).'
    fi
    echo
    awk -F '\t' '$1 != "server" && $2 != "--help" && $2 != "--json"' "$work/command" | table 2
  done < <(awk -F '\t' '$2 !~ /^-/ { print $2 "\t" $5 }' "$work/top")
  printf '\n### Connection flags\n'
  awk -F '\t' '!seen[$2]++' "$work/connection" | table 3
}

# Saves /metrics of a new server on the loopback.
scrape() {
  local address='' try
  echo 0123456789abcdef0123456789abcdef >"$work/secret"
  "$bin/rosenets-server" --data-dir "$work/store" --listen 127.0.0.1:0 --http-listen 127.0.0.1:0 \
    --shopify-secret-file "$work/secret" 2>"$work/log" &
  server=$!
  local get=(curl --silent --fail --noproxy '*' --max-time 10)
  for ((try = 0; try < 600; ++try)); do
    sleep 0.1
    kill -0 "$server" 2>/dev/null || break
    address=$(grep -m 1 -oE 'http://127\.0\.0\.1:[0-9]+' "$work/log") || continue
    "${get[@]}" "$address/readyz" >/dev/null && "${get[@]}" "$address/metrics" >"$work/metrics" && return
  done
  echo "The server did not become ready. Its log:" >&2
  cat "$work/log" >&2
  return 1
}

# A new single server lacks the metrics of groups and of past tunings, so those come from the source.
metrics() {
  printf '\n| name | type | labels | help text |\n|---|---|---|---|\n'
  {
    awk '$2 == "HELP" { name = $3; sub(/^# HELP [^ ]+ /, ""); help = $0 }
         $2 == "TYPE" { type = $4; getline; gsub(/^[^{]*[{]?|="[^"]*"|[}].*/, ""); sub(/,le$/, "")
                        print name "\t" type "\t" $0 "\t" help }' "$work/metrics"
    find server -name '*.cc' -exec cat {} + | tr -s '\n ' ' ' | tr ';' '\n' | sed -nE \
      's/.*(Counter|Gauge|Histogram)[(,] ?"([a-z_]+)", "([^"]+)"(.*\{\{"([a-z]+)")?.*/rosenets_\2\t\L\1\E\t\5\t\3/p'
  } | awk -F '\t' '!seen[$1]++ { gsub(/,/, ", ", $3); print "| `" $1 "` | " $2 " | " $3 " | " $4 " |" }' | sort
}

page() {
  cat <<'END'
# Reference

This page lists the [commands](#commands), the [server's flags](#server-flags), other
[environment variables](#other-environment-variables) and the [metrics](#metrics). Do not edit it:
`scripts/reference.sh build/bin` generates it, and a test fails if a name is missing or obsolete.

## Commands

Run a command as `rosenets COMMAND [FLAG...] [ARGUMENT...]`. The exit status is 0 on success, 1 on
failure and 2 for wrong usage. Every command takes `--help` and `--json`. A value followed by `...`
may be given several times.
END
  commands
  cat <<'END'

## Server flags

These are the settings of `rosenets-server`. A flag overrides its environment variable, which overrides
its key in the `--config` file. [Operating](operating.md#settings-stopping-and-health) gives the file's syntax.
END
  entries rosenets-server | table 4
  cat <<'END'

## Other environment variables

| name | read by | description |
|---|---|---|
| `ROSENETS_TOKEN` | `rosenets`, the examples | The access token. It has no flag, so that `ps` cannot show it. |
| `TMPDIR` | `rosenets` | The folder for the temporary files that sort an import. |
| `SSL_CERT_FILE` | `rosenets sync` | The authorities that it trusts for a shop, in place of those of the system. |
| `GRPC_VERBOSITY` | `rosenets` | If it is set, gRPC's own log messages are shown. |
| `ROSENETS_DOMAIN` | `deploy/docker-compose.shop.yml` | The public DNS name for which Caddy gets a certificate. |
| `ROSENETS_SHOP`, `ROSENETS_SHOP_KEY` | `deploy/docker-compose.shop.yml` | The shop that it syncs, and its key. |
| `ROSENETS_SYNC_TLS_CA` | `deploy/docker-compose.shop.yml` | With the production file, set it to `/secrets/authority.pem`, so that the sync uses TLS. |
| `ROSENETS_EXPERIMENT` | the PHP example | The experiment that its requests are part of. |
| `ROSENETS_URL` | the PHP example | The address of the HTTP API. |
| `CI` | `./dev` | If it is set, compiler warnings are errors. |
| `DEBIAN_RELEASE` | `./dev install-check` | The release to install on: `bookworm` (the default) or `trixie`. |
| `ROSENETS_DATA` | the tests and benchmarks | The folder of the [public data sets](evaluation.md). |

## Metrics

The server gives these at `/metrics` on its [HTTP port](operating.md#monitoring). Those about the store appear
once it has loaded, `rosenets_log_*` only in a group, the webhook counter only with a webhook secret, and
the time and hits of a tuning only after one.
END
  metrics
}

# Prints each heading of a page, and with it the name and the variable in each row below it.
names() {
  awk '/^#/ { print heading = $0 }
       /^\| `/ { split($0, words, /[` ]+/)
                 variable = match($0, /\| `ROSENETS_[A-Z_]+`/) ? substr($0, RSTART + 1, RLENGTH - 1) : ""
                 print heading ": " words[2] variable }' "$1" | sort
}

scrape
page >"$work/reference.md"
while IFS='"' read -r _ variable; do
  grep -qF "\`$variable\`" "$work/reference.md" && continue
  echo "The programs read $variable. Describe it in scripts/reference.sh, and run that again." >&2
  exit 1
done < <(grep -rhoE --include='*.cc' --include='*.h' 'getenv\("[A-Z_]+' client core server storage)
if [[ ${2:-} != --check ]]; then
  cp "$work/reference.md" docs/reference.md
elif ! diff <(names docs/reference.md) <(names "$work/reference.md") >&2; then
  echo "docs/reference.md is out of date (< obsolete, > missing). Run: scripts/reference.sh $1" >&2
  exit 1
fi
