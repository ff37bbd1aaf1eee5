#!/bin/bash
# Runs a build, and shows each stage's time and its peak memory, sampled ten times a second.
# Usage: tests/bench/memory.sh WEFT_BIN BUILD_FLAG...
# "Own" memory is what cannot be handed back: all but the pages of mapped files. Needs GNU time.
set -euo pipefail

weft=${1:?the folder with weft-train}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

: >"$work/log"
# shellcheck disable=SC2016
command time -o "$work/time" -f "In all: %e s, %U s user, %S s system, %M KiB" \
  sh -c 'echo $$ >"$0" && exec "$@"' "$work/pid" "$weft/weft-train" build "${@:2}" \
  >"$work/report" 2>>"$work/log" &
timer=$!

stage=
exec 3<"$work/log"
while sleep 0.1 && kill -0 "$timer" 2>/dev/null; do
  while read -r line <&3; do
    [[ $line != \[*/*\]\ * ]] || stage=${line#*] }
  done
  if [ -n "$stage" ] && read -r pid <"$work/pid" && read -r _ all files _ <"/proc/$pid/statm"; then
    printf '%s\t%s\t%s\n' "$stage" "$all" $((all - files))
  fi 2>/dev/null
done >"$work/samples"

awk -F'\t' -v per_mib=$((1048576 / $(getconf PAGESIZE))) '
  !($1 in all) { order[++stages] = $1 }
  { if ($2 >= all[$1]) all[$1] = $2; if ($3 > own[$1]) own[$1] = $3 }
  END {
    printf "%-38s %8s %8s\n", "Peak MiB", "resident", "own"
    for (i = 1; i <= stages; ++i) {
      printf "  %-36s %8d %8d\n", order[i], all[order[i]] / per_mib, own[order[i]] / per_mib
    }
  }' "$work/samples"
grep -E '^(warning|weft-train|spilled)' "$work/log" || true
cat "$work/report" "$work/time"
wait "$timer"
