#!/usr/bin/env bash
# tests/deploy/walkthroughs.sh BIN DATA [PAGE...]: runs the shell blocks of the README and the manual
# as they are written, on a few hundred sentences of DATA under the names that they use. It lists
# the blocks that it leaves out: builds, benchmarks, deployments, and those that need an upstream or
# weft-files.
# Run it as root.
set -euo pipefail
bin=$(realpath "${1:?usage: $0 BIN DATA [PAGE...]}")
data=$(realpath "${2:?usage: $0 BIN DATA [PAGE...]}")

# The pages name fixed ports and hosts, so they get a loopback network and an /etc to match.
if [[ -z ${WEFT_ISOLATED-} ]]; then
  WEFT_ISOLATED=1 exec unshare --net --mount --pid --fork --kill-child --mount-proc "$0" "$@"
fi
ip link set lo up
# shellcheck source=tests/deploy/support.sh
source "$(dirname "$0")/support.sh"
pages=("${@:3}")
((${#pages[@]} > 0)) || pages=("$checkout/README.md" "$checkout"/docs/*.md "$checkout"/docs/*/*.md)
mapfile -t pages < <(realpath "${pages[@]}")
# shellcheck disable=SC2016
left_out='\$DATA|--upstream |weft-files |(tests|tools|deploy|build)/|^(pip|docker|kubectl|sudo|cmake|mpirun) '

mkdir -p "$work"/{etc,files/locale,blocks}
cp -a /etc/{alternatives,ld.so.cache,nsswitch.conf,passwd} "$work/etc"
echo '127.0.0.1 localhost mt1 mt2' >"$work/etc/hosts"
echo fail-with-body >"$work/.curlrc"
export PATH=$bin:$PATH HOME=$work

make_files() {
  take() { zcat "$data/$1.gz" | sed -n "1,$2p"; }
  for side in en fr; do take "ted-en-fr/train.$side" 300 >"train.$side"; done
  for side in en fr; do take "ted-en-fr/train.$side" 1000 >"crawl.$side"; done
  gzip --keep train.en train.fr
  tar czf corpus.tgz train.en train.fr
  paste train.en train.fr | gzip >big.tsv.gz
  for part in train dev test; do take "news-en-ru/$part.ru" 500 >"$part.ru"; done
  for part in dev test; do
    for side in en fr; do take "ted-en-fr/$part.$side" 20 >"$part.$side"; done
    zcat "$data/ted-en-fr/moses.$part.nbest.gz" | awk '$1 < 20 && seen[$1]++ < 10' >"$part.nbest"
  done
  for name in text.en in.txt; do cp test.en $name; done
  for name in text output ref1 ref2 new old; do cp test.fr $name.fr; done
  # French stands in for Spanish and German.
  cp train.fr train.es
  paste train.en train.fr | tr -d '&<>' | awk -F'\t' '
    BEGIN { print "<tmx version=\"1.4\"><header srclang=\"en\"/><body>" }
    function side(lang, text) { return "<tuv xml:lang=\"" lang "\"><seg>" text "</seg></tuv>" }
    { print "<tu>" side("en", $1) side("fr", $2) side("de", $2) "</tu>" }
    END { print "</body></tmx>" }' >memory.tmx
  printf 'msgid "Save the document"\nmsgstr "Enregistrer le document"\n' >locale/fr.po
  printf 'en,fr\nOpen a window,Ouvrir une fenêtre\n' >extra.csv
  ln -s "$checkout/proto" proto
  ln -s model MODEL
  echo "en-fr = model" >models.conf
  echo test-token >tokens
  quietly openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout server.key -out server.pem
  quietly weft-train build --source train.en --target train.fr --source-lang en --target-lang fr --out model
  weft score --load model --source test.en --nbest test.nbest >test.scored
  quietly weft-train tune --nbest test.scored --reference test.fr --out weights
}

stop_server() {
  [[ -z $server ]] || kill "$server"
  wait
  server=
}

# A block that is one weft-server command becomes the server of the blocks after it.
run_block() {
  if grep -q '^weft-server' "$1"; then stop_server; fi
  if [[ $(sed -z 's/\\\n//g' "$1" | grep -c .) == 1 && $(<"$1") == weft-server*[^\&] ]]; then
    start bash -c "exec $(<"$1")"
  else
    bash -euo pipefail -c "trap 'jobs -p | xargs -r kill; wait' EXIT; $(<"$1")" </dev/null >"$work/output" 2>&1
  fi
}

cd "$work/files"
make_files
mount --bind "$work/etc" /etc
trap 'stop_server; umount -l /etc; rm -rf --one-file-system "$work"' EXIT

passed=0 failed=0 skipped=0
for page in "${pages[@]}"; do
  rm -rf "$work"/blocks/* "$work/page"
  awk -v folder="$work/blocks" '/^```/ { file = $0 == "```sh" ? sprintf("%s/%04d", folder, NR) : ""; next }
    file { print >file }' "$page"
  cp -a "$work/files" "$work/page"
  cd "$work/page"
  start weft-server --model en-fr=model --http 127.0.0.1:8080
  for block in "$work"/blocks/*; do
    [[ -e $block ]] || continue
    place=${page#"$checkout/"}:$((10#${block##*/}))
    if grep -qE "$left_out" "$block"; then
      echo "left out: $place: $(head -n 1 "$block")"
      ((++skipped))
    elif run_block "$block"; then
      echo "ok: $place"
      ((++passed))
    else
      echo "FAILED: $place: $(tail -n 3 "$work/output")"
      ((++failed))
    fi
  done
  stop_server
  cd "$work"
done
echo "$passed passed, $failed failed, $skipped skipped"
((failed == 0 && passed > 0))
