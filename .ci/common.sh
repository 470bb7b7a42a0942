# shellcheck shell=bash
# What the scripts in this folder share. They run from the project's root.

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
rm -rf build # setuptools would pack what is left in there

stage() { echo "== $1 (after $SECONDS s)"; }

need_from_debian() {
  if [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed)" != $# ]; then
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq "$@" >/dev/null
  fi
}

# Takes the name of a folder in $work, and the packages to put there.
from_conda_forge() {
  micromamba create --yes --quiet --override-channels --channel conda-forge --prefix "$work/$1" "${@:2}"
}
