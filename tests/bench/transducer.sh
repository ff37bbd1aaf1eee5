#!/bin/bash
# The fst engine's word accuracy, BLEU and speed under each kind of reordering, and how often
# OpenFst's tools find the same translation and score in the exported transducer.
#
#   tests/bench/transducer.sh BIN MODEL SOURCE REFERENCE [SENTENCES]
#
# BIN holds Weft's programs. MODEL is built with --tokenized --engines fst. OpenFst decodes the
# first SENTENCES lines (20 by default; 0 skips the export).
set -euo pipefail
if [ $# -lt 4 ]; then
  sed -n '2,8s/^# \?//p' "$0" >&2
  exit 2
fi
bin=$1 model=$2 reference=$4 sentences=${5:-20}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
zcat -f "$3" >"$work/source"

translate() {
  "$bin/weft" translate --load "$model" --engine fst --threads 1 "$@"
}

# Prints the CPU seconds of the client and its server.
timed() {
  local TIMEFORMAT='%U %S'
  { time translate "$@" >"$work/output" 2>"$work/log"; } 2>&1 | awk '{ print $1 + $2 }'
}

loading=$(timed </dev/null)
for reordering in none output source; do
  seconds=$(timed --reordering "$reordering" <"$work/source")
  echo "$reordering: $(awk -v s="$seconds" -v l="$loading" \
    '{ n += NF } END { printf "%.0f", n / (s > l ? s - l : s) }' "$work/source") words per CPU second"
  "$bin/weft-train" eval --reference "$reference" --metric word-accuracy,bleu --tokenize none \
    <"$work/output"
done
[ "$sentences" -gt 0 ] || exit 0

"$bin/weft-train" export --model "$model" --fst "$work/fst"
echo "transducer.fst: $(du -m "$work/fst/transducer.fst" | cut -f1) MiB"
head -n "$sentences" "$work/source" >"$work/sample"
translate --reordering none --nbest 2 <"$work/sample" |
  awk -F ' [|][|][|] ' '!seen[$1]++ { print $2 "\t" $4 }' >"$work/served"
while read -r sentence; do
  awk 'NR == FNR { known[$1]; next }
       { for (i = 1; i <= NF; i++) print i - 1, i, ($i in known ? $i : "<unk>"); print NF }' \
    "$work/fst/source.syms" - <<<"$sentence" |
    fstcompile --acceptor --keep_isymbols --isymbols="$work/fst/source.syms" |
    fstcompose - "$work/fst/transducer.fst" | fstshortestpath | fsttopsort | fstprint |
    SENTENCE=$sentence awk 'BEGIN { split(ENVIRON["SENTENCE"], source, " ") }
      NF % 3 == 2 { total -= $NF }
      NF > 3 && $3 != "<eps>" { ++read }
      NF > 3 && $4 != "<eps>" { text = text space ($4 == "<unk>" ? source[read] : $4); space = " " }
      END { print text "\t" total }'
done <"$work/sample" | paste - "$work/served" |
  awk -F '\t' '$1 == $3 && ($2 - $4) ^ 2 < 1e-4 { ++same }
    END { print "OpenFst agrees on " same + 0 " of " NR " sentences"; exit same != NR }'
