# shellcheck shell=bash
# What the checks of the image and the package share. They need root, and leave nothing behind.
root=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=scripts/packages.sh
source "$root/scripts/packages.sh"

step() { printf '\n== %s\n' "$*"; }

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

eventually() {
  local give_up=$((SECONDS + 90))
  until "$@" >/dev/null 2>&1; do
    ((SECONDS < give_up)) || "$@" || fail "$*"
    sleep 0.5
  done
}

# A minimal Debian 12 from this machine's own mirror, so that no image has to be pulled.
bare_debian() {
  local tarball=$root/build/debian.tar mirror
  if [[ ! -f $tarball ]]; then
    install_packages mmdebstrap
    mkdir -p "$root/build"
    apt-get update -qq
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Release: bookworm' | sed -n 1p)
    mmdebstrap --quiet --variant=minbase --format=tar --aptopt='Acquire::Check-Valid-Until "false"' \
      --aptopt='Acquire::Check-Date "false"' bookworm "$tarball.part" "$mirror" >&2
    mv "$tarball.part" "$tarball"
  fi
  echo "$tarball"
}
