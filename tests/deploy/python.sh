#!/usr/bin/env bash
# tests/deploy/python.sh [BUILD]: installs the Python package into new virtual environments, from a
# wheel and from a git URL, and runs its tests and the code of its manual against real servers. It
# installs from PyPI.
set -euo pipefail
# shellcheck source=tests/deploy/support.sh
source "$(dirname "$0")/support.sh"
bin=$(realpath "${1:-$checkout/build}")/bin
export PATH=$bin:$PATH PYTHONDONTWRITEBYTECODE=1

"$checkout/deploy/install-packages.sh" python
cd "$work"

mkdir stubs
"$checkout/tools/python-stubs.sh" stubs
for file in stubs/weft/v1/*; do
  cmp -s "$file" "$checkout/client/python/src/${file#stubs/}" ||
    fail "the package's stubs are not those of weft.proto; run tools/python-stubs.sh"
done

# A repository of the package as it is now, committed or not.
git init --quiet repository
git -C "$checkout" ls-files -z --cached --others --exclude-standard client/python |
  tar -C "$checkout" --null --files-from - --create | tar -C repository --extract
git -C repository add .
git -C repository -c user.name=test -c user.email=test@localhost commit --quiet --message package

# install_into VENV REQUIREMENT...
install_into() {
  /usr/bin/python3 -m venv "$1"
  quietly "$1/bin/pip" install --no-compile "${@:2}" "$(grep '^pytest==' "$checkout/tools/lint-requirements.txt")"
  "$1/bin/python" -m pytest --quiet -p no:cacheprovider "$checkout/client/python/tests"
}

install_into from-git "weft-mt[files] @ git+file://localhost$work/repository#subdirectory=client/python"
quietly from-git/bin/pip wheel --no-deps --wheel-dir wheels repository/client/python
# With the oldest versions that the package allows.
install_into from-wheel "$(echo wheels/weft_mt-*.whl)[files]" 'grpcio==1.56.*' 'protobuf==4.21.*'
from-wheel/bin/python -c 'import weft, pathlib; (pathlib.Path(weft.__file__).parent / "py.typed").stat()'

serve_tiny_model "$bin"
expect "a program on the bare stubs" "$tiny_target True True" \
  "$(from-git/bin/python "$checkout/tests/deploy/released_client.py" "$address" "$tiny_source")"

# shellcheck disable=SC2016  # The backquotes are Markdown's.
sed -n '/^```python/,/^```$/{/^```/d; s/127.0.0.1:50051/'"$address"'/; p}' \
  "$checkout/docs/reference/python.md" >manual.py
ln -s "$tiny_model" model
for _ in {1..250}; do echo "$tiny_source"; done >in.txt
from-git/bin/python manual.py >manual.out
expect "the manual's stream" 250 "$(grep -cxF "$tiny_target" manual.out)"
