#!/usr/bin/env bash
# Usage: tools/wheel.sh [FOLDER]
# Builds a wheel that brings its libraries, into FOLDER or dist/. It installs wherever this version of Python runs on a
# glibc as new as this machine's.
set -euo pipefail
folder=$(realpath -m "${1:-dist}")
cd "$(dirname "$0")/.."
source tools/setup.sh

install_packages python3-dev python3-venv
python3 -m venv build/wheel-tools
PATH=$PWD/build/wheel-tools/bin:$PATH
pip install --quiet auditwheel patchelf
rm -rf build/plain-wheel
pip wheel --quiet --no-deps --wheel-dir build/plain-wheel --config-settings build-dir=build/wheel .
auditwheel repair --wheel-dir "$folder" build/plain-wheel/ratebound-*.whl
