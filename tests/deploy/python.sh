#!/usr/bin/env bash
# tests/deploy/python.sh [BUILD]: the Python example, and the code of docs/reference/clients.md,
# against a real server. It installs grpcio from PyPI.
set -euo pipefail
# shellcheck source=tests/deploy/support.sh
source "$(dirname "$0")/support.sh"
bin=$(realpath "${1:-$checkout/build}")/bin

"$checkout/tools/venv.sh"
python() { PYTHONPATH=$checkout/build/python "$checkout/build/venv/bin/python" "$@"; }
example() { python "$checkout/examples/python/example.py" --server "$address" "$@" 2>&1; }
weft() { "$bin/weft" "$@" --server "$address" 2>/dev/null; }

serve_tiny_model "$bin" --max-text-bytes 100
example "$tiny_source" | tee "$work/out"
line() { sed -n "s/^$1  *//p" "$work/out" | sed -n 1p; }

best=$(line Translate)
expect "Translate" "$tiny_target" "${best#*  }"
expect "ScoreNBest scores each translation" "$(grep -c ^Translate "$work/out")" \
  "$(grep -c '^ScoreNBest.*=' "$work/out")"
features=$(weft score --source <(echo "$tiny_source") --target <(echo "$tiny_target") --json |
  python -c 'import json, sys
print(*(f"{name}={value:.2f}" for name, value in json.load(sys.stdin)["features"].items()))')
expect "ScoreNBest gives what weft score does" "$tiny_target  $features" "$(line ScoreNBest)"
total=$(line QueryLm)
expect "QueryLm gives what weft lm does" "$(weft lm <<<"$tiny_target" | awk '{ printf "%.2f", $1 }')" \
  "${total%% *}"

message=$(example --model absent text) && fail "an unknown model was accepted"
expect "a failed call is one line" NOT_FOUND "${message%%:*}"
message=$(example "$(printf 'cat %.0s' {1..30})") && fail "a text past the limit was accepted"
[[ $message == *max-text-bytes* && $message != *$'\n'* ]] || fail "a failed item gave: $message"

# shellcheck disable=SC2016  # The backquotes are Markdown's.
sed -n '/^```python/,/^```$/{/^```/d; s/127.0.0.1:50051/'"$address"'/; p}' \
  "$checkout/docs/reference/clients.md" >"$work/manual.py"
for _ in {1..250}; do echo "$tiny_source"; done >"$work/in.txt"
expect "the manual's stream" "250 $tiny_target" "$(cd "$work" && python manual.py | uniq -c | sed 's/^ *//')"
