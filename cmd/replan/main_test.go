package main

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
)

// asMain makes the test binary behave as replan, for commands that start it again.
const asMain = "REPLAN_TEST_AS_MAIN"

func TestMain(m *testing.M) {
	if os.Getenv(asMain) != "" {
		main()
	}
	os.Exit(m.Run())
}

// outcome is what a user sees of one command.
type outcome struct {
	status         int
	stdout, stderr string
}

func replan(ctx context.Context, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := run(ctx, args, console{&stdout, &stderr})
	return outcome{status, stdout.String(), stderr.String()}
}

// succeed returns stdout.
func succeed(t *testing.T, args ...string) string {
	t.Helper()
	got := replan(t.Context(), args...)
	if got.status != 0 {
		t.Fatalf("replan %v: %+v", args, got)
	}
	return got.stdout
}

func decodeJSON[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

func sample(name string) string {
	return filepath.Join("..", "..", "internal", "formats", "testdata", name)
}

func example(name string) string { return filepath.Join("..", "..", "examples", name) }

func scratchFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	_, list, _ := strings.Cut(succeed(t), "Commands:\n")
	list, _, _ = strings.Cut(list, "\n\n")
	found := 0
	for line := range strings.Lines(list) {
		if strings.HasPrefix(line, "   ") { // a wrapped description
			continue
		}
		found++
		name := strings.Fields(line)[0]
		if _, example, _ := strings.Cut(succeed(t, name, "--help"), "Example"); !strings.Contains(example, "replan "+name) {
			t.Errorf("the help for %s has no example", name)
		}
	}
	if found == 0 {
		t.Error("the help lists no commands")
	}
}

func TestTheExamplesInTheHelpParse(t *testing.T) {
	newTestParser := func() *kong.Kong { return newParser(t.Context(), console{}, func() {}) }
	for _, command := range newTestParser().Model.Children {
		for _, m := range regexp.MustCompile(`(?m)(?:^[ \t]+|\| |\()replan ([^|>)\n]+)`).FindAllStringSubmatch(command.Detail, -1) {
			if _, err := newTestParser().Parse(strings.Fields(m[1])); err != nil {
				t.Errorf("replan %s: %v", m[1], err)
			}
		}
	}
}

func TestVersionAndHelpAreWordsToo(t *testing.T) {
	if succeed(t, "help", "plan") != succeed(t, "plan", "--help") || succeed(t, "version") != succeed(t, "--version") {
		t.Error("they differ from the flags")
	}
	if got := succeed(t, "--version"); !regexp.MustCompile(`^replan \S+ go\S+ \w+/\w+\n$`).MatchString(got) {
		t.Errorf("got %q", got)
	}
}

func TestMistakesGetOneLine(t *testing.T) {
	tsp, day := sample("square.tsp"), sample("events.jsonl")
	for _, c := range []struct {
		args   []string
		status int
		want   string
	}{
		{[]string{"solv"}, exitUsage, `did you mean "solve"`},
		{[]string{"solve"}, exitUsage, "replan solve --help"},
		{[]string{"solve", tsp, "--time=1s", "--iterations=5"}, exitUsage, "can't be used together"},
		{[]string{"solve", tsp, "--time=0s"}, exitUsage, "--time must be positive"},
		{[]string{"solve", tsp, "--iterations=0"}, exitUsage, "--iterations must be"},
		{[]string{"bench", tsp, "--threads=0"}, exitUsage, "--threads must be"},
		{[]string{"bench", tsp, "--vroom-level=6"}, exitUsage, "--vroom-level"},
		{[]string{"convert", tsp, "--to=xml"}, exitUsage, `"events","vroom"`},
		{[]string{"solve", "absent.txt"}, exitFailure, "absent.txt"},
		{[]string{"solve", scratchFile(t, "cut.txt", "2 10 1\n0 0 0")}, exitFailure, "cut.txt: line 2"},
		{[]string{"check", tsp, scratchFile(t, "bad.tour", "TOUR_SECTION\n1 x")}, exitFailure, "bad.tour: line 2"},
		{[]string{"check", day, tsp}, exitFailure, "event file"},
		{[]string{"solve", tsp, "--json", "--format=svg"}, exitUsage, "--json cannot go with"},
		{[]string{"plan", "--fleet=f", "--timezone=Berlin"}, exitUsage, "not an IANA zone"},
		{[]string{"solve", example("sites.csv"), "--depot", "-91,0"}, exitUsage, "not a latitude and a longitude"},
		{[]string{"solve", example("orders.csv")}, exitFailure, "name a list of them with --vehicles"},
		{[]string{"solve", example("vehicles.csv")}, exitFailure, "has only vehicles"},
		{[]string{"solve", example("orders.csv"), "--vehicles", example("sites.csv")}, exitFailure, "this is one of sites"},
		{[]string{"solve", tsp, "--vehicles", example("vehicles.csv")}, exitFailure, "go with a CSV or xlsx list"},
		{[]string{"solve", tsp, "--osrm", "car=http://127.0.0.1:1"}, exitFailure, "goes with a VROOM request"},
		{[]string{"replay", example("orders.csv")}, exitFailure, "convert --to events"},
		{[]string{"convert", example("sites.csv"), "--vehicles", example("vehicles.csv"), "--to=vroom"}, exitFailure, "VROOM cannot express"},
		{[]string{"convert", day, "--to=vroom"}, exitFailure, "event file"},
	} {
		got := replan(t.Context(), c.args...)
		if got.status != c.status || got.stdout != "" || !strings.Contains(got.stderr, c.want) || strings.Count(got.stderr, "\n") != 1 {
			t.Errorf("replan %v: got %+v, want status %d and a line with %q", c.args, got, c.status, c.want)
		}
	}
}
