# shellcheck shell=bash
# What the scripts share. Each runs from the top of the checkout.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

# For what is slow to fetch or build, and does not depend on the checkout.
# shellcheck disable=SC2034 # The scripts that include this file use it.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/lcdbus

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

refresh_apt() {
    if [ -z "${apt_is_fresh:-}" ]; then
        as_root apt-get update -qq
        apt_is_fresh=1
    fi
}

# Installs those Debian packages that are missing.
need() {
    local package missing=()
    for package in "$@"; do
        dpkg-query -W -f='${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        echo "Installing ${missing[*]}" >&2
        refresh_apt
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    fi
}

need_architecture() {
    if ! { dpkg --print-architecture; dpkg --print-foreign-architectures; } | grep -qx "$1"; then
        as_root dpkg --add-architecture "$1"
        apt_is_fresh=
    fi
}

# Unpacks Debian packages into a folder, unless that is there. Nothing is installed or started.
need_unpacked() {
    local folder=$1
    shift
    [ ! -d "$folder" ] || return 0
    refresh_apt
    rm -rf "$folder.new"
    mkdir -p "$folder.new"
    (cd "$folder.new" && apt-get download -qq "$@" && for package in ./*.deb; do dpkg-deb -x "$package" . && rm "$package"; done)
    mv "$folder.new" "$folder"
}

# The font files that tests/service/fonts.rs reads, and that seed the fuzzer.
need_test_fonts() {
    need pcf2bdf
    need_unpacked target/fonts fonts-inter fonts-lohit-deva fonts-terminus-otb xfonts-terminus xfonts-75dpi console-setup-linux
    pcf2bdf -o target/fonts/helvR12.bdf target/fonts/usr/share/fonts/X11/75dpi/helvR12.pcf.gz
}

# Sets up a Python environment under target/ with these packages, and puts it on the PATH.
need_python() {
    local folder=$PWD/target/python
    need python3 python3-venv
    [ -x "$folder/bin/pip" ] || /usr/bin/python3 -m venv --system-site-packages "$folder"
    "$folder/bin/pip" install -q "$@"
    PATH=$folder/bin:$PATH
}
