#!/usr/bin/env bash
# The class-LM paper's Tables 3 and 4: surface and stem BLEU on news-en-ru with each class LM in the
# search, beside the word LM or mixed with it. ru-prose is further text for the LMs.
# The recurrent model is left out, as it would hide what the class LMs add.
set -euo pipefail

if (($# != 2)); then
  echo "usage: $0 BIN DATA" >&2
  exit 2
fi
bin=$1 task=$2/news-en-ru prose=$2/ru-prose/train.ru.gz
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# row LABEL PART FLAG...: trains the model again from PART on, and prints its two scores.
row() {
  local reuse=()
  [[ ! -d $work/model ]] || reuse=(--reuse "$work/model" --retrain "$2")
  "$bin/weft-train" build --tokenized --source-lang en --target-lang ru --lm-text "$prose" \
    --source "$task/train.en.gz" --target "$task/train.ru.gz" --dev-source "$task/dev.en.gz" \
    --dev-target "$task/dev.ru.gz" --out "$work/model" --recurrent-words 0 \
    "${reuse[@]}" "${@:3}" >"$work/log" 2>&1 ||
    { cat "$work/log" >&2 && exit 1; }
  "$bin/weft" translate --load "$work/model" "$task/test.en.gz" |
    "$bin/weft-train" eval --reference "$task/test.ru.gz" --tokenize none --language ru \
      --metric bleu,stem-bleu |
    LC_ALL=C awk -v label="$1" '{ scores = scores sprintf("\t%.2f", $2) } END { print label scores }'
}

gzip -dc "$task/train.ru.gz" "$prose" |
  "$bin/weft-train" classes --classes 600 --out "$work/brown.tsv" 2>/dev/null
row "word LM alone" lm --search-lms word
for kind in brown hybrid; do
  classes=(--class-map "$work/brown.tsv")
  [[ $kind == brown ]] || classes=(--lm-hybrid-classes 200)
  for order in 5 7; do
    part=lm
    for form in stream class fullibm; do
      row "$kind, $order-gram $form" $part "${classes[@]}" --lm-class-order $order --search-lms "word,$form"
      part=combined
    done
  done
  mixed=("${classes[@]}" --search-lms mixture --lm-mixture "word,class")
  row "$kind, mixed by one weight" lm "${mixed[@]}"
  row "$kind, mixed by class" lm "${mixed[@]}" --lm-mixture-per-class
done
