#!/usr/bin/env bash
# deploy/build-packages.sh [--without-mpi]: installs what is missing, builds, and writes the Debian
# packages weft and libweft-dev into build/packages.
set -euo pipefail
cd "$(dirname "$0")/.."

case $* in
  '') groups=(build package mpi) mpi=ON ;;
  --without-mpi) groups=(build package) mpi=OFF ;;
  *)
    echo "usage: $0 [--without-mpi]" >&2
    exit 2 ;;
esac

deploy/install-packages.sh "${groups[@]}"
cmake --preset release --log-level=WARNING -DWEFT_TESTS=OFF -DWEFT_MPI=$mpi >/dev/null
WEFT_TESTS=OFF tools/build.sh release
rm -rf build/packages
cpack --config build/CPackConfig.cmake
