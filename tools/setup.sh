# shellcheck shell=bash
# Functions that the scripts share. Source this file from the project's root.

# Whether a conda environment like that of environment.yml is active. Its compiler and libraries are then used.
in_conda() { [[ -x ${CONDA_PREFIX:-/none}/bin/c++ && -d $CONDA_PREFIX/include/hwy ]]; }

# Installs those of tools/packages.txt and of the arguments that are missing. If none is, this needs
# neither root nor a network.
install_packages() {
  local package packages missing=() as_root=()
  if in_conda && (($# == 0)); then return; fi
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
      echo "Without root, use conda: see environment.yml." >&2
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
  if in_conda; then
    # A build folder that another compiler has configured starts anew. The system's MPI would not fit this one.
    grep -qsF "$CONDA_PREFIX" build/CMakeCache.txt || rm -rf build/CMakeCache.txt build/CMakeFiles
    options+=("-DCMAKE_PREFIX_PATH=$CONDA_PREFIX")
    [[ -x $CONDA_PREFIX/bin/mpicxx ]] || options+=(-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON)
  fi
  [[ -f build/CMakeCache.txt ]] || ! command -v ninja >/dev/null || options+=(-G Ninja)
  if command -v ccache >/dev/null; then
    # These let checkouts in different places share the cache.
    options+=("-DCMAKE_CXX_COMPILER_LAUNCHER=env;CCACHE_BASEDIR=$PWD;CCACHE_NOHASHDIR=1;ccache")
  fi
  cmake -S . -B build --log-level=WARNING "${options[@]}"
}

# One compiler for each core, as far as each can have the 1 GB that a large unit takes.
build_jobs() {
  local cores fit
  cores=$(nproc)
  fit=$(awk '$1 == "MemAvailable:" { print int($2 / 2 ^ 20) }' /proc/meminfo 2>/dev/null) || true
  fit=${fit:-$cores}
  echo $((fit < 1 ? 1 : fit < cores ? fit : cores))
}

build() {
  cmake --build build --parallel "$(build_jobs)" "$@"
}
