package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/replan/replan/internal/testkit"
)

func TestCompletions(t *testing.T) {
	for line, want := range map[string]string{
		"s":                       "serve send solve",
		"solve a.csv --d":         "--depot --date --date-order --decimal",
		"plan --format ":          "table json geojson svg csv",
		"plan --format=g":         "--format=geojson",
		"plan --format = g":       "geojson",
		"convert a --to =":        "events vroom",
		"completion ":             "bash zsh fish",
		"solve ":                  "",
		"solve a.csv --vehicles ": "",
	} {
		if got := strings.Fields(succeed(t, append([]string{completeCommand}, strings.Split(line, " ")...)...)); strings.Join(got, " ") != want {
			t.Errorf("%q is completed by %q, want %q", line, got, want)
		}
	}
}

func TestBashCompletesByItsScript(t *testing.T) {
	script := succeed(t, "completion", "bash") + `complete -p replan; COMP_WORDS=(replan plan --format g); COMP_CWORD=3; _replan "$0"; echo "${COMPREPLY[@]}"`
	bash := exec.Command(testkit.Tool(t, "bash"), "-c", script, os.Args[0])
	bash.Env = append(os.Environ(), asMain+"=1")
	if got, err := bash.CombinedOutput(); err != nil || string(got) != "complete -o default -F _replan replan\ngeojson\n" {
		t.Errorf("got %s, %v", got, err)
	}
}
