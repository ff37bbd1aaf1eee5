#!/usr/bin/env bash
# Builds a task's model on one thread, and on RANKS MPI ranks of one thread each, and gives the
# times and test BLEU of both. Needs GNU time.
set -euo pipefail

if (($# != 2)); then
  echo "usage: $0 CORPUS RANKS" >&2
  exit 2
fi
corpus=${1%/} ranks=$2
language=${corpus##*-}
bin=${WEFT_BIN:-$(dirname "$0")/../../build/bin}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# measure TITLE [LAUNCHER...]
measure() {
  echo "== $1"
  rm -rf "$work/model"
  command time -f '%e s in all' -o "$work/time" "${@:2}" "$bin/weft-train" build --tokenized \
    --source-lang en --target-lang "$language" --threads 1 --out "$work/model" \
    --source "$corpus/train.en.gz" --target "$corpus/train.$language.gz" \
    --dev-source "$corpus/dev.en.gz" --dev-target "$corpus/dev.$language.gz" </dev/null |
    sed -n '/^Time/,$p'
  cat "$work/time"
  for engine in combined crf; do
    printf '%s: ' "$engine"
    "$bin/weft" translate --load "$work/model" --engine "$engine" "$corpus/test.en.gz" |
      "$bin/weft-train" eval --reference "$corpus/test.$language.gz" --tokenize none
  done
}

measure "One thread"
measure "$ranks ranks" mpirun -n "$ranks"
