#!/usr/bin/env bash
# Usage: report_in_browser.sh PROGRAM CHROMIUM ROOT. Opens reports in headless Chromium and uses them like a reader.
set -euo pipefail
readonly program=$1 chromium=$2 root=$3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

options=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
  --disable-component-update --disable-sync --user-data-dir="$scratch/profile" --dump-dom)
((EUID != 0)) || options+=(--no-sandbox)

read_report() {
  rm -rf result
  "$program" "$@" --out result --quiet >/dev/null
  cat result/report.html <(echo '<script>') "$root/tests/tools/report_reader.js" <(echo '</script>') >page.html
  "$chromium" "${options[@]}" "file://$scratch/page.html" 2>/dev/null | grep -o '<title>[^<]*' | sed -n 1p | tee verdict
  grep -q 'all checks passed' verdict
}

cat "$root/models/sir/parameters.csv" <(sed -n '2s/^[^,]*/<img src=x>/p' "$root/models/sir/parameters.csv") >notice.csv
read_report run "$root/models/sir/sir.sm" --params notice.csv -n 30 --precision 0.1 --refine --validate 20 --baseline --bound two-sided
grep -q "no parameter '<img" result/result.json
printf '%s\n' '</script><img src=x onerror=document.title=1>,=1+1' 1,5 2,4 3,7 5,1 4,4 7,2 6,6 2,2 3,3 9,1 >table.csv
read_report region table.csv --shape pareto --scales 1,1 --rho 2,0.4
read_report region table.csv --rho 2,0.4
read_report run "$root/models/sir2/sir2.sm" --eta 0.9 --side upper --title '</title><img src=x>'
