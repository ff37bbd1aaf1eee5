#!/usr/bin/env bash
# Builds a model from every tenth pair of a corpus and from all of it, and gives the time and peak
# memory of both. Further arguments go to `weft-train build`. Needs GNU time.
set -euo pipefail

if (($# < 1)); then
  echo "usage: $0 CORPUS [BUILD_FLAG...]" >&2
  exit 2
fi
corpus=${1%/}
shift
language=${corpus##*-}
bin=${WEFT_BIN:-$(dirname "$0")/../../build/bin}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for step in 10 1; do
  for side in en "$language"; do
    zcat "$corpus/train.$side.gz" | awk -v step="$step" 'NR % step == 0' >"$work/$side"
  done
  echo "== One pair in $step"
  "$(dirname "$0")/memory.sh" "$bin" --tokenized --source "$work/en" --target "$work/$language" \
    --source-lang en --target-lang "$language" --out "$work/model" "$@"
  (cd "$work/model" && du -m -- *.part)
done
