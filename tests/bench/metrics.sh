#!/bin/bash
# Scores Moses' output with weft-train and with sacreBLEU, and prints both scores and CPU times.
# Usage: tests/bench/metrics.sh WEFT_TRAIN SACREBLEU DATA
set -euo pipefail

if [ $# -ne 3 ]; then
  echo "usage: $0 WEFT_TRAIN SACREBLEU DATA" >&2
  exit 2
fi
weft_train=$1 sacrebleu=$2 data=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Prints the first number with four decimals that the command prints, and its CPU seconds.
measure() {
  local TIMEFORMAT='%U %S'
  { time "$@" > "$work/out" 2> "$work/err"; } 2> "$work/time" || { cat "$work/err" >&2; return 1; }
  printf '%s\t%s' "$(grep -Eom1 '[0-9]+\.[0-9]{4}' "$work/out")" \
    "$(awk '{ printf "%.2f", $1 + $2 }' "$work/time")"
}

printf 'task\tmetric\tweft\tCPU s\tsacreBLEU\tCPU s\n'
for task in ted-en-fr tanaka-en-ja; do
  gzip -dc "$data/$task/moses.test.out.gz" > "$work/output"
  gzip -dc "$data/$task/test.${task##*-}.gz" > "$work/reference"
  for metric in bleu chrf ter; do
    ours=$(measure "$weft_train" eval "$work/output" --reference "$work/reference" \
      --metric "$metric" --tokenize none --threads 1)
    theirs=$(measure "$sacrebleu" "$work/reference" -i "$work/output" -m "$metric" -tok none \
      -b -w 4 --force)
    printf '%s\t%s\t%s\t%s\n' "$task" "$metric" "$ours" "$theirs"
  done
done
