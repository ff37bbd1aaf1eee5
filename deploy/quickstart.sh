#!/usr/bin/env bash
# Installs what is missing, builds Weft, trains an English-French demo model, serves it, and makes
# one call of each RPC. Its files go to demo/ (or $WEFT_DEMO); a second run reuses them.
set -euo pipefail
cd "$(dirname "$0")/.."

demo=${WEFT_DEMO:-demo}
bin=build/bin
step() { printf '\n== %s\n' "$*"; }

step "Building"
deploy/install-packages.sh build
WEFT_TESTS=OFF tools/build.sh release

if $bin/weft models --load "$demo/model" >/dev/null 2>&1; then
  step "Reusing the model in $demo/model"
else
  step "Getting English-French text"
  deploy/get-demo-text.sh "$demo/text"
  step "Training"
  $bin/weft-train build --corpus "$demo/text" --source-lang en --target-lang fr --out "$demo/model"
fi

step "Serving"
$bin/weft-server --model "demo=$demo/model" --listen 127.0.0.1:0 2>"$demo/server.log" &
server=$!
trap 'kill "$server" 2>/dev/null && wait "$server"' EXIT
address=
while [[ -z $address ]]; do
  if ! kill -0 "$server" 2>/dev/null; then
    cat "$demo/server.log" >&2
    exit 1
  fi
  sleep 0.1
  address=$(sed -n 's/.*listening.*\(127\.0\.0\.1:[0-9]*\).*/\1/p' "$demo/server.log")
done
$bin/weft models --server "$address"

source_text='The file %s could not be opened. Do you want to save the document?'
step "Translate: $source_text"
$bin/weft translate --server "$address" <<<"$source_text"

step "ScoreNBest: a good and a bad translation of \"Save the document\""
$bin/weft score --server "$address" --source <(echo 'Save the document') <<'LIST'
0 ||| Enregistrer le document ||| Decoder= 0 ||| 0
0 ||| Supprimer la fenêtre ||| Decoder= 0 ||| 0
LIST

step "QueryLm: log10 of a French sentence, and of its words shuffled"
$bin/weft lm --server "$address" <<'TEXT'
Impossible de lire le fichier.
Le de fichier lire impossible.
TEXT

cat <<NEXT

== It works. The demo server stops now. To go on:

  Serve the demo:      $bin/weft-server --model demo=$demo/model --http 127.0.0.1:8080
  Call it:             echo 'Open a new window.' | $bin/weft translate --explain
  Train on your text:  $bin/weft-train build --corpus memory.tmx --source-lang en \\
                         --target-lang de --out my-model

The demo has read only program messages, so that is what it translates well. The manual is in docs/.
NEXT
