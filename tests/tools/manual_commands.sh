#!/usr/bin/env bash
# Usage: manual_commands.sh PROGRAM ROOT PAGE...
# Runs each indented `build/ratebound` command of the pages. The lines "# TEXT" after one must be in its output, and
# a block of PRISM in a model. A page's Python and R then run too, if PYTHON and RSCRIPT name their programs.
set -euo pipefail
readonly program=$1 root=$2
shift 2
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"
mkdir build
ln -s "$program" build/ratebound
ln -s "$root/models" models

blocks() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$root/$2"; } # LANGUAGE PAGE

commands=0
for page in "$@"; do
  while IFS= read -r line; do
    if [[ $line == '    build/ratebound '* ]]; then
      echo "$line"
      bash -c "$line" >output
      commands=$((commands + 1))
    elif [[ $line == '    # '* ]]; then
      tr -s ' ' <output | grep -qF -- "$(tr -s ' ' <<<"${line#'    # '}")" || { echo "missing: $line" && cat output && exit 1; }
    fi
  done < <(sed -e ':join' -e '/\\$/{N;s/\\\n//;bjoin' -e '}' "$root/$page")
  if blocks prism "$page" | grep -vxFf <(cat models/*/*.sm); then echo "$page: no model has those lines" && exit 1; fi
  [[ -z ${PYTHON:-} ]] || blocks python "$page" | "$PYTHON" -
  [[ -z ${RSCRIPT:-} ]] || "$RSCRIPT" <(blocks r "$page")
done
((commands > 0))
