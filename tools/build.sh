#!/usr/bin/env bash
# tools/build.sh PRESET [TARGET...]: configures and builds, with one job for each core and 2 GiB.
set -euo pipefail
cd "$(dirname "$0")/.."

preset=${1:?usage: $0 release|dev|debug|server|asan|tsan [TARGET...]}
shift
jobs=$(nproc)
memory_jobs=$(awk '/^MemTotal/ { print int($2 / 2000000) }' /proc/meminfo)
((memory_jobs >= jobs)) || jobs=$((memory_jobs > 0 ? memory_jobs : 1))

cmake --preset "$preset" --log-level=WARNING -DWEFT_TESTS="${WEFT_TESTS:-ON}" >/dev/null
cmake --build --preset "$preset" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$jobs}" --target "${@:-all}"
