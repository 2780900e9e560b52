#!/usr/bin/env bash
# Runs every linter on every file; with --fix, formats in place. Call it through ./dev.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/packages.sh
source scripts/packages.sh

install_packages clang-format-16 clang-tidy-16 shellcheck yamllint flake8 mypy php-cli php-codesniffer jq
install_tools "$PWD"
mapfile -t sources < <(find core proto storage server client tests -name node_modules -prune -o -name build -prune -o \
  \( -name '*.h' -o -name '*.cc' \) -print | sort)

if [[ ${1:-} == --fix ]]; then
  clang-format-16 -i "${sources[@]}"
  buf format --write proto
  exit
fi

clang-format-16 --dry-run --Werror "${sources[@]}"
buf format --diff --exit-code proto
buf lint proto
buf breaking proto --against tests/fixtures/api-v1.binpb
shellcheck --external-sources dev .ci/run {scripts,deploy,tests/deploy}/*.sh deploy/completion.bash deploy/debian/*
yamllint --strict -d '{extends: default, rules: {document-start: disable, line-length: {max: 100}}}' deploy proto tests
eslint --no-eslintrc --config .eslintrc.json --ext .js,.cjs server client tests
/usr/bin/flake8 --max-line-length 100 client/examples
/usr/bin/mypy client/examples/python
php -l client/examples/php/storefront.php >/dev/null
phpcs -q
printf '%s\n' "${sources[@]}" | grep -vE '^(tests|client/examples)/' | xargs awk -f scripts/layers.awk scripts/layers.txt
# Every unit that CMake compiles but Protobuf's own.
jq -r '.[].file' build/compile_commands.json | grep -vE '\.pb\.cc$|_proto\.dir/' |
  xargs -P "$(nproc)" -n 1 clang-tidy-16 -p build --quiet 2>&1 | sed -u '/warnings\? generated/d'
echo "The linters found nothing."
