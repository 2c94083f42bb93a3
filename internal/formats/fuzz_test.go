package formats

import (
	"errors"
	"maps"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// frugally requires that reading takes memory by the text's size, not by the counts in it.
func frugally(t *testing.T, text string, read func()) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	read()
	runtime.ReadMemStats(&after)
	if spent := int(after.TotalAlloc - before.TotalAlloc); spent > 1000*len(text)+2<<20 {
		t.Fatalf("%.200q: its %d bytes took %d", text, len(text), spent)
	}
}

// FuzzReadFrugally starts from files whose counts are all false.
func FuzzReadFrugally(f *testing.F) {
	for name := range fixtures {
		text := fixture(f, name)
		for _, number := range regexp.MustCompile(`\d+`).FindAllStringIndex(text, 12) {
			f.Add(text[:number[0]] + "999999" + text[number[1]:])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		frugally(t, text, func() { _, _ = Read([]byte(text)) })
	})
}

// FuzzReadSolution requires an error at a line, or else a solution that is read back as it is written.
func FuzzReadSolution(f *testing.F) {
	var instances []*Instance
	var inventory *Inventory
	for _, name := range slices.Sorted(maps.Keys(fixtures)) {
		p, err := Read([]byte(fixture(f, name)))
		switch {
		case err != nil:
			f.Fatal(err)
		case p.Instance != nil:
			instances = append(instances, p.Instance)
			f.Add(string(p.Instance.FormatSolution(name, Solution{{1, 2}, {3}}, 12.5)))
		case p.Inventory != nil:
			inventory = p.Inventory
			f.Add(string(inventory.FormatSchedule(Schedule{{{{1, 75}, {2, 0.5}}}, nil}, Trailer{})))
		}
	}
	f.Add(`{"instance_name":"x","routes":[{"path":[0,2,1,3]}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		accepted := func(err error) bool {
			if fault, ok := errors.AsType[*Error](err); err != nil && (!ok || fault.Line < 1 || fault.Line > 1+strings.Count(text, "\n")+strings.Count(text, "\r")) {
				t.Fatalf("%v is not at one of its lines", err)
			}
			return err == nil
		}
		for _, in := range instances {
			var solution Solution
			var err error
			// The published JSON may hold what the written form cannot.
			if frugally(t, text, func() { solution, err = in.ReadSolution([]byte(text)) }); accepted(err) && in.Speeds == nil {
				if again, err := in.ReadSolution(in.FormatSolution("x", solution, 0)); err != nil || !slices.EqualFunc(solution, again, slices.Equal) {
					t.Fatalf("%s: %v is read back as %v (%v)", in.Format, solution, again, err)
				}
			}
		}
		if schedule, err := ReadSchedule([]byte(text)); accepted(err) {
			calls := func(s Schedule) []Delivery { return slices.Concat(slices.Concat(s...)...) }
			if again, err := ReadSchedule(inventory.FormatSchedule(schedule, Trailer{})); err != nil || !slices.Equal(calls(schedule), calls(again)) {
				t.Fatalf("%v is read back as %v (%v)", schedule, again, err)
			}
		}
	})
}
