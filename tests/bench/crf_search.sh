#!/bin/bash
# BLEU and TER of the crf engine in each way of searching, under the model's own weights. The rows
# that follow a phrase order need the combined engine too.
#
#   tests/bench/crf_search.sh BIN MODEL SOURCE REFERENCE
set -euo pipefail

if [ $# -ne 4 ]; then
  echo "usage: $0 BIN MODEL SOURCE REFERENCE" >&2
  exit 2
fi

for reordering in none phrase; do
  for search in "--class-lm --bigrams" "--class-lm --no-bigrams" "--no-class-lm --bigrams"; do
    read -ra flags <<<"--reordering $reordering $search"
    echo "${flags[*]}"
    "$1/weft" translate --load "$2" --engine crf "${flags[@]}" "$3" |
      "$1/weft-train" eval --reference "$4" --tokenize none --metric bleu,ter
  done
done
