#!/bin/sh
# Installs the system libraries that Qt needs, where they are missing, and any Debian packages named as arguments.
set -eu
[ "$(uname)" = Linux ] || exit 0

DEBIAN="libdbus-1-3 libegl1 libfontconfig1 libgl1 libglib2.0-0 libwayland-client0 libwayland-cursor0 libx11-xcb1
libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0
libxcb-xkb1 libxkbcommon-x11-0 fonts-dejavu-core"
FEDORA="dbus-libs mesa-libEGL mesa-libGL fontconfig glib2 libxkbcommon-x11 xcb-util-cursor xcb-util-image
xcb-util-keysyms xcb-util-renderutil xcb-util-wm dejavu-sans-fonts"

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

is_installed() {
    # Newer releases add t64 to some names.
    dpkg-query --show --showformat '${Status}\n' "$1" "$1t64" 2>/dev/null | grep -q "ok installed"
}

missing=""
if command -v apt-get >/dev/null; then
    for package in $DEBIAN "$@"; do is_installed "$package" || missing="$missing $package"; done
    install() { as_root apt-get update -qq || true; as_root apt-get install -qq --yes --no-install-recommends "$@"; }
elif command -v dnf >/dev/null; then
    for package in $FEDORA; do rpm --quiet --query "$package" || missing="$missing $package"; done
    install() { as_root dnf install --assumeyes --quiet "$@"; }
fi
[ -n "$missing" ] || exit 0

echo "Installing what Qt needs:$missing"
# shellcheck disable=SC2086
install $missing >/dev/null || echo "That failed; if the window does not open, ask an administrator for:$missing" >&2
