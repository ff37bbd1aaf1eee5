#!/usr/bin/env bash
# tests/deploy/package.sh PACKAGES: in a clean Debian 12 root, the weft package of that folder alone
# trains, serves and translates. Then libweft-dev is enough to build a client. Run it as root.
set -euo pipefail
# shellcheck source=tests/deploy/support.sh
source "$(dirname "$0")/support.sh"

if [[ ${1:?usage: $0 PACKAGES} != --inside ]]; then
  make_root
  mkdir "$root/packages" "$root/weft"
  cp "$1"/*.deb "$root/packages"
  cp -r "$checkout"/{CMakeLists.txt,cli,client,cmake,examples,lib,proto,server,tests,trainer} "$root/weft"
  in_root /weft/tests/deploy/package.sh --inside
  exit
fi

add() { quietly apt-get install -y --no-install-recommends "$@"; }
quietly apt-get update
add /packages/weft_*.deb
expect "no compiler, MPI or development package came with it" "" \
  "$(dpkg-query -W -f '${Package}\n' | grep -E -e '-dev$|mpi|^g\+\+')"
version=$(dpkg-query -W -f '${Version}' weft)
for program in weft weft-server weft-train; do
  expect "$program --version" "$program $version" "$($program --version)"
done

# Every sentence of a small language but the one to translate.
cd "$work"
for subject in cat:chat dog:chien bird:oiseau horse:cheval wolf:loup; do
  for verb in sees:voit likes:aime finds:trouve wants:veut; do
    for object in boat:bateau book:livre garden:jardin train:train bridge:pont; do
      printf 'The %s %s a %s.\tLe %s %s un %s.\n' \
        "${subject%:*}" "${verb%:*}" "${object%:*}" "${subject#*:}" "${verb#*:}" "${object#*:}"
    done
  done
done | grep -v 'wolf finds a book' >corpus.tsv
quietly weft-train build --corpus corpus.tsv --source-lang en --target-lang fr --out model
start weft-server --model en-fr=model --listen 127.0.0.1:0
expect "it trains, serves and translates" 'Le loup trouve un livre.' \
  "$(weft translate --server "$address" <<<'The wolf finds a book.')"
kill "$server"
wait "$server"

add /packages/libweft-dev_*.deb g++ cmake ninja-build git
serve_tiny_model /usr/bin
try_example -DCMAKE_BUILD_TYPE=Debug
[[ ! -e /usr/include/fst ]] || fail "OpenFst's headers are installed"
/weft/tests/deploy/fetched.sh /usr

quietly apt-get purge -y weft libweft-dev
expect "purging leaves nothing" "" "$(find /etc /usr /lib/ -name '*weft*')"
