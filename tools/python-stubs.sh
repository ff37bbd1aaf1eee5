#!/usr/bin/env bash
# tools/python-stubs.sh [DIR]: generates the Python package's stubs from weft.proto, into the package
# or DIR. They are committed, so that pip needs no compiler. Debian's protoc writes code that every
# protobuf from 4.21 on runs, where a newer one would demand its own version.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
out=${1:-$checkout/client/python/src}

protoc -I "$checkout/proto" --plugin="protoc-gen-grpc_python=$(command -v grpc_python_plugin)" \
  --python_out="$out" --pyi_out="$out" --grpc_python_out="$out" weft/v1/weft.proto
