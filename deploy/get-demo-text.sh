#!/usr/bin/env bash
# deploy/get-demo-text.sh DIR: fills DIR with French gettext catalogues, unless it exists. They come
# from Debian packages, which are unpacked and not installed, or else from this system's own.
set -euo pipefail

out=${1:?usage: $0 DIR}
[[ ! -d $out ]] || exit 0
packages=(libreoffice-l10n-fr git coreutils bash tar wget libgtk-3-common)

work=$out.partial
rm -rf "$work"
mkdir -p "$work/packages" "$work/text"
trap 'rm -rf "$work"' EXIT

if [[ -e /etc/debian_version ]]; then
  # Package lists of our own, so that this needs no root and leaves the system's alone.
  mkdir -p "$work/lists/partial"
  apt=(apt-get -qq -o "Dir::State::Lists=$(realpath "$work/lists")" -o Dir::Cache::pkgcache=
    -o Dir::Cache::srcpkgcache= -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=1)
  "${apt[@]}" update
  (cd "$work/packages" && "${apt[@]}" download "${packages[@]}")
  for package in "$work"/packages/*.deb; do dpkg-deb --extract "$package" "$work/packages/root"; done
  root=$work/packages/root
else
  root=/usr/share/locale
fi
find "$root" -path '*/fr/LC_MESSAGES/*.mo' -type f ! -name 'iso_*' -exec cp {} "$work/text" \;

if [[ -z $(ls "$work/text") ]]; then
  echo "No French catalogues were found. Put some .mo or .po files into $out, and run again." >&2
  exit 1
fi
mv "$work/text" "$out"
