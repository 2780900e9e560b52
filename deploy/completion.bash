# shellcheck shell=bash
# Completes commands, flags and their choices from the program's own --help, and otherwise files.
_rosenets() {
  local program=$1 word=$2 previous=$3 command=() help words
  [[ $program == *rosenets && $COMP_CWORD -gt 1 ]] && command=("${COMP_WORDS[1]}")
  help=$("$program" "${command[@]}" --help 2>/dev/null)
  if [[ $word == -* ]]; then
    words=$(grep -oE '^ +-[^ ]+' <<<"$help" | tr , ' ')
  elif [[ $program == *rosenets && $COMP_CWORD == 1 ]]; then
    words=$(grep -oE '^  [a-z]+' <<<"$help")
  elif [[ $previous =~ ^--[a-z-]+$ ]]; then
    words=$(sed -nE "s/^ +$previous [A-Z]*:?\{([^}]*)\}.*/\1/p" <<<"$help" | tr , ' ')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _rosenets rosenets rosenets-server
