#!/usr/bin/env bash
# Cased test BLEU on ted-raw-en-fr of Weft, of t5-small, and of Weft with t5-small's 8 best as hints.
set -euo pipefail

if (($# != 2)); then
  echo "usage: $0 BIN DATA" >&2
  exit 2
fi
bin=$1 task=$2/ted-raw-en-fr
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# row LABEL [FLAG...] prints the BLEU of standard input, or of the list that the flags name.
row() {
  "$bin/weft-train" eval --reference "$task/test.fr.gz" "${@:2}" |
    LC_ALL=C awk -v label="$1" 'NR == 1 { printf "%s\t%.2f\n", label, $2 }'
}

"$bin/weft-train" build --source-lang en --target-lang fr --out "$work/model" \
  --source "$task/train.en.gz" --target "$task/train.fr.gz" \
  --dev-source "$task/dev.en.gz" --dev-target "$task/dev.fr.gz" >&2
"$bin/weft-train" tune --model "$work/model" --source "$task/dev.en.gz" \
  --reference "$task/dev.fr.gz" --hints "$task/t5.dev.nbest.gz" --out "$work/weights"
translate=("$bin/weft" translate --load "$work/model" "$task/test.en.gz")
"${translate[@]}" | row Weft
row t5-small --nbest "$task/t5.test.nbest.gz"
"${translate[@]}" --hints "$task/t5.test.nbest.gz" --weights "$work/weights" | row "Weft with hints"
