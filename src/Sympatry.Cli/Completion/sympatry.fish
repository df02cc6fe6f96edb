# Completion for sympatry. In ~/.config/fish/config.fish: sympatry completion fish | source
function __sympatry_choices
    set -l words (commandline -opc)
    set -l word (commandline -ct)
    set -l line (string join ' ' -- sympatry $words[2..-1] "$word")
    set -l unwanted '^[-/]'
    string match -q -- '-*' "$word"; and set unwanted '^/'
    $words[1] "[suggest:"(string length -- $line)"]" $line 2>/dev/null | string match -rv -- $unwanted
end
complete -c sympatry -a '(__sympatry_choices)'
