#!/usr/bin/env bash
# Keeps build/venv in step with the PyPI packages of the linters.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install-packages.sh lint
venv=build/venv
if ! cmp -s tools/lint-requirements.txt "$venv/requirements.txt"; then
  /usr/bin/python3 -m venv --clear "$venv"
  "$venv/bin/pip" install --quiet --no-compile --requirement tools/lint-requirements.txt
  cp tools/lint-requirements.txt "$venv/requirements.txt"
fi
