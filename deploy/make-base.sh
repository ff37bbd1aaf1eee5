#!/usr/bin/env bash
# deploy/make-base.sh DIR: makes DIR a minimal Debian 12 root, unless it exists. Run it as root.
# Packages come from $WEFT_MIRROR, or else from the mirror that this system's apt uses.
set -euo pipefail

root=${1:?usage: $0 DIR}
[[ ! -d $root ]] || exit 0
"$(dirname "$0")/install-packages.sh" image

# shellcheck disable=SC2016  # The $(...) is apt's.
mirror=${WEFT_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}
rm -rf --one-file-system "$root.partial"
mkdir -p "$root.partial"
echo "Making a Debian 12 root in $root" >&2
# What debootstrap mounts goes away with its namespace, however it ends.
unshare --mount debootstrap --variant=minbase bookworm "$root.partial" ${mirror:+"$mirror"} >/dev/null
rm -f "$root.partial"/var/cache/apt/archives/*.deb "$root.partial"/var/lib/apt/lists/*_*
mv "$root.partial" "$root"
