# Shared by the other scripts: finds or installs what a build needs.

# Installs Debian or Ubuntu packages, or else says what is missing.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "Please install your system's equivalent of: $*" >&2
        return 1
    fi
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    [ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
    echo "Installing $*" >&2
    "${apt[@]}" update >&2 && "${apt[@]}" install -y "$@" >&2
}

PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
if ! command -v cargo >/dev/null; then
    echo "anticoord needs Rust 1.89 or later; rustup (https://rustup.rs) installs it." >&2
    exit 1
fi
# CaDiCaL is written in C++.
command -v c++ >/dev/null || install_packages g++
