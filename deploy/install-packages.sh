#!/usr/bin/env bash
# Installs the Debian packages of the named groups that are missing. Elsewhere, lists them.
set -euo pipefail

packages_of() {
  case $1 in
    build)
      echo g++ cmake ninja-build pkg-config libabsl-dev libgrpc++-dev libprotobuf-dev \
        protobuf-compiler protobuf-compiler-grpc libfst-dev libhwy-dev libicu-dev libstemmer-dev \
        libcli11-dev prometheus-cpp-dev libboost-dev libexpat1-dev rapidjson-dev libarchive-dev \
        zlib1g-dev libzstd-dev libxxhash-dev libssl-dev libre2-dev grpc-proto libblis-serial-dev \
        libgoogle-perftools-dev libcurl4-openssl-dev libcld2-dev libmd4c-dev ;;
    mpi) echo libopenmpi-dev openmpi-bin ;;
    test)
      echo libgtest-dev libgmock-dev libbenchmark-dev liblinear-dev libfst-tools openssl time \
        locales git groff-base zsh fish chromium chromium-driver python3-selenium \
        fonts-dejavu-core libcpp-httplib-dev cmark-gfm "$(packages_of mpi)" ;;
    sanitize) echo clang libclang-rt-dev llvm ;;
    lint) echo git clang-format clang-tidy shellcheck python3-venv systemd ;;
    python) echo git python3-venv gettext libxml2-utils ;;
    package) echo dpkg-dev file ;;
    image) echo buildah debootstrap debian-archive-keyring curl iproute2 jq ;;
    *)
      echo "usage: $0 build|mpi|test|lint|python|sanitize|package|image..." >&2
      return 2 ;;
  esac
}

wanted=()
for group in "${@:-}"; do
  list=$(packages_of "$group")
  read -ra packages <<<"$list"
  wanted+=("${packages[@]}")
done

if [[ ! -e /etc/debian_version ]]; then
  echo "This is not Debian, so nothing is installed for you. Weft needs your system's" >&2
  echo "equivalents of these Debian 12 packages: ${wanted[*]}" >&2
  exit 0
fi

missing=()
for package in "${wanted[@]}"; do
  if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
    missing+=("$package")
  fi
done
((${#missing[@]} > 0)) || exit 0

as_root=()
if ((EUID != 0)); then
  if ! command -v sudo >/dev/null; then
    echo "As root, run: apt-get update && apt-get install ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo)
fi
echo "Installing ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
