#!/bin/bash
# Test perplexities on ru-prose of class LMs and of their mixtures with a word LM.
# Usage: tests/bench/lm_classes.sh DATA [WEFT_BIN]
# Set WORK to a folder to keep the class maps and LMs; those already there are used.
set -euo pipefail

text=${1:?the folder of corpora}/ru-prose
weft=${2:-build/bin}
work=${WORK:-$(mktemp -d)}
[ -n "${WORK:-}" ] || trap 'rm -rf "$work"' EXIT

train() { "$weft/weft-train" "$@" 2>"$work/log" || { cat "$work/log" >&2 && exit 1; }; }

lm() {
  [ -d "$work/$1" ] ||
    train lm --text "$text/train.ru.gz" --tokenized --order 5 --out "$work/$1" "${@:2}"
}

classes() {
  [ -f "$work/$1.tsv" ] ||
    train classes --text "$text/train.ru.gz" --method "$1" --out "$work/$1.tsv" "${@:2}"
}

perplexity() {
  "$weft/weft" lm --load "$work/$1" <"$text/test.ru.gz" 2>&1 >/dev/null |
    awk -F'\t' '/excluding/ { printf "\t%.1f", $2; found = 1 } END { exit !found }'
}

# row LABEL LM...: the first LM alone, then all with the word LM, by one weight each and per class.
row() {
  local lms=(--lm "$work/word")
  for name in "${@:2}"; do lms+=(--lm "$work/$name"); done
  printf '%s' "$1"
  perplexity "$2"
  train mix "${lms[@]}" --dev "$text/dev.ru.gz" --out "$work/mix"
  perplexity mix
  train mix "${lms[@]}" --dev "$text/dev.ru.gz" --per-class --out "$work/mix"
  perplexity mix
  echo
}

classes brown --classes 600
classes suffix --language ru
classes hybrid --language ru --dev "$text/dev.ru.gz"

printf 'LM\talone\tmixed\tmixed per class\nword'
lm word
perplexity word
echo
for method in brown suffix hybrid; do
  lm "$method" --form class --class-map "$work/$method.tsv"
  row "$method, $(cut -f2 "$work/$method.tsv" | sort -u | wc -l) classes" "$method"
done
lm fullibm --form fullibm --class-map "$work/brown.tsv"
row "brown, fullibm" fullibm
lm kneser-ney --form class --class-map "$work/brown.tsv" --smoothing kneser-ney
row "brown, Kneser-Ney" kneser-ney
