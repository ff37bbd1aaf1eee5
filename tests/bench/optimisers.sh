#!/usr/bin/env bash
# Compares the optimisers on Moses' ted-en-fr lists, with the default features of MODEL added.
# BIN holds weft and tune_bench.
set -euo pipefail

if (($# != 3)); then
  echo "usage: $0 BIN DATA MODEL" >&2
  exit 2
fi
bin=$1 task=$2/ted-en-fr model=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for part in dev test; do
  "$bin/weft" score --load "$model" --source "$task/$part.en.gz" \
    --nbest "$task/moses.$part.nbest.gz" >"$work/$part"
done
"$bin/tune_bench" "$work/dev" "$task/dev.fr.gz" "$work/test" "$task/test.fr.gz" --seeds 3
