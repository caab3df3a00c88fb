#!/usr/bin/env bash
# Makes release archives, Python wheels and their checksums in dist/, or in $DIST. It needs Go, git, tar, and
# a Python with the packages build, setuptools and wheel, which $PYTHON may name.
#
#   scripts/release.sh                            every supported target
#   VERSION=v1.2.3 scripts/release.sh linux/amd64 darwin/arm64
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
dist=${DIST:-$root/dist}
[[ $dist == /* ]] || dist=$PWD/$dist
cd "$root"

fail() {
  echo "release.sh: $1" >&2
  exit 2
}

targets=("$@")
(($#)) || targets=(linux/amd64 linux/arm64 darwin/arm64 windows/amd64)
known=$(go tool dist list)
for target in "${targets[@]}"; do
  grep -qxF -- "$target" <<<"$known" || fail "'$target' is no target; give OS/ARCH, such as linux/amd64"
done
version=${VERSION:-$(git describe --tags --always --dirty 2>/dev/null || true)}
[[ $version =~ ^[0-9A-Za-z][0-9A-Za-z._+-]*$ ]] || fail "the version is '$version'; set one such as VERSION=v1.2.3"

python=
for candidate in ${PYTHON:+"$PYTHON"} python3 /usr/bin/python3; do
  if [[ -z $python ]] && "$candidate" -c 'import build.__main__, setuptools, wheel' 2>/dev/null; then
    python=$candidate
  fi
done
[[ -n $python ]] || fail "no Python can build the wheels; run: python3 -m pip install build setuptools wheel"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Without cgo the binaries hold nothing of OpenBLAS or CHOLMOD.
export CGO_ENABLED=0

# notices prints the licence files of Go, and of each module and package that is linked in.
notices() {
  local name folder file
  printf 'fuzzyrt includes the following software.\n'
  printf 'It is based in part on the work of the FreeType Team, used under the FreeType License (ftl.txt).\n'
  {
    printf 'Go\t%s\n' "$(go env GOROOT)"
    go list -deps -f '{{if .Module}}{{if not .Module.Main}}{{printf "%s\t%s\n%s\t%s" .Module.Path .Module.Dir .ImportPath .Dir}}{{end}}{{end}}' ./cmd/fuzzyrt
  } | sort -u | while IFS=$'\t' read -r name folder; do
    find "$folder/" -maxdepth 2 -type f \( -ipath "$folder/*licen[sc]e*" -o -name 'COPYING*' -o -name 'NOTICE*' -o -name PATENTS \) \
      ! -name '*.go' \( ! -path "$folder/*/*" -o -ipath "$folder/*licen[sc]es/*" \) | sort | while IFS= read -r file; do
      printf '\n==== %s: %s\n\n' "$name" "${file##*/}"
      cat "$file"
    done
  done
}

# wheel packs the command of an archive's folder, which it litters, for a target.
wheel() {
  cp "$1/THIRD-PARTY-NOTICES.txt" "$1/python/LICENSES-THIRD-PARTY.txt" # a wheel takes in LICENSE*
  FUZZYRT_TARGET=$2 FUZZYRT_VERSION=$version "$python" -m build --wheel --no-isolation --outdir "$1/wheel" "$1/python" \
    >"$scratch/log" 2>&1 || { cat "$scratch/log" >&2; exit 1; }
  made+=("$(basename "$1"/wheel/*.whl)")
  mv "$1"/wheel/*.whl "$dist"
}

# Completions are the same for every target, and only this machine's binary can print them.
common=$scratch/common
mkdir -p "$common/completions" "$dist"
GOOS='' GOARCH='' go build -trimpath -o "$scratch/host" ./cmd/fuzzyrt
for pair in bash:fuzzyrt.bash zsh:_fuzzyrt fish:fuzzyrt.fish powershell:fuzzyrt.ps1; do
  "$scratch/host" completion "${pair%:*}" >"$common/completions/${pair#*:}"
done
cp -R LICENSE README.md docs examples matlab python "$common"
rm -rf "$common"/python/{build,dist,*.egg-info}

made=()
for target in "${targets[@]}"; do
  name=fuzzyrt-$version-${target/\//-}
  cp -R "$common" "$scratch/$name"
  (
    export GOOS=${target%/*} GOARCH=${target#*/}
    go build -trimpath -ldflags "-s -w -X fuzzyrt/internal/base/version.release=$version" -o "$scratch/$name/" ./cmd/fuzzyrt
    notices >"$scratch/$name/THIRD-PARTY-NOTICES.txt"
  )
  tar -C "$scratch" -czf "$scratch/$name.tar.gz" "$name"
  mv "$scratch/$name.tar.gz" "$dist"
  made+=("$name.tar.gz")
  if grep -qF "\"$target\":" python/setup.py; then
    wheel "$scratch/$name" "$target"
  else
    echo "release.sh: $target gets no wheel, since python/setup.py has no tag for it" >&2
  fi
  rm -rf "${scratch:?}/$name"
done

sum=(sha256sum)
command -v sha256sum >/dev/null || sum=(shasum -a 256)
cd "$dist"
# The sums also cover the targets of earlier runs for this version.
files=(fuzzyrt-"$version"-*.tar.gz)
for file in "${made[@]}"; do
  echo "$dist/$file"
  [[ $file != *.whl ]] || wheels=("${file%-*}"-*.whl)
done
"${sum[@]}" "${files[@]}" ${wheels+"${wheels[@]}"} >"fuzzyrt-$version.sha256"
