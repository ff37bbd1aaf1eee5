#!/usr/bin/env bash
# tests/deploy/fetched.sh BUILD: a program outside the checkout takes the client from a git URL with
# FetchContent, needs none of the trainer's libraries, and calls BUILD's server.
set -euo pipefail
build=$(realpath "${1:?usage: $0 BUILD}")
# shellcheck source=tests/deploy/support.sh
source "$(dirname "$0")/support.sh"

# A repository of the files as they are now, committed or not.
mkdir "$work/weft"
cp -r "$checkout"/{CMakeLists.txt,cli,client,cmake,lib,proto,server,trainer} "$work/weft"
git=(git -C "$work/weft" -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false)
quietly "${git[@]}" init --initial-branch main
quietly "${git[@]}" add .
quietly "${git[@]}" commit --message Test

serve_tiny_model "$build/bin"
try_example -DWEFT_GIT_URL="file://$work/weft"
expect "nothing but the client's libraries is looked for" "" \
  "$(grep -iE '^(openfst|icu|hwy|stemmer|cli11|expat|gtest)_' "$work/example/build/CMakeCache.txt")"
quietly cmake --install "$work/example/build" --prefix "$work/prefix"
[[ ! -e $work/prefix ]] || fail "Weft installed itself with the outside program"
