#!/bin/bash
# Clusters the Russian corpus into 600 classes with clustercat and with Weft, on two threads each.
# Usage: tests/bench/classes.sh CLUSTERCAT DATA [WEFT_TRAIN]
set -euo pipefail
usage="usage: $0 CLUSTERCAT DATA [WEFT_TRAIN]"
clustercat=${1:?$usage}
data=${2:?$usage}
weft_train=${3:-build/bin/weft-train}
# shellcheck source=tests/bench/measure.sh
source "$(dirname "$0")/measure.sh"

zcat "$data/ru-prose/train.ru.gz" >"$work/text"
measure clustercat "$clustercat" --quiet --classes 600 --min-count 1 --threads 2 \
  --in "$work/text" --out "$work/clustercat.tsv"
measure weft "$weft_train" classes --classes 600 --threads 2 \
  --text "$work/text" --out "$work/weft.tsv"
