# Completion for sympatry. In ~/.bashrc: eval "$(sympatry completion bash)"
_sympatry() {
  local word=$2 line=${COMP_LINE:0:COMP_POINT} choice
  line="sympatry ${line#* }"
  COMPREPLY=()
  if [[ ${line##* } != *=* ]]; then
    while IFS= read -r choice; do
      [[ -n $choice && $choice == "$word"* && $choice != /* && ($choice != -* || $word == -*) ]] && COMPREPLY+=("$choice")
    done < <("${1/#\~/$HOME}" "[suggest:${#line}]" "$line" 2>/dev/null)
  fi
  [[ ${COMPREPLY[0]} == *= ]] && compopt -o nospace 2>/dev/null
  return 0
}
complete -o default -F _sympatry sympatry
