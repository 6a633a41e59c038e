#!/usr/bin/env bash
# Runs every test, Rust and Python, after installing what they need.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/setup.sh
target=$(mkdir -p "${CARGO_TARGET_DIR:-target}" && cd "${CARGO_TARGET_DIR:-target}" && pwd)
export ANTICOORD_BIN="$target/debug/anticoord"
# Mesa's layer for choosing a display's GPU prints errors where there is no display.
export NODEVICE_SELECT=1

cargo test --locked --no-run
if [[ $("$ANTICOORD_BIN" devices) == *"no adapter"* ]]; then
    install_packages mesa-vulkan-drivers libvulkan1 || echo "Without lavapipe, the GPU tests are skipped." >&2
fi
command -v chromium >/dev/null || install_packages chromium || echo "Without Chromium, the test of the page is skipped." >&2
# Chromium's software driver stands in for a second card.
swiftshader=/usr/lib/chromium/vk_swiftshader_icd.json
if [[ -f $swiftshader ]]; then
    export VK_ADD_DRIVER_FILES=$swiftshader
fi
cargo test --locked

python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
python3 -m venv "$target/tools"
"$target/tools/bin/pip" install --quiet maturin
rm -rf "$target/test-wheel"
"$target/tools/bin/maturin" build --locked --profile dev --manifest-path python/Cargo.toml --out "$target/test-wheel"

# A clean environment, so that the tests see the wheel and what it declares, and nothing else.
python3 -m venv --clear "$target/venv"
wheel=("$target"/test-wheel/*.whl)
"$target/venv/bin/pip" install --quiet "${wheel[0]}[test]"
"$target/venv/bin/pytest" -q -p no:cacheprovider python/tests
