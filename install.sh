#!/bin/sh
# Puts this copy of TagTrail in /opt/tagtrail, then runs 'tagtrail install' with the same options.
# With --dry-run, --root or --help it installs nothing on this machine.
#
# Example: sudo ./install.sh --enrolment entrance.enrolment --kiosk
set -eu
source=$(dirname "$(readlink -f "$0")")
home=/opt/tagtrail
packages="python3-venv python3-dev gcc libc6-dev swig libpcsclite-dev"
extras=keyboard,pcsc
only_look=

fail() {
    echo "install.sh: $1" >&2
    exit 1
}

# The versions that were tested. pip splits these variables at spaces, so the path is relative.
pip_install() {
    (
        cd "$source"
        export PIP_CONSTRAINT=constraints.txt PIP_BUILD_CONSTRAINT=constraints.txt
        # picamera2 works only with the NumPy that it was built for, which is the system's.
        if numpy=$(python3 -c 'import numpy; print(numpy.__version__)' 2>/dev/null); then
            PIP_CONSTRAINT=$(mktemp)
            trap 'rm -f "$PIP_CONSTRAINT"' EXIT
            { grep -Ev '^(numpy|opencv)' constraints.txt && echo "numpy==$numpy"; } >"$PIP_CONSTRAINT"
        fi
        "$1/bin/python" -m pip install --quiet --disable-pip-version-check "$2"
    ) || fail "pip could not install TagTrail; check the internet connection, and run this again"
}

for option in "$@"; do
    case $option in
    --dry-run | --root | --root=* | --help) only_look=yes ;;
    camera | camera[:,]* | --reader=camera*) extras=keyboard,pcsc,camera ;;
    esac
done
python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    fail "TagTrail needs Python 3.11; use Raspberry Pi OS 12 (Bookworm) or newer"

if [ -n "$only_look" ]; then
    echo "Skipped: installing $packages, and TagTrail itself in $home."
    if ! program=$(command -v tagtrail); then
        scratch=$(mktemp -d)
        trap 'rm -rf "$scratch"' EXIT
        python3 -m venv "$scratch"
        pip_install "$scratch" "$source"
        program=$scratch/bin/tagtrail
    fi
    "$program" install "$@"
    exit
fi

[ "$(id -u)" = 0 ] || fail "installing needs root; run it with sudo, or add --dry-run"
umask 022
apt-get update -qq || fail "apt cannot reach its servers; check the internet connection"
# Only Raspberry Pi OS has these: the pins' driver, and the Pi camera's.
optional=python3-lgpio
case "$*" in *picamera*) optional="$optional python3-picamera2" ;; esac
# The build fetches the phones' barcode reader with it. One from elsewhere will do.
command -v npm >/dev/null || optional="$optional npm"
for package in $optional; do
    if apt-cache show "$package" >/dev/null 2>&1; then packages="$packages $package"; fi
done
# shellcheck disable=SC2086
DEBIAN_FRONTEND=noninteractive python3 "$source/station/field/upgrade/switch.py" unwatched \
    apt-get install -y -qq --no-install-recommends $packages
if command -v raspi-config >/dev/null; then
    case "$*" in *rc522* | */dev/spidev*) raspi-config nonint do_spi 0 ;; esac
    case "$*" in */dev/i2c-*) raspi-config nonint do_i2c 0 ;; esac
fi
python3 -m venv --system-site-packages "$home"
pip_install "$home" "${source}[$extras]"
# A bundle on a stick must be newer than this.
date +%s >"$home/built"
exec "$home/bin/tagtrail" install "$@"
