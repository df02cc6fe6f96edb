# Completion for sympatry. In $PROFILE: sympatry completion powershell | Out-String | Invoke-Expression
Register-ArgumentCompleter -Native -CommandName sympatry -ScriptBlock {
  param($word, $command, $cursor)
  $length = $cursor - $command.Extent.StartOffset
  $line = 'sympatry ' + ($command.ToString().PadRight($length).Substring(0, $length) -split ' ', 2)[1]
  & $command.CommandElements[0].Value "[suggest:$($line.Length)]" $line 2>$null |
    Where-Object { $_ -and $_.StartsWith($word) -and $_[0] -ne '/' -and ($_[0] -ne '-' -or $word) } |
    ForEach-Object { [System.Management.Automation.CompletionResult]::new($_) }
}
