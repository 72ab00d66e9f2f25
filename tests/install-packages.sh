#!/bin/sh
# Installs the Debian packages that the tests use, where that is allowed.
# Without one, its tests are skipped by name; with CI=true that is a failure.
set -u
wanted="chromium chromium-headless-shell faketime firefox-esr fonts-dejavu-core fonts-droid-fallback gcc haproxy iproute2 libnss3-tools libpcsclite-dev libzbar0 mosquitto
nats-server nginx-light pcscd postgresql python3-dev swig systemd vsmartcard-vpcd"
# A Node from elsewhere will do, and Debian's would replace it.
command -v npm >/dev/null || wanted="$wanted npm"

# Those that are named are installed in their place.
[ $# = 0 ] || wanted=$*

missing() {
    for package in $wanted; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            printf '%s ' "$package"
    done
}

[ -z "$(missing)" ] && exit 0
if command -v apt-get >/dev/null; then
    if [ "$(id -u)" = 0 ]; then as_root=env; else as_root="sudo -n env"; fi
    if $as_root true 2>/dev/null; then
        $as_root apt-get update -qq
        for package in $(missing); do
            echo "Installing $package"
            $as_root DEBIAN_FRONTEND=noninteractive \
                apt-get install -y -qq --no-install-recommends "$package" >/dev/null
        done
    fi
fi
[ -z "$(missing)" ] && exit 0
echo "Not installed: $(missing)" >&2
[ "${CI:-}" != true ]
