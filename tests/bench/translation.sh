#!/usr/bin/env bash
# Test BLEU of default models beside Moses' outputs, with the p-value of the difference.
# A model that is not yet in MODELS is trained there, with --quality $QUALITY if that is set.
set -euo pipefail

if (($# < 3)); then
  echo "usage: $0 DATA MODELS TASK..." >&2
  exit 2
fi
data=$1 models=$2
shift 2
bin=${WEFT_BIN:-$(dirname "$0")/../../build/bin}

for task in "$@"; do
  corpus=$data/$task language=${task##*-}
  if [[ ! -d $models/$task ]]; then
    "$bin/weft-train" build --quality "${QUALITY:-standard}" --tokenized \
      --source-lang en --target-lang "$language" \
      --source "$corpus/train.en.gz" --target "$corpus/train.$language.gz" \
      --dev-source "$corpus/dev.en.gz" --dev-target "$corpus/dev.$language.gz" --out "$models/$task"
  fi
  echo "== $task"
  "$bin/weft" translate --load "$models/$task" "$corpus/test.en.gz" |
    "$bin/weft-train" eval --reference "$corpus/test.$language.gz" --tokenize none \
      --baseline "$corpus/moses.test.out.gz"
done
