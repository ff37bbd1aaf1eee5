#!/usr/bin/env bash
# The combined engine beside Moses, in one run: words a second with loading excluded, and BLEU.
# SOURCE and REFERENCE are tokenised and not compressed. Build first: tools/build.sh release benchmarks
set -euo pipefail

if (($# != 5)); then
  echo "usage: $0 MOSES MOSES_INI WEFT_MODEL SOURCE REFERENCE" >&2
  exit 2
fi
moses=$1 ini=$2 model=$3 source=$4 reference=$5
bin=${WEFT_BIN:-$(dirname "$0")/../../build/bin}
output=$(mktemp)
trap 'rm -f "$output"' EXIT

# Seconds to load the model and translate a file.
time_moses() {
  local start=$EPOCHREALTIME
  "$moses" -f "$ini" -v 0 -threads 1 -search-algorithm 1 -cube-pruning-pop-limit 400 -s 400 \
    <"$1" >"$output" 2>/dev/null
  awk -v start="$start" -v end="$EPOCHREALTIME" 'BEGIN { print end - start }'
}

export LC_ALL=C
time_moses /dev/null >/dev/null # Warms the page cache.
loading=$(time_moses /dev/null)
total=$(time_moses "$source")
bleu=$("$bin/weft-train" eval --reference "$reference" --tokenize none <"$output" | cut -d' ' -f2)
awk -v words="$(wc -w <"$source")" -v total="$total" -v loading="$loading" -v bleu="$bleu" 'BEGIN {
  printf "Moses, pop limit 400, threads 1: BLEU %.2f, %.0f words/s\n", bleu, words / (total - loading)
}'
"$bin/translate_bench" "$model" "$source" "$reference" --beams 0,8,4,2 --lengths
"$bin/translate_bench" "$model" "$source" "$reference" --threads 2
