#!/usr/bin/env bash
# Builds a model from COPIES copies of a tokenised corpus, gives each stage's time and peak memory,
# and translates with it. Each copy has the alphabet rotated one step further, so its words are new.
# Further arguments go to `weft-train build`. Needs GNU time.
set -euo pipefail

if (($# < 2)); then
  echo "usage: $0 CORPUS COPIES [BUILD_FLAG...]" >&2
  exit 2
fi
corpus=${1%/} copies=$2
shift 2
language=${corpus##*-}
bin=${WEFT_BIN:-$(dirname "$0")/../../build/bin}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

letters=abcdefghijklmnopqrstuvwxyz
for side in en "$language"; do
  for ((step = 0; step < copies; ++step)); do
    zcat "$corpus/train.$side.gz" | LC_ALL=C tr "$letters" "${letters:step}${letters:0:step}"
  done >"$work/$side"
done
"$(dirname "$0")/memory.sh" "$bin" --tokenized --source "$work/en" --target "$work/$language" \
  --source-lang en --target-lang "$language" --out "$work/model" "$@"
(cd "$work/model" && du -m -- *.part)
awk 'NR % 100000 == 0' "$work/en" | "$bin/weft" translate --load "$work/model"
