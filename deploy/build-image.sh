#!/usr/bin/env bash
# deploy/build-image.sh [runtime|demo]: builds the Dockerfile without a Docker engine or a registry,
# on a base from debootstrap. Run it as root. It writes an archive for `docker load` into
# $WEFT_IMAGES (build-image/).
set -euo pipefail

images=$(realpath -m "${WEFT_IMAGES:-$(dirname "$0")/../build-image}")
export WEFT_IMAGES=$images
cd "$(dirname "$0")/.."

target=${1:-runtime}
case $target in
  runtime) tag=weft:latest ;;
  demo) tag=weft:demo ;;
  *)
    echo "usage: $0 [runtime|demo]" >&2
    exit 2 ;;
esac
if ((EUID != 0)); then
  echo "$0: debootstrap needs root" >&2
  exit 1
fi

deploy/install-packages.sh image
base=localhost/weft-base:12
if ! deploy/buildah.sh inspect --type image "$base" >/dev/null 2>&1; then
  deploy/make-base.sh "$images/base"
  container=$(deploy/buildah.sh from scratch)
  deploy/buildah.sh add --quiet "$container" "$images/base" /
  deploy/buildah.sh config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin \
    "$container"
  deploy/buildah.sh commit --quiet --rm "$container" "$base" >/dev/null
fi

deploy/buildah.sh build --layers --pull-never --build-arg "BASE=$base" --target "$target" --tag "$tag" .
archive=$images/weft-$target.tar
rm -f "$archive"
deploy/buildah.sh push --quiet "$tag" "docker-archive:$archive:$tag"
echo "Built $tag. To use it: docker load --input $archive" >&2
