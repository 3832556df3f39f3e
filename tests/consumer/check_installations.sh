#!/usr/bin/env bash
# Usage, from the project's root after a build: tests/consumer/check_installations.sh
# Runs the main job outside the checkout: from the .deb, the tarball, and consumers that find or fetch the library.
set -euo pipefail
source tools/setup.sh
readonly root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

run_from() { "$1/bin/ratebound" run "$1/share/ratebound/models/sir/sir.sm" --out "$2" --quiet >"$2.txt"; }
consume() {
  cmake -S "$root/tests/consumer" -B "$1" -G Ninja --log-level=WARNING "$2" >/dev/null
  cmake --build "$1" --parallel "$(build_jobs)" | tail -n 1
  "$1/consumer" "$root/models/sir/sir.sm" "$root/models/sir/parameters.csv" | diff - expected
}
fail() { echo "$1" >&2 && exit 1; }
has_notices() {
  local name
  for name in "${@:2}"; do [[ -s $1/share/doc/ratebound/licences/$name.txt ]] || fail "$1 lacks the notice of $name"; done
}

cmake --install "$root/build" --prefix installed >/dev/null
run_from installed plain
awk '$1 ~ /^[0-9.]+$/ && NF == 5 { print $2, $3 }' plain.txt >expected
test -s expected
mapfile -t headers < <(find installed/include/ratebound -type f -printf '%P\n')
((${#headers[@]} <= 45)) || fail "${#headers[@]} headers are too many for the public interface"
for header in "${headers[@]}"; do
  grep -F "| \`${header%/*}/\` |" "$root/docs/installation.md" | grep -qF "\`${header##*/}\`" ||
    fail "docs/installation.md does not list $header"
done
! grep -rE '[";:]/(usr|opt|lib|home)' installed/lib*/cmake || fail "the CMake package holds an absolute path"
grep -q -- '\\-\\-precision' installed/share/man/man1/ratebound.1
(
  # shellcheck source=tools/install/completion.bash
  source installed/share/bash-completion/completions/ratebound
  COMP_WORDS=(ratebound run --shape par) COMP_CWORD=3
  _ratebound installed/bin/ratebound par --shape
  [[ ${COMPREPLY[*]} == pareto ]]
)

cpack --config "$root/build/CPackConfig.cmake" -B packages >/dev/null
dpkg --extract packages/ratebound_*.deb deb
run_from deb/usr from-deb
cmp from-deb/solutions.csv plain/solutions.csv
has_notices deb/usr boost cli11 eigen fmt highway nlohmann-json tbb

mkdir moved
tar --extract --file packages/ratebound-*.tar.gz --directory moved --strip-components 1
run_from moved from-tarball
cmp from-tarball/solutions.csv plain/solutions.csv
mapfile -t bundled < <(find moved/lib/ratebound -name '*.so*' -printf '%f\n' | sed 's/\.so.*//; s/-[0-9.]*$//' | sort -u)
has_notices moved boost cli11 eigen nlohmann-json libglpk "${bundled[@]}"
test -s moved/share/doc/ratebound/licences/common-licenses/GPL-3
SLURM_ARRAY_TASK_ID=0 SHARDS=1 moved/share/ratebound/cluster/array.sbatch parts moved/share/ratebound/models/sir/sir.sm >/dev/null
cmp parts/part0.csv plain/solutions.csv
ldd moved/bin/ratebound | awk '/=>/ && !/moved/ && !/lib(c|m|gcc_s|stdc\+\+)\.so/ { print "not bundled:", $1; bad = 1 } END { exit bad }'

consume found -DCMAKE_PREFIX_PATH="$scratch/installed"
git init --quiet --bare library.git
git -C library.git fetch --quiet --update-shallow "$root" HEAD:refs/heads/main
git -C library.git symbolic-ref HEAD refs/heads/main
consume fetched -DRATEBOUND_GIT="file://$scratch/library.git"
echo "The package, the tarball and both consumers agree."
