#!/bin/sh
# Installs, on Debian or Ubuntu, what `go build -tags native ./cmd/fuzzyrt` needs.
#
#   install-native.sh [PACKAGE...]   the compiler and the libraries, and any further packages
#   install-native.sh --runtime      only the libraries that a native binary loads
set -eu

if ! command -v apt-get >/dev/null; then
  echo "$0: this needs apt. Elsewhere install a C compiler, and OpenBLAS and SuiteSparse with their headers." >&2
  exit 1
fi

as_root() { if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi; }

if [ "${1-}" = --runtime ]; then
  # The name of CHOLMOD's package has its version, which differs between releases.
  as_root apt-get update -qq
  cholmod=$(LC_ALL=C apt-cache depends libsuitesparse-dev | sed -n 's/^ *Depends: \(libcholmod.*\)/\1/p')
  set -- libopenblas0 "${cholmod:?apt knows no package of CHOLMOD}"
else
  set -- gcc libc6-dev libopenblas-dev liblapacke-dev libsuitesparse-dev "$@"
fi

for package; do
  if [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
    break
  fi
done
