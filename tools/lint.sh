#!/usr/bin/env bash
# Runs every linter and the Python type checker on the whole tree.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install-packages.sh build test lint
venv=build/lint-venv
if ! cmp -s tools/lint-requirements.txt "$venv/requirements.txt"; then
  /usr/bin/python3 -m venv --clear "$venv"
  "$venv/bin/pip" install --quiet --requirement tools/lint-requirements.txt
  cp tools/lint-requirements.txt "$venv/requirements.txt"
fi

files() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

files '*.cc' '*.h' | xargs -0 clang-format --dry-run --Werror
files '*.sh' .ci/run | xargs -0 shellcheck --external-sources
"$venv/bin/buf" lint proto
"$venv/bin/ruff" check --quiet .
"$venv/bin/ruff" format --check --quiet .
files '*.py' ':!tests/e2e' | xargs -0 --no-run-if-empty "$venv/bin/mypy" --strict

# The release build compiles each target as one unit, so each system header is analysed once a
# target. Generated code is left out.
tools/build.sh release
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/compile_commands.json | grep -v '\.pb\.cc$' |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build --quiet --config-file=.clang-tidy 2>&1 |
  sed '/^[0-9]* warnings\? generated\.$/d'
echo "The linters found nothing."
