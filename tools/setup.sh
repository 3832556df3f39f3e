# shellcheck shell=bash
# Functions that the scripts share. Source this file from the project's root.

# Installs those of tools/packages.txt and of the arguments that are missing. If none is, this needs
# neither root nor a network.
install_packages() {
  local package packages missing=() as_root=()
  mapfile -t packages <tools/packages.txt
  packages+=("$@")
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not a Debian system; assuming that it has the equivalents of: ${packages[*]}" >&2
    return
  fi
  for package in "${packages[@]}"; do
    dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null |
      grep -x installed >/dev/null || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "${missing[@]}"
}

# Configures build/, passing the arguments to CMake. An existing build keeps its generator.
configure() {
  local options=("$@")
  [[ -f build/CMakeCache.txt ]] || ! command -v ninja >/dev/null || options+=(-G Ninja)
  if command -v ccache >/dev/null; then
    # These let checkouts in different places share the cache, and let it take precompiled headers.
    local settings="CCACHE_BASEDIR=$PWD;CCACHE_NOHASHDIR=1;CCACHE_SLOPPINESS=pch_defines,time_macros"
    options+=("-DCMAKE_CXX_COMPILER_LAUNCHER=env;$settings;ccache")
  fi
  cmake -S . -B build --log-level=WARNING "${options[@]}"
}

# One compiler for each core, as far as each can have the 2 GB that a large unit takes.
build_jobs() {
  local cores fit
  cores=$(nproc)
  fit=$(awk '$1 == "MemAvailable:" { print int($2 / 2 ^ 21) }' /proc/meminfo 2>/dev/null) || true
  fit=${fit:-$cores}
  echo $((fit < 1 ? 1 : fit < cores ? fit : cores))
}

build() {
  cmake --build build --parallel "$(build_jobs)" "$@"
}
