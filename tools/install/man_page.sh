#!/bin/sh
# Usage: man_page.sh PROGRAM OUTPUT. Writes the man page from the program's own help, so that the two agree.
set -eu
program=$1

verbatim() {
  echo .nf
  "$program" "$@" --help | sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" -e 's/^/\\\&/'
  echo .fi
}

{
  cat <<END
.TH RATEBOUND 1 "" "$("$program" --version)"
.SH NAME
ratebound \\- prediction regions for continuous-time Markov chains with uncertain rates
.SH DESCRIPTION
Samples the uncertain rates of a PRISM or JANI model or of a fault tree, solves each chain, and finds regions that
hold the measures of a fresh sample with a guaranteed probability.
.PP
END
  verbatim
  for command in $("$program" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z]*\) .*/\1/p'); do
    echo ".SH RATEBOUND $command" | tr '[:lower:]' '[:upper:]'
    verbatim "$command"
  done
  cat <<END
.SH FILES
Under the installation's prefix, share/ratebound/models has examples, and share/doc/ratebound the manual.
END
} >"$2"
