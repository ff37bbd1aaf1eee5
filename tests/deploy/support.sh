# shellcheck shell=bash
# Sourced by the scripts of this folder. It sets $checkout, and $work, which is removed on exit
# unless $WEFT_KEEP is set.

checkout=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
work=$(mktemp -d)
server=
clean_up() {
  if [[ -n $server ]]; then kill "$server" 2>/dev/null || true; fi
  wait
  if [[ -n ${WEFT_KEEP-} ]]; then echo "Kept $work" >&2; else rm -rf --one-file-system "$work"; fi
}
trap clean_up EXIT

# A tiny model, and what it answers.
tiny_model=$checkout/tests/models/format-1/translation
tiny_source='The cat sees a <b>boat</b> near %s.'
tiny_target='Le chat voit un <b>bateau</b> near %s.'

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# expect WHAT WANTED GOT
expect() {
  [[ $3 == "$2" ]] || fail "$1: wanted \"$2\", got \"$3\""
  echo "ok: $1"
}

# quietly COMMAND...: shows its output only if it fails.
quietly() {
  "$@" >"$work/output" 2>&1 || {
    cat "$work/output" >&2
    fail "$*"
  }
}

# start COMMAND...: runs a server until it is ready, and sets $server and its gRPC $address.
start() {
  : >"$work/server.log"
  "$@" 2>"$work/server.log" &
  server=$!
  until grep -q 'ready, with' "$work/server.log"; do
    kill -0 "$server" 2>/dev/null || fail "the server stopped: $(cat "$work/server.log")"
    sleep 0.1
  done
  address=$(sed -n 's/.*listening for gRPC on \([^ ]*\).*/\1/p' "$work/server.log")
}

# serve_tiny_model BIN [FLAG...]
serve_tiny_model() {
  start "$1/weft-server" --model "tiny=$tiny_model" --listen 127.0.0.1:0 "${@:2}"
}

# try_example CMAKE_FLAG...: builds examples/cpp in $work/example, and calls the server with it.
try_example() {
  cp -r "$checkout/examples/cpp" "$work/example"
  quietly cmake -G Ninja -S "$work/example" -B "$work/example/build" "$@"
  quietly cmake --build "$work/example/build" --parallel 2
  expect "the example translates" "$tiny_target" \
    "$("$work/example/build/translate" "$address" "$tiny_source")"
}

# make_root: makes $root a clean Debian 12 system.
make_root() {
  ((EUID == 0)) || fail "run this as root"
  local base=${WEFT_IMAGES:-$checkout/build-image}/base
  "$checkout/deploy/make-base.sh" "$base"
  root=$work/root
  cp -a "$base" "$root"
  cp --remove-destination -L /etc/resolv.conf "$root/etc/"
  echo "127.0.0.1 localhost $(uname -n)" >"$root/etc/hosts"
}

# in_root COMMAND...: its mounts and its processes end with it.
in_root() {
  # shellcheck disable=SC2016  # The inner shell expands them.
  unshare --mount --pid --fork --kill-child sh -ec '
    mount -t proc proc "$0/proc"
    mount -t sysfs -o ro sysfs "$0/sys"
    mount -t tmpfs tmpfs "$0/dev/shm"
    mount -t devpts -o newinstance,ptmxmode=666 devpts "$0/dev/pts"
    chroot "$0" "$@"' "$root" env -i PATH=/usr/sbin:/usr/bin HOME=/root DEBIAN_FRONTEND=noninteractive \
    ${http_proxy:+"http_proxy=$http_proxy"} "$@"
}
