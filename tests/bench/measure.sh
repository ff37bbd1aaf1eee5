# shellcheck shell=bash
# Sourced by benchmarks that time whole commands. It sets $work, which is removed on exit.

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# measure LABEL COMMAND...
measure() {
  /usr/bin/time -o "$work/time" -f "$1: %e s wall, %U s user, %S s system, %M KiB" "${@:2}"
  cat "$work/time"
}
