#!/usr/bin/env bash
# make-secrets.sh NAME...
# Fills deploy/secrets for the production and shop compose files: an authority, a certificate for the
# host names or addresses under which callers reach the server, a token for each role, and a webhook
# secret for each platform. Run again, it renews the certificate and keeps the rest.
set -euo pipefail
if (($# == 0)); then
  echo "Name the server as its callers will: $0 recommender.example.com" >&2
  exit 2
fi
names=DNS:localhost,DNS:rosenets,IP:127.0.0.1
for name in "$@"; do
  if [[ $name =~ ^[0-9.]+$ || $name =~ ^[0-9a-fA-F]*:[0-9a-fA-F:]+$ ]]; then
    names+=,IP:$name
  elif [[ $name =~ ^[A-Za-z0-9*][A-Za-z0-9.-]*$ ]]; then
    names+=,DNS:$name
  else
    echo "$name is neither a host name nor an address. Leave out any scheme or port." >&2
    exit 2
  fi
done

umask 077
folder=$(dirname "$(readlink -f "$0")")/secrets
mkdir -p "$folder"/{server,prometheus}
cd "$folder"
new_certificate() { openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -batch "$@" 2> >(grep -vx -e ----- >&2); }
[[ -f authority.key ]] || new_certificate -days 3650 -subj "/CN=RoseNets authority" -keyout authority.key -out authority.pem
new_certificate -days 825 -subj /CN=RoseNets -CA authority.pem -CAkey authority.key \
  -addext basicConstraints=CA:FALSE -addext "subjectAltName=$names" -keyout server/server.key -out server/server.pem
cp authority.pem server/
touch server/tokens
for role in metrics read storefront write admin; do
  grep -q "^$role " server/tokens && continue
  openssl rand -hex 24 >"$role.token"
  printf '\n%s %s\n' "$role" "$(<"$role.token")" >>server/tokens
done
# Prometheus gets nothing else.
rm -f prometheus/*
cp metrics.token prometheus/
for secret in server/{shopify,woocommerce}.secret; do
  [[ -f $secret ]] || openssl rand -hex 24 >"$secret"
done
# The containers' users must read what is mounted. On the host, the folder above keeps others out.
chmod -R a+rX server prometheus
echo "Give callers $folder/authority.pem, and read.token, storefront.token, write.token or admin.token beside it."
