#!/usr/bin/env bash
# Installs Weblate from PyPI into the virtual environment VENV, unless it is there, and runs
# weblate.py with it. Weblate needs Python 3.12 or later, which $PYTHON names.
set -euo pipefail

if (($# < 2 || $# > 4)); then
  echo "usage: $0 BIN MODEL [TEXT [VENV]]" >&2
  exit 2
fi
here=$(dirname "$0")
venv=${4:-$here/../../build/weblate-venv}

if [[ ! -e $venv/installed ]]; then
  "${PYTHON:-python3}" -m venv "$venv"
  "$venv/bin/pip" install --quiet --no-deps weblate==2026.10.1
  # Its backup program would have to be compiled, and takes no part.
  "$venv/bin/python" -c 'import importlib.metadata as m; print(*m.requires("weblate"), sep="\n")' |
    grep -v -e '^borgbackup' -e 'extra ==' >"$venv/requirements.txt"
  "$venv/bin/pip" install --quiet --no-warn-conflicts --requirement "$venv/requirements.txt" "psycopg[binary]"
  touch "$venv/installed"
fi
# With -P, weblate.py does not hide the package of the same name.
"$venv/bin/python" -B -P "$here/weblate.py" "${@:1:3}"
