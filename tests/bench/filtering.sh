#!/bin/bash
# How well some weighted features tell true sentence pairs from pairs shifted by a line: the area
# under the ROC curve, and the share of each kind of pair whose total is above 0.
#
#   tests/bench/filtering.sh BIN MODEL SOURCE TARGET
set -euo pipefail

if [ $# -ne 4 ]; then
  echo "usage: $0 BIN MODEL SOURCE TARGET" >&2
  exit 2
fi
export LC_ALL=C
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

gzip -dcf "$4" >"$work/true"
pairs=$(wc -l <"$work/true")
gzip -dcf "$3" "$3" >"$work/source"
cat "$work/true" <(tail -n +2 "$work/true") <(head -n 1 "$work/true") >"$work/target"

printf 'weights\tROC area\ttrue kept\tshifted kept\n'
while read -r weights; do
  tr ',' '\n' <<<"$weights" >"$work/weights"
  features=$(sed -E 's/= [-0-9.]+//g' <<<"$weights")
  # Of equal totals the true pair sorts lower, so a tie counts against the features.
  "$1/weft" score --load "$2" --source "$work/source" --target "$work/target" \
    --features "$features" --weights "$work/weights" </dev/null |
    awk -v pairs="$pairs" '{ print $1, (NR > pairs) }' | sort -k1,1g -k2,2n |
    awk -v pairs="$pairs" -v name="$weights" '
      $2 { shifted++ }
      !$2 { wins += shifted }
      $1 > 0 { kept[$2]++ }
      END { printf "%s\t%.4f\t%.3f\t%.3f\n", name, wins / pairs / pairs, kept[0] / pairs, kept[1] / pairs }'
done <<'END'
CrfLogProb= 1,StreamLm= -1
CrfLogProb= 1,CrfWords= 1,ClassLm= -1
CrfReordered= 1,CrfReorderedWords= 1,ClassLm= -1
CrfLogProb= 1,CrfWords= 1,CrfReverse= 0.5,ClassLm= -1,Length= 2.5
LexicalMatch= 1
END
