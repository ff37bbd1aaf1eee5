#!/bin/bash
# Builds and queries a 5-gram LM of ru-prose with Weft and with KenLM, side by side.
# Usage: tests/bench/lm.sh KENLM_BIN DATA [WEFT_BIN [SECTION...]]
# The sections are build, query, export and compact, which are the default, and large. Query and
# export need what build made, and compact also what export made: set WORK to a folder to keep it
# between runs. Needs GNU time, and the `benchmarks` target built.
set -euo pipefail

kenlm=${1:?the folder with lmplz, build_binary, query and kenlm_benchmark}
data=${2:?the folder of corpora}
weft=${3:-build/bin}
sections=("${@:4}")
[ ${#sections[@]} -gt 0 ] || sections=(build query export compact)
work=${WORK:-$(mktemp -d)}
server=
trap '[ -z "$server" ] || kill "$server"; [ -n "${WORK:-}" ] || rm -rf "$work"' EXIT

# timed LABEL COMMAND...: the command's own output goes to $work/out and $work/err.
timed() {
  command time -o "$work/time" -f "$1: %e s, %U s user, %S s system, %M KiB" "${@:2}" \
    >"$work/out" 2>"$work/err" || { cat "$work/err" >&2 && exit 1; }
  cat "$work/time"
}

sizes() { (cd "$work" && du -sb "$@"); }

run_build() {
  zcat "$data/ru-prose/train.ru.gz" >"$work/train"
  zcat "$data"/ru-prose/{dev,test}.ru.gz "$data"/news-en-ru/{train,dev,test}.ru.gz >"$work/queries"
  # shellcheck disable=SC2016
  timed "lmplz | build_binary" bash -c \
    '"$0/lmplz" -o 5 -S 2G -T "$1/" <"$1/train" | "$0/build_binary" /dev/stdin "$1/probing"' \
    "$kenlm" "$work"
  timed "weft-train lm" "$weft/weft-train" lm --text "$work/train" --tokenized --out "$work/fast"
  sizes probing fast
}

# The two take turns, so that a change in the machine's load falls on both.
run_compact() {
  timed "weft-train lm --compact" \
    "$weft/weft-train" lm --text "$work/train" --tokenized --compact --out "$work/compact"
  sizes compact trie
  "$kenlm/kenlm_benchmark" -v -m "$work/trie" <"$work/queries" >"$work/ids"
  for _ in 1 2 3; do
    # Three runs, since lm_bench gives the least of as many.
    for _ in 1 2 3; do
      "$kenlm/kenlm_benchmark" -q -t 1 -m "$work/trie" <"$work/ids" 2>&1 |
        grep -i 'per query' | sed "s/^/KenLM's trie: /"
    done
    "$weft/lm_bench" "$work/compact" "$work/queries" | grep 'a query' | sed 's/^/compact, /'
  done
}

run_query() {
  "$kenlm/kenlm_benchmark" -v -m "$work/probing" <"$work/queries" >"$work/ids"
  for _ in 1 2 3; do
    "$kenlm/kenlm_benchmark" -q -t 1 -m "$work/probing" <"$work/ids" 2>&1 |
      grep -i 'per query' | sed 's/^/KenLM: /'
  done
  "$weft/lm_bench" "$work/fast" "$work/queries"
  "$weft/weft-server" --model "lm=$work/fast" --listen "unix:$work/socket" 2>/dev/null &
  server=$!
  for _ in {1..100}; do
    "$weft/weft" models --server "unix:$work/socket" >/dev/null 2>&1 && break
    sleep 0.1
  done
  for _ in {1..5}; do
    timed "query" "$kenlm/query" -v sentence "$work/probing" <"$work/queries"
    timed "weft lm --load" "$weft/weft" lm --load "$work/fast" <"$work/queries"
    timed "weft lm --server" "$weft/weft" lm --server "unix:$work/socket" <"$work/queries"
  done
}

# KenLM's trie is built from Weft's export, and must give Weft's scores.
run_export() {
  timed "weft-train lm --arpa" \
    "$weft/weft-train" lm --text "$work/train" --tokenized --arpa "$work/arpa"
  timed "weft-train lm --from-arpa" \
    "$weft/weft-train" lm --from-arpa "$work/arpa" --out "$work/compiled"
  timed "build_binary trie" "$kenlm/build_binary" -T "$work/" trie "$work/arpa" "$work/trie"
  paste <("$kenlm/query" -v sentence "$work/trie" <"$work/queries" 2>/dev/null | cut -d' ' -f2) \
    <("$weft/weft" lm --load "$work/fast" <"$work/queries" 2>/dev/null) |
    awk '{ gap = ($1 - $2) / $1; if (gap < 0) gap = -gap; if (gap > most) most = gap }
         END { print "largest relative gap in " NR " totals:", most + 0; exit NR == 0 || most > 1e-5 }'
}

# 51M words: ten copies of the text, each with half of the Cyrillic alphabet rotated one step
# further. Nearly every word is new in each copy, so there are ten times the n-grams.
make_large() {
  zcat "$data/ru-prose/train.ru.gz" >"$work/train"
  for step in {0..9}; do
    LC_ALL=C tr '\260-\277' "$(printf '\\%o-\\277\\260-\\277' $((176 + step)))" <"$work/train"
  done >"$work/large"
}

run_large() {
  make_large
  timed "weft-train lm --memory 2G" \
    "$weft/weft-train" lm --text "$work/large" --tokenized --memory 2G --out "$work/large.lm"
  grep -v '%' "$work/err"
  sizes large.lm
  timed "lmplz -S 2G" "$kenlm/lmplz" -o 5 -S 2G -T "$work/" --text "$work/large" --arpa /dev/null
  grep -E '^[1-5] [0-9]+ D1=' "$work/err"
}

for section in "${sections[@]}"; do "run_$section"; done
