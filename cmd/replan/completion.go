package main

import (
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

type completionCommand struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"bash, zsh or fish."`
}

func (completionCommand) Help() string {
	return `Prints a script that completes commands, flags and their choices. Load it in the shell's start-up file.

Examples:

    source <(replan completion bash)
    source <(replan completion zsh)
    replan completion fish | source`
}

// The scripts ask the program itself, so one that was saved serves later releases too.
// With no answer they complete the names of files.
var completionScripts = map[string]string{
	"bash": `_replan() {
	local IFS=$'\n'
	COMPREPLY=($("$1" __complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _replan replan
`,
	"zsh": `#compdef replan
_replan() {
	local -a found=(${(f)"$(${words[1]} __complete "${(@)words[2,CURRENT]}" 2>/dev/null)"})
	if (( $#found )); then compadd -- $found; else compset -P '--*='; _files; fi
}
if [[ $funcstack[1] == _replan ]]; then
	_replan
else
	(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
	compdef _replan replan
fi
`,
	"fish": `function __replan_complete
	set -l words (commandline -opc)
	set -l current (commandline -ct)
	$words[1] __complete $words[2..] "$current" 2>/dev/null
end
complete -c replan -f -n '__replan_complete | string length -q' -a '(__replan_complete)'
`,
}

func (c completionCommand) Run(con console) error { return con.print(completionScripts[c.Shell]) }

// completeCommand is the first argument with which the scripts call. It is no
// command of kong's, which would parse the words that follow.
const completeCommand = "__complete"

// completions lists what the last of the words, which is the one being typed, could become.
func completions(app *kong.Node, words []string) (found []string) {
	if len(words) == 0 {
		return nil
	}
	typed, before := words[len(words)-1], words[:len(words)-1]
	// Bash makes a word of the = in --flag=value.
	if typed == "=" {
		typed = ""
	} else if len(before) > 0 && before[len(before)-1] == "=" {
		before = before[:len(before)-1]
	}
	offer := func(prefix string, choices ...string) {
		for _, choice := range choices {
			if choice != "" && strings.HasPrefix(prefix+choice, typed) {
				found = append(found, prefix+choice)
			}
		}
	}
	node, flags := app, app.Flags
	if i := slices.IndexFunc(app.Children, func(c *kong.Node) bool { return len(before) > 0 && c.Name == before[0] }); i >= 0 {
		node = app.Children[i]
		flags = slices.Concat(node.Flags, app.Flags)
	}
	for _, flag := range flags {
		name := "--" + flag.Name
		if strings.HasPrefix(typed, name+"=") {
			offer(name+"=", flag.EnumSlice()...)
			return found
		}
		if len(before) > 0 && before[len(before)-1] == name && !flag.IsBool() {
			offer("", flag.EnumSlice()...)
			return found
		}
	}
	switch {
	case strings.HasPrefix(typed, "-"):
		for _, flag := range flags {
			offer("--", flag.Name)
		}
	case len(before) == 0:
		for _, command := range app.Children {
			offer("", command.Name)
		}
	case len(before) == 1 && len(node.Positional) > 0:
		offer("", node.Positional[0].EnumSlice()...)
	}
	return found
}
