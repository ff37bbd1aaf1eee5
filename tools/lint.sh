#!/usr/bin/env bash
# Runs every linter and the Python type checker on the whole tree, and checks the deployment files.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install-packages.sh build test lint
tools/venv.sh
venv=build/venv

files() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

files '*.cc' '*.h' | xargs -0 clang-format --dry-run --Werror
files '*.sh' .ci/run deploy/debian | xargs -0 shellcheck --external-sources
"$venv/bin/buf" lint proto
"$venv/bin/ruff" check --quiet .
"$venv/bin/ruff" format --check --quiet .
files '*.py' ':!:*/weft_pb2.py' | xargs -0 "$venv/bin/mypy" --strict

tools/build.sh release
"$venv/bin/python" tests/deploy/manifests.py build/bin

# The release build compiles each target as one unit, so each system header is analysed once a
# target. Generated code is left out.
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/compile_commands.json | grep -v '\.pb\.cc$' |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build --quiet --config-file=.clang-tidy 2>&1 |
  sed '/^[0-9]* warnings\? generated\.$/d'
echo "The linters found nothing."
