#!/usr/bin/env bash
# tests/deploy/image.sh WEFT [runtime|demo]: runs the image that deploy/build-image.sh built, as
# its own settings say, and calls it from outside with curl and the program WEFT. Run it as root.
set -euo pipefail
weft=$(realpath "${1:?usage: $0 WEFT [runtime|demo]}")
target=${2:-runtime}

# The image listens on every address, so it gets a network that has only loopback.
if [[ -z ${WEFT_ISOLATED-} ]]; then
  WEFT_ISOLATED=1 exec unshare --net --pid --fork --kill-child --mount-proc "$0" "$@"
fi
ip link set lo up
# shellcheck source=tests/deploy/support.sh
source "$(dirname "$0")/support.sh"

buildah=$checkout/deploy/buildah.sh
setting() {
  "$buildah" inspect --type image --format "{{range .Docker.Config.$1}}{{println .}}{{end}}" "$image" |
    sed '/^$/d'
}
megabytes() { du -s --apparent-size --block-size=1000000 "$("$buildah" mount "$1")" | cut -f1; }

if [[ $target == demo ]]; then
  image=weft:demo volumes=() source='Save the document' translation='Enregistrer le document'
else
  image=weft:latest volumes=(--volume "$tiny_model:/models/default:ro")
  source=$tiny_source translation=$tiny_target
fi
mapfile -t command < <(setting Entrypoint && setting Cmd)
mapfile -t health_check < <(setting Healthcheck.Test | sed 1d)
((${#health_check[@]} > 0)) || fail "the image has no health check"

# The probe is a container of its own, because buildah has no `exec`.
base=$("$buildah" from --pull-never weft-base:12)
container=$("$buildah" from --pull-never "$image")
probe=$("$buildah" from --pull-never "$image")
trap '"$buildah" rm "$base" "$container" "$probe" >/dev/null; rm -rf --one-file-system "$work"' EXIT
health() { "$buildah" run "$@" "$probe" -- "${health_check[@]}" >/dev/null 2>&1 && echo healthy || echo unhealthy; }
stop() {
  kill "$(cat "$work/shared/pid")"
  wait "$server" || fail "SIGTERM ended the server with status $?"
}
# run FLAG...: the shell only notes the server's process id.
run() {
  # shellcheck disable=SC2016
  start "$buildah" run "${volumes[@]}" --volume "$work/shared:/mnt" "$container" -- \
    sh -c 'echo $$ >/mnt/pid && exec "$@"' sh "${command[@]}" "$@"
}
install -d -m 777 "$work/shared"

added=$(($(megabytes "$container") - $(megabytes "$base")))
echo "$image adds $added MB to its base of $(megabytes "$base") MB"
[[ $target == demo ]] || ((added <= 120)) || fail "that is over 120 MB"

expect "the health check without a server" unhealthy "$(health)"
run
expect "the server's user" 10001 "$(stat -c %u "/proc/$(cat "$work/shared/pid")")"
expect "the health check" healthy "$(health)"
expect "gRPC from outside" "$translation" "$("$weft" translate <<<"$source")"
expect "JSON from outside" "$translation" \
  "$(curl -fsS --noproxy '*' 127.0.0.1:8080/v1/translate -d "{\"texts\": [\"$source\"]}" |
    jq -r '.results[0].translations[0].text')"
stop

echo test-token >"$work/shared/tokens"
run --token-file /mnt/tokens
expect "the health check without the token" unhealthy "$(health)"
expect "the health check with it" healthy \
  "$(health --volume "$work/shared:/mnt" --env 'WEFT_HEALTH_FLAGS=--token-file /mnt/tokens')"
stop
