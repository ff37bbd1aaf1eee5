#!/usr/bin/env bash
# Test BLEU on one task of Weft, of t5-small, and of Weft with t5-small's translations, or with the
# references, as untuned hints.
set -euo pipefail

if (($# != 3)); then
  echo "usage: $0 BIN DATA TASK" >&2
  exit 2
fi
bin=$1 task=$2/$3 language=${3##*-}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
build_flags=() eval_flags=()
[[ $3 != multi30k-* ]] || build_flags=(--tokenized) eval_flags=(--tokenize none)

# row LABEL [FLAG...] prints the BLEU of standard input, or of the list that the flags name.
row() {
  "$bin/weft-train" eval "${eval_flags[@]}" --reference "$task/test.$language.gz" "${@:2}" |
    LC_ALL=C awk -v label="$1" 'NR == 1 { printf "%s\t%.2f\n", label, $2 }'
}

"$bin/weft-train" build "${build_flags[@]}" --source-lang en --target-lang "$language" \
  --source "$task/train.en.gz" --target "$task/train.$language.gz" --out "$work/model" \
  --dev-source "$task/dev.en.gz" --dev-target "$task/dev.$language.gz" >&2
translate=("$bin/weft" translate --load "$work/model" "$task/test.en.gz")
"${translate[@]}" | row Weft
row t5-small --nbest "$task/t5.test.nbest.gz"
"${translate[@]}" --hints "$task/t5.test.nbest.gz" | row "Weft with its hints"
"${translate[@]}" --hints "$task/test.$language.gz" | row "Weft with the reference as its hint"
