#!/usr/bin/env bash
# What corrections teach, on one task of ordinary text. The corrections are the first 1,000 pairs of
# dev. It prints test BLEU without them, after `remember`, and after a rebuild; and what it costs to
# translate with ten thousand corrections, of which the rest are training pairs.
set -euo pipefail

if (($# != 3)); then
  echo "usage: $0 BIN DATA TASK" >&2
  exit 2
fi
bin=$1 task=$2/$3 language=${3##*-}
# shellcheck source=tests/bench/measure.sh
source "$(dirname "$0")/measure.sh"

build() {
  "$bin/weft-train" build --threads "${THREADS:-2}" --source-lang en --target-lang "$language" \
    --source "$task/train.en.gz" --target "$task/train.$language.gz" --out "$work/$1" \
    --dev-source "$task/dev.en.gz" --dev-target "$task/dev.$language.gz" >&2
}

# remember NAME gives a copy of the model the corrections in $work/NAME.*.
remember() {
  cp -r "$work/plain" "$work/$1"
  measure "remember, $1" "$bin/weft-train" remember --model "$work/$1" \
    --source "$work/$1.en" --target "$work/$1.$language"
}

bleu() {
  "$bin/weft" translate --load "$work/$2" "$task/test.en.gz" |
    "$bin/weft-train" eval --reference "$task/test.$language.gz" |
    LC_ALL=C awk -v label="$1" 'NR == 1 { printf "%s: BLEU %.2f\n", label, $2 }'
}

cpu_seconds() {
  /usr/bin/time -f '%U %S' "$bin/weft" translate --threads 1 --load "$work/$1" "$task/test.en.gz" \
    2>&1 >/dev/null | LC_ALL=C awk '{ print $1 + $2 }'
}

for side in en "$language"; do
  zcat "$task/dev.$side.gz" | awk 'NR <= 1000' >"$work/few.$side"
  # Some sources come twice, and count once.
  zcat "$task/train.$side.gz" | awk 'NR % 3 == 0 && ++n <= 11200' |
    cat - "$work/few.$side" >"$work/many.$side"
done

build plain
bleu "No corrections" plain
remember few
bleu "Remembered" few
remember many
for _ in {1..9}; do echo "$(cpu_seconds many) $(cpu_seconds plain)"; done |
  LC_ALL=C awk '{ print $1 / $2 }' | LC_ALL=C sort -n |
  LC_ALL=C awk 'NR == 5 { printf "Many corrections: %.2f times the CPU time, in the median run\n", $1 }'
build few
bleu "Rebuilt" few
