#!/usr/bin/env bash
# Trains the word-by-word engines and prints a Markdown table of their results for each corpus.
#
#   tests/bench/engines.sh BIN DATA [CORPUS...]
#
# BIN holds weft, weft-server and weft-train. Each CORPUS is a folder of DATA called NAME-SRC-TRG,
# with tokenised {train,dev,test}.{SRC,TRG}.gz. Set ENGINES to choose engines, and WORK to keep the
# models. Times are CPU seconds, so they hold on a busy machine. Needs GNU time.
set -euo pipefail
export LC_ALL=C

if (($# < 2)); then
  echo "usage: $0 BIN DATA [CORPUS...]" >&2
  exit 2
fi
bin=$1
data=$2
shift 2
(($# > 0)) || set -- eutrans-en-es tatoeba-en-es tanaka-en-ja
read -ra engines <<<"${ENGINES:-frequent fst maxent maxent-dynamic memm svm svm-poly2}"
work=${WORK:-$(mktemp -d)}
[[ -n ${WORK:-} ]] || trap 'rm -rf "$work"' EXIT
mkdir -p "$work"

# Runs a command, and sets `seconds` and `mebibytes`.
measure() {
  env time -f '%U %S %M' -o "$work/time" "$@"
  read -r seconds mebibytes < <(awk '{print $1 + $2, $3 / 1024}' "$work/time")
}

# build MODEL FLAG...
build() {
  measure "$bin/weft-train" build --tokenized --threads 1 \
    --source "$folder/train.$from.gz" --target "$folder/train.$to.gz" \
    --dev-source "$folder/dev.$from.gz" --dev-target "$folder/dev.$to.gz" \
    --source-lang "$from" --target-lang "$to" --out "$@" >&2
}

# translate INPUT OUTPUT FLAG...
translate() {
  measure "$bin/weft" translate --load "$model" --threads 1 --engine "$engine" "${@:3}" <"$1" >"$2"
}

# score METRIC OUTPUT
score() {
  "$bin/weft-train" eval --reference "$folder/test.$to.gz" --tokenize none --metric "$1" --json \
    <"$2" | sed -E 's/.*"score": *(-?[0-9.]+).*/\1/'
}

# results REORDERING INPUT: three cells. INPUT starts with the test set, and is timed.
results() {
  local output=$model.$1
  translate "$2" "$output.all" --reordering "$1"
  head -n "$(wc -l <"$work/test")" "$output.all" >"$output"
  printf ' %.1f | %.1f | %s |' "$(score word-accuracy "$output")" "$(score bleu "$output")" \
    "$(awk -v all="$seconds" -v load="$load_seconds" '{words += NF}
      END {printf "%.0f", words / (all - load > 0.01 ? all - load : 0.01) / 1000}' "$2")"
}

engine_rows() {
  model=$work/$corpus.$engine
  build "$model" --engines "$engine" --reuse "$work/$corpus" --retrain "$engine"
  printf '| %s | %.0f | %.0f | %.1f |' "$engine" "$seconds" "$mebibytes" \
    "$(cat "$model/$engine".* | wc -c | awk '{print $1 / 1e6}')"
  head -n 1 "$work/test" >"$work/head"
  translate "$work/head" /dev/null --reordering none
  load_seconds=$seconds
  results none "$work/long"
  results output "$work/test"
  echo
  if [[ $engine == fst ]]; then
    printf '| fst, permuting the source | | | | | | |'
    results source "$work/test"
    echo
  fi
}

for corpus in "$@"; do
  folder=$data/$corpus
  to=${corpus##*-}
  from=${corpus%-*}
  from=${from##*-}
  gzip -dc "$folder/test.$from.gz" >"$work/test"
  : >"$work/long"
  while (($(wc -w <"$work/long") < 50000)); do cat "$work/test" >>"$work/long"; done

  build "$work/$corpus" --engines frequent
  printf '### %s\n\n' "$corpus"
  printf 'Classes, alignment, LMs and bilanguage, which all share: %.0f s and %.0f MiB.\n\n' \
    "$seconds" "$mebibytes"
  echo '| Engine | Train s | Peak MiB | Size MB | Accuracy | BLEU | kwords/s |' \
    'Reordered: accuracy | BLEU | kwords/s |'
  echo '|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|'
  for engine in "${engines[@]}"; do engine_rows; done
  echo
done
