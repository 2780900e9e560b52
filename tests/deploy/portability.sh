#!/usr/bin/env bash
# Builds and tests the last commit on other systems than this one. Call it through ./dev.
# Each part starts from a bare system in build-systems/, which it leaves there for the later parts.
set -euo pipefail
# shellcheck source=tests/deploy/bare.sh
source "$(dirname "$0")/bare.sh"

systems=$root/build-systems
shared_folder=$systems/shared
data=$(readlink -m "${ROSENETS_DATA:-$root/../shared/data}")
orders=$shared_folder/orders

clone_into() {
  rm -rf --one-file-system "$1"
  git clone --quiet "file://$root" "$1"
}

require_part() { [[ -x $systems/$1/src/build/bin/rosenets-server ]] || fail "run the part $1 first"; }

# What a newcomer does, and then the package on a second bare system.
check_release() {
  step "Debian $1: ./dev demo, ./dev test and ./dev package, from a clone"
  new_debian "$systems/$1" "$1"
  clone_into "$systems/$1/src"
  in_debian "$systems/$1" "cd /src && export CI=true
    ./dev demo $orders 2>&1 | grep -v '^\[[0-9]*/'
    ./dev test | tail -n 15
    ./dev package | tail -n 1"
  new_debian "$systems/package" "$1"
  cp "$systems/$1"/src/build/rosenets_*.deb "$systems/package/rosenets.deb"
  in_debian "$systems/package" "apt-get update -qq && apt-get install -y -qq /rosenets.deb >/dev/null
    rosenets import $orders --time-zone US/Eastern --dry-run 2>&1 | tail -n 2"
  rm -rf --one-file-system "$systems/package"
}

# on_system NAME SCRIPT runs it with that system's programs, and the functions of stores.sh.
on_system() {
  in_debian "$systems/$1" "PATH=/src/build/bin:\$PATH && cd $shared_folder && source stores.sh && $2"
}

# exchange A B: each opens what the other wrote, and both compute the same scorer and lists.
exchange() {
  step "Stores and backups between $1 and $2"
  on_system "$1" "write_store $1"
  on_system "$2" "write_store $2 && diff $1/answers $2/answers && read_store $1"
  on_system "$1" "read_store $2"
}

check_exchange() {
  require_part bookworm
  require_part trixie
  exchange bookworm trixie
}

check_nats() {
  step "Debian 13's NATS server: what sync_interval changes"
  require_part trixie
  on_system trixie 'source /src/scripts/packages.sh && install_packages strace && install_tools /src &&
    nats-server --version && check_sync_interval'
}

# conda-forge has the newest release of each library, but neither libnats nor libcsv.
check_conda() {
  step "conda-forge's newest compiler and libraries"
  command -v micromamba >/dev/null || fail "this part needs micromamba on the PATH"
  require_part trixie
  local prefix=$systems/shared/conda-forge
  rm -rf "$prefix"
  micromamba create --yes --quiet --always-copy --prefix "$prefix" --override-channels --channel conda-forge \
    gxx cmake ninja pkg-config libgrpc libprotobuf libabseil re2 openssl zlib rocksdb lz4-c xxhash cli11 spdlog \
    nlohmann_json libcurl libzip expat libutf8proc prometheus-cpp libboost-devel gtest gmock benchmark
  micromamba list --prefix "$prefix" | grep -E '^ *(gxx|cmake|libgrpc|libprotobuf|libabseil|rocksdb|libboost) '
  # Python's example needs a Protobuf runtime as new as the protoc that made its stubs.
  in_debian "$systems/trixie" "cd /usr/lib/x86_64-linux-gnu && cp -a libnats.so* libcsv.so* $prefix/lib/
    cp -r /usr/include/nats /usr/include/csv.h $prefix/include/
    sed 's|^prefix=.*|prefix=$prefix|; s|^libdir=.*|libdir=$prefix/lib|; s|^includedir=.*|includedir=$prefix/include|' \
      pkgconfig/libnats.pc >$prefix/lib/pkgconfig/libnats.pc
    cd /src && source scripts/packages.sh && install_tools /src && rm -rf build-conda
    PATH=$prefix/bin:\$PATH cmake -S . -B build-conda -G Ninja -DCMAKE_PREFIX_PATH=$prefix -DBUILD_TESTING=ON \
      -DCMAKE_COMPILE_WARNING_AS_ERROR=ON -DCMAKE_EXE_LINKER_FLAGS=-Wl,--allow-shlib-undefined --log-level=WARNING
    $prefix/bin/cmake --build build-conda --parallel $(nproc) | tail -n 30
    $prefix/bin/ctest --test-dir build-conda --parallel $(($(nproc) + 2)) --output-on-failure --no-tests=error \
      --timeout 300 --exclude-regex 'Examples.Python' | tail -n 60"
  step "Stores and backups between Debian 12 and conda-forge's RocksDB"
  require_part bookworm
  on_system trixie "PATH=/src/build-conda/bin:\$PATH && write_store conda"
  on_system bookworm 'write_store bookworm && diff conda/answers bookworm/answers && read_store conda'
  on_system trixie "PATH=/src/build-conda/bin:\$PATH && read_store bookworm"
}

