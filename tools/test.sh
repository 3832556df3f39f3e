#!/usr/bin/env bash
# Installs missing packages, builds everything and runs the tests. Arguments go to CTest.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/setup.sh

install_packages
configure -DRATEBOUND_TESTS=ON
build
ctest --test-dir build --output-on-failure --no-tests=error --parallel "$(nproc)" "$@"
