# shellcheck shell=bash
# Completes commands, options and their choices from the program's own help. Anything else is a file name.
_ratebound() {
  local words=
  if ((COMP_CWORD == 1)); then
    words="$("$1" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z]*\) .*/\1/p') --help --version"
  elif [[ $2 == -* ]]; then
    words=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | grep -oE '^  (-h,)?--?[a-z-]+' | sed 's/-h,//')
  elif [[ $3 =~ ^--[a-z-]+$ ]]; then
    words=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n "s/^  $3 \([a-z-]*|[a-z|-]*\)\( .*\)\{0,1\}$/\1/p" | tr '|' ' ')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}
complete -o default -F _ratebound ratebound ratebound-mpi
