#!/usr/bin/env bash
# tests/deploy/installed.sh BUILD: installs that build and moves it. Its programs must still run,
# and a program outside the checkout must build with find_package(weft) and make a call.
set -euo pipefail
build=$(realpath "${1:?usage: $0 BUILD}")
# shellcheck source=tests/deploy/support.sh
source "$(dirname "$0")/support.sh"

# By component, which leaves the list of a real installation, install_manifest.txt, alone.
for component in programs client; do
  quietly cmake --install "$build" --component $component --prefix "$work/first"
done
prefix=$work/moved
mv "$work/first" "$prefix"

for file in man/man1/{weft,weft-translate,weft-server,weft-train-build}.1.gz \
  bash-completion/completions/weft zsh/site-functions/_weft-train \
  fish/vendor_completions.d/weft-server.fish weft/proto/weft/v1/weft.proto \
  doc/weft/docs/reference/api.md; do
  [[ -s $prefix/share/$file ]] || fail "share/$file is not installed"
done
expect "the CMake package names no folder of the build" "" \
  "$(grep -rlF -e "$checkout/" -e "$build/" -e "$work/first" "$prefix"/lib*/cmake)"
expect "weft finds its server" "$tiny_target" \
  "$("$prefix/bin/weft" translate --load "$tiny_model" <<<"$tiny_source")"

serve_tiny_model "$prefix/bin"
try_example -DCMAKE_PREFIX_PATH="$prefix"
