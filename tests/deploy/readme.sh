#!/usr/bin/env bash
# In a clean Debian 12 root, an ordinary user with sudo runs the README's first two commands in a
# clone of this checkout's last commit. Run it as root. With a folder as its argument, it goes on to
# build the Debian packages there too, and copies them into that folder.
set -euo pipefail
# shellcheck source=tests/deploy/support.sh
source "$(dirname "$0")/support.sh"

make_root
quietly in_root sh -ec 'apt-get update; apt-get install -y --no-install-recommends sudo
  useradd --create-home user; echo "user ALL=(ALL) NOPASSWD:SETENV: ALL" >/etc/sudoers.d/user
  echo "Defaults env_keep += http_proxy" >>/etc/sudoers.d/user; rm /var/lib/apt/lists/*_*'
clone=/home/user/weft
git clone --quiet --no-hardlinks "$checkout" "$root$clone"
in_root chown -R user: $clone
as_user() { in_root runuser -u user -- env -C $clone HOME=/home/user bash -exc "$1"; }

# shellcheck disable=SC2016  # The backquotes are Markdown's.
commands=$(sed -n '/^```sh/,/^```$/{/^```$/q; /^```/d; p}' "$root$clone/README.md")
[[ $commands == deploy/quickstart.sh*tests/run.sh* ]] || fail "the README starts with: $commands"
as_user "$commands"
echo "ok: the README's commands"

if (($# > 0)); then
  as_user deploy/build-packages.sh
  cp "$root$clone"/build/packages/*.deb "$1"
fi