# Without optimisation, since this looks only for missing includes and names.
check_no_unity() {
  step "Plain CMake and make, with each file compiled alone"
  require_part trixie
  in_debian "$systems/trixie" "cd /src && rm -rf build-no-unity
    cmake -S . -B build-no-unity -DCMAKE_UNITY_BUILD=OFF -DCMAKE_BUILD_TYPE=None -DBUILD_TESTING=ON \
      -DCMAKE_COMPILE_WARNING_AS_ERROR=ON --log-level=WARNING
    cmake --build build-no-unity --parallel $(nproc) -- --keep-going | tail -n 3
    build-no-unity/bin/rosenets --version"
}

# The programs are replaced by scripts that run them under qemu, so the kernel needs no setting.
check_arm64() {
  step "arm64: cross-compiled on Debian 13, and run under qemu-user"
  require_part trixie
  new_debian "$systems/arm64" trixie
  clone_into "$systems/arm64/src"
  # shellcheck disable=SC2016
  in_debian "$systems/arm64" 'cd /src && source scripts/packages.sh && dpkg --add-architecture arm64
    libraries=("${LIBRARY_PACKAGES[@]%%>*}" libgtest-dev libgmock-dev libbenchmark-dev)
    libraries=("${libraries[@]/%/:arm64}")
    libraries=("${libraries[@]/libcli11-dev:arm64/libcli11-dev}") # These two are the same for every processor.
    libraries=("${libraries[@]/json3-dev:arm64/json3-dev}")
    install_packages g++-aarch64-linux-gnu qemu-user cmake ninja-build protobuf-compiler protobuf-compiler-grpc \
      tzdata jq nats-server pkgconf:arm64 "${libraries[@]}"
    PKG_CONFIG=aarch64-linux-gnu-pkg-config cmake -S . -B build -G Ninja -DBUILD_TESTING=ON --log-level=WARNING \
      -DCMAKE_COMPILE_WARNING_AS_ERROR=ON -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
      -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64
    cmake --build build --parallel "$(nproc)" --target core_tests storage_tests node_tests rosenets rosenets-server | tail -n 30
    for program in /src/build/bin/*; do
      mv "$program" "$program.arm64"
      printf "#!/bin/sh\nexec qemu-aarch64 %s \"\$@\"\n" "$program.arm64" >"$program" && chmod +x "$program"
    done
    ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error --timeout 900 \
      --tests-regex "^(core|storage|node)\." | tail -n 30'
  exchange trixie arm64
}

parts=("$@")
((${#parts[@]})) || parts=(bookworm trixie exchange nats conda no-unity arm64)
install_packages git
mkdir -p "$shared_folder"
cp "$root/tests/deploy/stores.sh" "$shared_folder/"
if [[ -f $data/online-retail.csv.gz ]]; then
  cp "$data/online-retail.csv.gz" "$orders"
else
  echo "Online Retail is not in $data, so the demo's made-up shop is used."
  awk -f "$root/scripts/demo_shop.awk" >"$orders"
fi
for part in "${parts[@]}"; do
  case $part in
    bookworm | trixie) check_release "$part" ;;
    exchange | nats | conda | no-unity | arm64) "check_${part/-/_}" ;;
    *) fail "there is no part $part; ./dev help lists them" ;;
  esac
done
step "Passed: ${parts[*]}. Delete build-systems/ to get its space back."
