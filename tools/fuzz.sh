#!/usr/bin/env bash
# tools/fuzz.sh [SECONDS [TARGET...]]: builds the fuzzers of tests/fuzz and runs each, for ten
# minutes by default. $JOBS run at once, or else one for each core. A run goes on from the inputs
# that earlier ones kept in build-asan/fuzz.
set -euo pipefail
cd "$(dirname "$0")/.."

seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]} > 0)) || mapfile -t targets < <(ls tests/fuzz/inputs)
for target in "${targets[@]}"; do
  if [[ ! $seconds =~ ^[1-9][0-9]*$ || ! -d tests/fuzz/inputs/$target ]]; then
    echo "usage: $0 [SECONDS [TARGET...]]; the targets are the folders of tests/fuzz/inputs" >&2
    exit 2
  fi
done

deploy/install-packages.sh build test sanitize
tools/build.sh asan "${targets[@]/#/fuzz_}" >&2

# Long allocation stacks and the entropic schedule would take most of the time.
export ASAN_OPTIONS=malloc_context_size=4 UBSAN_OPTIONS=print_stacktrace=1

fuzz() {
  local target=$1 work=build-asan/fuzz/$1 outcome="nothing found" flags runs cpu
  mkdir -p "$work/corpus"
  # An xz file may reserve a window of 4 GiB, of which only what it unpacks to is touched.
  flags=(-max_len=2048 -malloc_limit_mb=4200 "-dict=tests/fuzz/dictionaries/$target.dict")
  [[ $target != model ]] || flags=(-max_len=65 -malloc_limit_mb=64)
  /usr/bin/time --quiet --format='%U %S' --output="$work/time" \
    "build-asan/tests/bin/fuzz_$target" "${flags[@]}" -max_total_time="$seconds" -timeout=60 \
    -entropic=0 -len_control=20 -print_final_stats=1 -artifact_prefix="$work/" "$work/corpus" \
    "tests/fuzz/inputs/$target" 2>"$work/log" || outcome="FAILED, see $work/log"
  runs=$(sed -n 's/^stat::number_of_executed_units: *//p' "$work/log")
  cpu=$(awk '{ printf "%d", $1 + $2 }' "$work/time")
  echo "$target: ${runs:-0} executions in $cpu CPU seconds: $outcome"
  [[ $outcome != FAILED* ]]
}

export -f fuzz
export seconds
printf '%s\n' "${targets[@]}" | xargs -n 1 -P "${JOBS:-$(nproc)}" bash -c 'fuzz "$@"' fuzz
