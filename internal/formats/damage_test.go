package formats

import (
	"errors"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// readsSoundly requires an error at a line of the text, or else a problem
// whose events are valid and can be read back.
func readsSoundly(t *testing.T, text string) (Problem, error) {
	t.Helper()
	p, err := Read([]byte(text))
	if err != nil {
		lines := 1 + strings.Count(text, "\n") + strings.Count(text, "\r")
		if fault, ok := errors.AsType[*Error](err); !ok || fault.Line < 1 || fault.Line > lines {
			t.Fatalf("%q: %v is not at one of its lines", text, err)
		}
		return p, err
	}
	if _, err := ReadEvents([]byte(jsonLines(t, mustEvents(t, p)))); err != nil {
		t.Fatalf("%q is accepted, but its events are not: %v", text, err)
	}
	if p.Instance != nil {
		if _, _, err := p.Instance.VROOMRequest(); err != nil && !strings.Contains(err.Error(), "too large") {
			t.Fatalf("%q: %v", text, err)
		}
	}
	return p, nil
}

func places(p Problem) int {
	if p.Inventory != nil {
		return len(p.Inventory.Stores)
	}
	return len(p.Instance.Nodes)
}

func TestEveryTruncation(t *testing.T) {
	for name, format := range fixtures {
		text := fixture(t, name)
		whole := mustRead(t, text)
		for n := range len(text) {
			p, err := readsSoundly(t, text[:n])
			// The other files do not say how long they are.
			sized := format != Solomon && format != EventFile
			if err == nil && sized && places(p) != places(whole) {
				t.Errorf("%s cut at byte %d passes for a smaller instance", name, n)
			}
		}
	}
}

func TestRandomDamage(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	token := regexp.MustCompile(`[\w.+-]+|\n`)
	odd := []string{"", "0", "1", "2", "-1", "0.5", "999999", "1e12", "-1e12", "1e999", "NaN", "\n", "EOF", ":", "\x00", "é"}
	for _, name := range slices.Sorted(maps.Keys(fixtures)) {
		for range 1000 {
			text := fixture(t, name)
			for range 1 + random.IntN(2) {
				spots := token.FindAllStringIndex(text, -1)
				spot, other := spots[random.IntN(len(spots))], spots[random.IntN(len(spots))]
				with := odd[random.IntN(len(odd))]
				if random.IntN(4) == 0 {
					with = text[other[0]:other[1]]
				}
				text = text[:spot[0]] + with + text[spot[1]:]
			}
			_, _ = readsSoundly(t, text)
		}
	}
}

func FuzzRead(f *testing.F) {
	for name := range fixtures {
		f.Add(fixture(f, name))
	}
	f.Add(twoCities(XRay2, "0 0 0", "1 2 3"))
	f.Add(explicit(3, "LOWER_ROW", "1 2 3"))
	f.Fuzz(func(t *testing.T, text string) { _, _ = readsSoundly(t, text) })
}
