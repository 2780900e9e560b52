# shellcheck shell=bash disable=SC2034
# The Debian 12 packages that the project needs, for ./dev and the Dockerfile.

BUILD_PACKAGES=(
  g++ cmake ninja-build pkgconf
  libgrpc++-dev libprotobuf-dev protobuf-compiler-grpc libabsl-dev libre2-dev libssl-dev zlib1g-dev
  librocksdb-dev libcli11-dev libspdlog-dev nlohmann-json3-dev libcsv-dev tzdata
  prometheus-cpp-dev libcpp-httplib-dev libbrotli-dev
)
TEST_PACKAGES=(libgtest-dev libgmock-dev libbenchmark-dev openssl curl chromium)

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

# Installs those that are missing.
install_packages() {
  local package missing=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ! command -v apt-get >/dev/null; then
    echo "This needs Debian 12's packages: ${missing[*]}. Elsewhere, use deploy/docker-compose.yml." >&2
    return 1
  fi
  echo "Installing ${missing[*]}" >&2
  as_root apt-get update -qq >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Puts buf, eslint and playwright-core in build/tools, and promtool there or on the PATH.
install_tools() {
  local tools=$1/build/tools
  mkdir -p "$tools"
  PATH=$tools/node_modules/.bin:$tools/usr/bin:$PATH
  command -v npm >/dev/null || install_packages npm
  [[ -x $tools/node_modules/.bin/eslint ]] || npm install --silent --no-save --prefix "$tools" \
    @bufbuild/buf@1.50.0 eslint@8.57.1 playwright-core@1.49.1
  command -v promtool >/dev/null && return
  # Installing the package would start a Prometheus server.
  as_root apt-get update -qq
  (cd "$tools" && apt-get download -qq prometheus 2>/dev/null && dpkg-deb -x prometheus_*.deb . && rm prometheus_*.deb)
}
