#!/usr/bin/env bash
# tools/sanitize.sh [asan|tsan|server]...: runs the server's tests and the fuzzers' saved inputs under ASan
# and UBSan, and the tests of Weft's own concurrent code under TSan. Both by default.
# `server` is the part for CI: the server's and the client's tests, unoptimised and so quick to build.
set -euo pipefail
cd "$(dirname "$0")/.."

presets=("$@")
((${#presets[@]} > 0)) || presets=(tsan asan)
deploy/install-packages.sh build test

export UBSAN_OPTIONS=print_stacktrace=1 TSAN_OPTIONS=halt_on_error=1
for preset in "${presets[@]}"; do
  case $preset in
    asan)
      deploy/install-packages.sh sanitize
      tests=(e2e_service_test server_core_test client_test fuzz_test) ;;
    server)
      tools/build.sh release weft-train
      tests=(e2e_service_test server_core_test client_test) ;;
    # Debian's gRPC is not instrumented, so TSan would take its locking for races.
    tsan) tests=(base_test server_core_test client_test) ;;
    *)
      echo "usage: $0 [asan|tsan|server]..." >&2
      exit 2 ;;
  esac
  tools/build.sh "$preset" "${tests[@]}"
  names=$(IFS='|' && echo "${tests[*]}")
  ctest --test-dir "build-$preset" --tests-regex "^($names)[._]" --parallel "$(nproc)" \
    --output-on-failure --no-tests=error
done
