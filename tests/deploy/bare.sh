# shellcheck shell=bash
# What the checks of the image, the package and other systems share. They need root.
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

# bare_debian RELEASE prints the name of a tarball with a minimal Debian. It is made from this
# machine's own mirror, so that no image has to be pulled.
bare_debian() {
  local tarball=$root/build/debian-$1.tar mirror
  if [[ ! -f $tarball ]]; then
    install_packages mmdebstrap debian-archive-keyring
    mkdir -p "$root/build"
    apt-get update -qq
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    mmdebstrap --quiet --variant=minbase --format=tar --aptopt='Acquire::Check-Valid-Until "false"' \
      --aptopt='Acquire::Check-Date "false"' "$1" "$tarball.part" ${mirror:+"$mirror"} >&2
    mv "$tarball.part" "$tarball"
  fi
  echo "$tarball"
}

# Flags for unshare, and a folder of this machine that in_debian shows under the same path.
isolation=()
shared_folder=

# in_debian FOLDER SCRIPT runs the script there, and ends whatever it leaves running.
in_debian() {
  # shellcheck disable=SC2016
  unshare --mount --pid --fork --kill-child "${isolation[@]}" bash -ec '
    mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && mount --rbind /sys "$0/sys"
    if [[ $2 ]]; then mkdir -p "$0$2" && mount --bind "$2" "$0$2"; fi
    exec chroot "$0" env -i HOME=/root PATH=/usr/local/bin:/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive \
      NODE_EXTRA_CA_CERTS=/etc/ssl/certs/ca-certificates.crt \
      bash -euo pipefail -c "$1"' "$1" "$2" "$shared_folder"
}

# new_debian FOLDER RELEASE unpacks a bare system, which reaches the network as this machine does.
new_debian() {
  local tarball
  tarball=$(bare_debian "$2")
  rm -rf --one-file-system "$1"
  mkdir -p "$1"
  tar -xf "$tarball" -C "$1"
  cp /etc/resolv.conf /etc/hosts "$1/etc/"
  mkdir -p "$1/usr/local/share/ca-certificates"
  cp -r /usr/local/share/ca-certificates/. "$1/usr/local/share/ca-certificates/" 2>/dev/null || true
  echo 'exit 101' >"$1/usr/sbin/policy-rc.d" # No package starts its service.
  chmod +x "$1/usr/sbin/policy-rc.d"
}
