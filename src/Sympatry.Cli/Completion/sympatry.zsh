# Completion for sympatry. In ~/.zshrc, after compinit: eval "$(sympatry completion zsh)"
_sympatry() {
  local line="sympatry ${words[2,CURRENT]}"
  local -a choices
  choices=(${(f)"$(${~words[1]} "[suggest:${#line}]" "$line" 2>/dev/null)"})
  choices=(${choices:#/*})
  [[ $PREFIX == -* ]] || choices=(${choices:#-*})
  compadd -S '' -- ${(M)choices:#*=}
  compadd -- ${choices:#*=}
  compset -P '*='
  (( compstate[nmatches] )) || _files
}
compdef _sympatry sympatry
