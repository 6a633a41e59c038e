#!/usr/bin/env bash
# Builds anticoord if it has to, and runs it with these arguments.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
source "$root/scripts/setup.sh"
exec cargo run --manifest-path "$root/Cargo.toml" --release --locked -- "$@"
