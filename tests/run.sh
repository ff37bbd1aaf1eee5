#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest.
# Tests on real corpora look in $WEFT_DATA or ../shared/data, and are skipped without them.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install-packages.sh build test
tools/build.sh release
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
