#!/usr/bin/env bash
# buildah on a store of its own in $WEFT_IMAGES (build-image/), which needs no kernel support.
set -euo pipefail

images=$(realpath -m "${WEFT_IMAGES:-$(dirname "$0")/../build-image}")
# The OCI format has no place for a health check.
export BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker
exec buildah --storage-driver vfs --root "$images/storage" --runroot "$images/run" "$@"
