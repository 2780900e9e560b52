# shellcheck shell=bash disable=SC2034
# The apt packages that the project needs, for ./dev and the Dockerfile.
#
# An entry is NAME or NAME>=VERSION, or several of those joined by |. The first that is installed, or
# else the first that apt offers, is used. Nothing here depends on the name of a release.

LIBRARY_PACKAGES=(
  'libgrpc++-dev>=1.51' 'libprotobuf-dev>=3.21' 'libabsl-dev>=20220623' 'librocksdb-dev>=7.8'
  'libboost-url-dev>=1.81|libboost-url1.81-dev' 'libboost-iostreams-dev>=1.81|libboost-iostreams1.81-dev'
  'libnats-dev>=3.4' libre2-dev libssl-dev zlib1g-dev
  liblz4-dev libxxhash-dev libcli11-dev libspdlog-dev nlohmann-json3-dev libcsv-dev libzip-dev
  libexpat1-dev libutf8proc-dev prometheus-cpp-dev libcurl4-openssl-dev
)
BUILD_PACKAGES=(
  'g++>=12' 'cmake>=3.25' make ninja-build pkgconf protobuf-compiler protobuf-compiler-grpc tzdata
  "${LIBRARY_PACKAGES[@]}"
)
TEST_PACKAGES=(libgtest-dev libgmock-dev libbenchmark-dev ca-certificates openssl curl php-cli python3-grpcio python3-protobuf)

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

installed_version() { dpkg-query -W -f '${db:Status-Status} ${Version}\n' "$1" 2>/dev/null | sed -n 's/^installed //p' | head -n 1; }
offered_version() { LC_ALL=C apt-cache policy "$1" | sed -n 's/^ *Candidate: \([0-9]\)/\1/p' | head -n 1; }

# choose_package VERSION-FUNCTION ENTRY prints the first of the entry's names that is new enough.
choose_package() {
  local choice choices version least
  IFS='|' read -ra choices <<<"$2"
  for choice in "${choices[@]}"; do
    version=$("$1" "${choice%>=*}")
    least=0
    [[ $choice != *'>='* ]] || least=${choice#*>=}
    # The part before a colon is Debian's own, and not the program's version.
    if [[ $version ]] && dpkg --compare-versions "${version#*:}" ge "$least"; then
      echo "${choice%>=*}"
      return
    fi
  done
  return 1
}

# Installs the entries that are missing, or names all that apt cannot give and installs none.
# Without apt it does nothing, and CMake then names the libraries that it cannot find.
install_packages() {
  command -v apt-get >/dev/null || return 0
  local entry name missing=() names=() unmet=()
  for entry in "$@"; do
    choose_package installed_version "$entry" >/dev/null || missing+=("$entry")
  done
  ((${#missing[@]})) || return 0
  as_root apt-get update -qq >&2
  for entry in "${missing[@]}"; do
    if name=$(choose_package offered_version "$entry"); then
      names+=("$name")
    else
      name=$(offered_version "${entry%%[>|]*}")
      unmet+=("$entry (apt offers ${name:-none})")
    fi
  done
  if ((${#unmet[@]})); then
    printf 'This system lacks packages that are needed:\n' >&2
    printf '  %s\n' "${unmet[@]}" >&2
    echo "Use a newer release of it or the container image, or build against libraries from elsewhere. docs/building.md describes each way." >&2
    return 1
  fi
  echo "Installing ${names[*]}" >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${names[@]}" >/dev/null
}

# Puts what the tests and the linters run in build/tools, unless it is on the PATH.
install_tools() {
  local tools=$1/build/tools program
  mkdir -p "$tools"
  PATH=$tools/node_modules/.bin:$tools/usr/bin:$tools/usr/sbin:$PATH
  command -v npm >/dev/null || install_packages npm
  [[ -d $tools/node_modules/graphql ]] || npm install --silent --no-save --prefix "$tools" \
    @bufbuild/buf@1.50.0 eslint@8.57.1 playwright-core@1.49.1 @grpc/grpc-js@1.12.5 @grpc/proto-loader@0.7.13 \
    @connectrpc/connect@2.1.0 @connectrpc/connect-node@2.1.0 @bufbuild/protobuf@2.9.0 graphql@16.13.2
  # The tests' Shopify runs each query against the published schema, which this package holds.
  [[ -f $tools/shopify/admin_2026-10.json.gz ]] || (mkdir -p "$tools/shopify" && cd "$tools/shopify" &&
    npm pack --silent @shopify/dev-mcp@1.16.0 >/dev/null &&
    tar -xzf ./*.tgz --strip-components 3 package/dist/data/admin_2026-10.json.gz && rm ./*.tgz)
  # Installing these packages would start their servers. Debian 13 has promtool in a package of its own.
  for program in 'promtool:promtool|prometheus' nats-server:nats-server; do
    command -v "${program%:*}" >/dev/null && continue
    if ! command -v apt-get >/dev/null; then
      echo "The tests need ${program%:*} on the PATH. Install it, and run this again." >&2
      return 1
    fi
    as_root apt-get update -qq
    (cd "$tools" && apt-get download -qq "$(choose_package offered_version "${program#*:}")" 2>/dev/null &&
      dpkg-deb -x ./*.deb . && rm ./*.deb)
  done
}
