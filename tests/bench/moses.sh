#!/usr/bin/env bash
# The combined engine beside Moses2, on one thread: BLEU, and words a CPU second with loading
# excluded. The settings take turns, and each speed is the median of five runs. Weft's time is
# that of its client and server together. SOURCE and REFERENCE are tokenised and not compressed.
# Needs GNU time.
set -euo pipefail

if (($# != 5)); then
  echo "usage: $0 MOSES2 MOSES_INI WEFT_MODEL SOURCE REFERENCE" >&2
  exit 2
fi
moses=$1 ini=$2 model=$3 source=$4 reference=$5
bin=${WEFT_BIN:-$(dirname "$0")/../../build/bin}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export LC_ALL=C

settings=("moses2 100" "weft default" "moses2 20" "weft 8")

# seconds PROGRAM SETTING FILE: the CPU time to load the model and translate the file.
seconds() {
  local command=("$bin/weft" translate --load "$model" --threads 1)
  [[ $2 == default ]] || command+=(--beam "$2")
  [[ $1 == weft ]] ||
    command=("$moses" -f "$ini" -threads 1 -search-algorithm 1 -cube-pruning-pop-limit "$2")
  command time -o "$work/time" -f '%U %S' "${command[@]}" <"$3" >"$work/$1 $2.out" 2>"$work/log" ||
    { cat "$work/log" >&2 && exit 1; }
  awk '{ print $1 + $2 }' "$work/time"
}

words=$(wc -w <"$source")
for _ in {1..5}; do
  for setting in "${settings[@]}"; do
    read -r program value <<<"$setting"
    loading=$(seconds "$program" "$value" /dev/null)
    total=$(seconds "$program" "$value" "$source")
    awk "BEGIN { printf \"%.0f\n\", $words / ($total - $loading) }" >>"$work/$setting.speeds"
  done
done
for setting in "${settings[@]}"; do
  bleu=$("$bin/weft-train" eval "$work/$setting.out" --reference "$reference" --tokenize none)
  mapfile -t speeds < <(sort -n "$work/$setting.speeds")
  printf '%s: BLEU %.2f, %d words a CPU second (%d to %d)\n' "$setting" \
    "$(cut -d' ' -f2 <<<"$bleu")" "${speeds[2]}" "${speeds[0]}" "${speeds[4]}"
done
