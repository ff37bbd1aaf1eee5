#!/bin/bash
# Aligns the Hansards with fast_align and with Weft, on two threads each, and scores both against
# the gold links that had no part in choosing Weft's settings.
# FAST_ALIGN_DIR holds fast_align and atools.
# Usage: tests/bench/align.sh FAST_ALIGN_DIR DATA [WEFT_TRAIN]
set -euo pipefail
usage="usage: $0 FAST_ALIGN_DIR DATA [WEFT_TRAIN]"
peer=${1:?$usage}
data=${2:?$usage}/hansards-en-fr
weft_train=${3:-build/bin/weft-train}
# shellcheck source=tests/bench/measure.sh
source "$(dirname "$0")/measure.sh"

for language in en fr; do
  zcat "$data/gold.$language.gz" "$data/train.$language.gz" >"$work/$language"
done
paste "$work/en" "$work/fr" | sed 's/\t/ ||| /' >"$work/pairs"

# score LINKS: the error rate on the second half of the gold pairs.
score() {
  for file in en fr "$1"; do sed -n 224,447p "$work/$file" >"$work/held-out.$file"; done
  zcat "$data/gold.links.gz" | sed -n 224,447p >"$work/gold"
  "$weft_train" align --source "$work/held-out.en" --target "$work/held-out.fr" \
    --gold "$work/gold" --links "$work/held-out.$1" 2>&1
}

measure weft "$weft_train" align --corpus "$work/pairs" --threads 2 --out "$work/weft.links"
score weft.links

cat >"$work/fast_align.sh" <<'END'
"$1/fast_align" -i "$2/pairs" -d -o -v >"$2/forward" 2>"$2/log"
"$1/fast_align" -i "$2/pairs" -d -o -v -r >"$2/reverse" 2>"$2/log"
"$1/atools" -i "$2/forward" -j "$2/reverse" -c grow-diag-final-and >"$2/fast_align.links"
END
OMP_NUM_THREADS=2 measure fast_align bash -e "$work/fast_align.sh" "$peer" "$work"
score fast_align.links
