#!/usr/bin/env bash
# Reproduces the paper's tables of tightness and of the measure-by-measure baseline, as Markdown.
# Usage: tools/paper_tables.sh MODEL[,PARAMETERS] ...
# RUNS (10) seeds are averaged for each of SIZES (100 200 400 800), with FRESH (1000) validation samples. Needs jq.
set -euo pipefail

readonly ratebound=${RATEBOUND:-$(dirname "$0")/../build/ratebound}
(($# > 0)) || { sed -n '2,4s/^# //p' "$0" >&2 && exit 2; }
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

echo '| Model | n | η, β = 0.9 / 0.999 | Observed | Measure by measure: product | union bound |'
echo '|---|---|---|---|---|---|'
for job in "$@"; do
  model=${job%%,*}
  options=(--rho 2 --beta '0.9,0.999' --baseline --validate "${FRESH:-1000}" --json --quiet --out "$scratch")
  [[ $job != *,* ]] || options+=(--params "${job#*,}")
  for n in ${SIZES:-100 200 400 800}; do
    for seed in $(seq "${RUNS:-10}"); do
      "$ratebound" run "$model" -n "$n" --seed "$seed" "${options[@]}"
    done | jq --slurp --raw-output --arg model "$(basename "$model")" --arg n "$n" '
      def mean(f): map(f) | add / length * 1000 | round / 1000;
      def both(f): "\(mean(.bounds[0] | f)) / \(mean(.bounds[1] | f))";
      map(.regions[0])
      | "| \($model) | \($n) | \(both(.eta)) | \(mean(.observed)) | \(both(.baseline.product)) | \(both(.baseline.union)) |"'
  done
done
