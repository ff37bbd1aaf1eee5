#!/bin/bash
# What Weft's features add to Moses' n-best lists: test BLEU after tuning on the dev list.
#
#   tests/bench/rescoring.sh BIN DATA MODEL...
#
# BIN holds weft, weft-server and weft-train. Each MODEL is a folder named after its task in DATA,
# such as models/ted-en-fr. With TABLE=1 the CRF features are tried one at a time instead.
set -euo pipefail

if [ $# -lt 3 ]; then
  echo "usage: $0 BIN DATA MODEL..." >&2
  exit 2
fi
bin=$1
data=$2
shift 2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# row LABEL [FLAG...] prints the BLEU of standard input, or of the list that the flags name.
row() {
  local score
  score=$("$bin/weft-train" eval --tokenize none --json --reference "$set/test.$target.gz" "${@:2}" |
    sed -nE '1s/.*"score": ([0-9.]+).*/\1/p')
  LC_ALL=C printf '%s\t%s\t%.2f\n' "$task" "$1" "$score"
}

# score PART [FLAG...] gives the dev or test list to the model.
score() {
  "$bin/weft" score --load "$model" --source "$set/$1.$source.gz" \
    --nbest "$set/moses.$1.nbest.gz" "${@:2}"
}

tune() {
  "$bin/weft-train" tune --reference "$set/dev.$target.gz" --out "$work/weights" "$@"
}

# Each row keeps some of these features. The lists are scored once.
table() {
  local all=CrfSum,CrfMax,CrfBigrams,CrfReorderedSum,CrfReorderedMax,CrfReorderedBigrams
  all+=,CrfReverse,CrfWords
  score dev --features "$all" >"$work/dev"
  score test --features "$all" >"$work/test"
  for kept in nothing CrfSum CrfMax CrfSum,CrfBigrams CrfReorderedSum CrfReorderedMax \
    CrfReorderedSum,CrfReorderedBigrams CrfReverse CrfWords "$all"; do
    awk -v kept=",$kept," '{
      for (i = 1; i < NF; i++) {
        if ($i ~ /^Crf.*=$/ && !index(kept, "," substr($i, 1, length($i) - 1) ",")) $i = $(i + 1) = ""
      }
    } 1' "$work/dev" | tune --optimizer mira
    row "$kept" --nbest "$work/test" --weights "$work/weights"
  done
}

for model in "$@"; do
  task=$(basename "$model")
  set=$data/$task
  target=${task##*-}
  source=${task%-*}
  source=${source##*-}
  if [ "${TABLE:-0}" = 1 ]; then
    table
  else
    gzip -dc "$set/moses.test.out.gz" | row Moses
    score dev | tune
    score test --weights "$work/weights" --best | row "default features"
  fi
done
