#!/usr/bin/env bash
# Installs missing packages, builds build/ratebound and runs the SIR example. Arguments go to `run`.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/setup.sh

install_packages
configure
build --target ratebound
build/ratebound run models/sir/sir.sm "$@"
