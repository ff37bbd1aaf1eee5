#!/usr/bin/env bash
# Keeps build/venv in step with the PyPI packages of the linters and of the Python example, and
# generates the API's Python stubs into build/python.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install-packages.sh lint
venv=build/venv
wanted=$(cat tools/lint-requirements.txt examples/python/requirements.txt)
if [[ $wanted != "$(cat "$venv/requirements.txt" 2>/dev/null)" ]]; then
  /usr/bin/python3 -m venv --clear "$venv"
  "$venv/bin/pip" install --quiet --no-compile --requirement <(echo "$wanted")
  echo "$wanted" >"$venv/requirements.txt"
fi

mkdir -p build/python
PATH=$PWD/$venv/bin:$PATH python -m grpc_tools.protoc -I proto weft/v1/weft.proto \
  --{python,grpc_python}_out=build/python --{mypy,mypy_grpc}_out=quiet:build/python
