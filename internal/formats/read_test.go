package formats

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var fixtures = map[string]Format{
	"li-lim.txt": LiLim, "sartori-buriol.txt": SartoriBuriol, "solomon.txt": Solomon,
	"vrptw.vrp": VRPLIB, "explicit.vrp": VRPLIB, "square.tsp": TSPLIB,
	"mitrovic-minic.txt": MitrovicMinic, "pankratz.pdp": Pankratz, "events.jsonl": EventFile,
	"dimacs.dat": DIMACS,
}

func fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n") // git may check it out with CRLF
}

func mustRead(t testing.TB, text string) Problem {
	t.Helper()
	p, err := Read([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func instance(t testing.TB, name string) *Instance {
	t.Helper()
	return mustRead(t, fixture(t, name)).Instance
}

func wantFault(t *testing.T, err error, line int, words string) {
	t.Helper()
	if fault, ok := errors.AsType[*Error](err); !ok || fault.Line != line || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %q at line %d", err, words, line)
	}
}

func TestFormatIsDetectedFromContent(t *testing.T) {
	for name, want := range fixtures {
		if got := mustRead(t, fixture(t, name)).Format; got != want {
			t.Errorf("%s is read as %s, want %s", name, got, want)
		}
	}
}

func TestExplicitVRPLIB(t *testing.T) {
	never := math.Inf(1)
	want := &Instance{
		Format: VRPLIB, Depot: 1, Capacity: 1.5, Metric: Explicit, Coordinates: NoCoordinates, TimeUnit: 1,
		Weights: [][]float64{{0, 1, 2.5}, {3, 0, 4}, {5, 6, 0}},
		Nodes:   []Node{{Demand: 0.5, Close: never, Service: 7, Order: "0"}, {Close: never}, {Demand: 1, Close: never, Service: 8, Order: "2"}},
	}
	if got := instance(t, "explicit.vrp"); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestSolomonTextAndVRPLIBAgree(t *testing.T) {
	text, lib := instance(t, "solomon.txt"), instance(t, "vrptw.vrp")
	text.Format = VRPLIB
	if !reflect.DeepEqual(text, lib) {
		t.Errorf("Solomon %+v\nVRPLIB  %+v", text, lib)
	}
	if got := text.Distance(0, 3); got != 5.6 {
		t.Errorf("a leg of 5.657 measures %v, want 5.6", got)
	}
}

func TestSavingAFileAnotherWayChangesNothing(t *testing.T) {
	encoded := func(e encoding.Encoding) func(string) string {
		return func(text string) string {
			out, err := e.NewEncoder().String(text)
			if err != nil {
				t.Fatal(err)
			}
			return out
		}
	}
	ways := map[string]func(string) string{
		"UTF-8 with a mark":  encoded(unicode.UTF8BOM),
		"UTF-16LE":           encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":           encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16LE, unmarked": encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-16BE, unmarked": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":             encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"CRLF":               strings.NewReplacer("\n", "\r\n").Replace,
		"CR":                 strings.NewReplacer("\n", "\r").Replace,
		"blank and indented": func(text string) string { return "\n" + strings.ReplaceAll(text, "\n", " \n\n\t") },
		"tabs":               strings.NewReplacer(" ", "\t").Replace,
		"no last newline":    strings.TrimSpace,
	}
	for name := range fixtures {
		text := fixture(t, name)
		want := mustRead(t, text)
		for way, save := range ways {
			if got, err := Read([]byte(save(text))); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s, %s: got %+v, %v", name, way, got, err)
			}
		}
	}
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	for _, c := range []struct {
		file, old, new string
		line           int
		words          string
	}{
		{"li-lim.txt", "3\t4\t6", "3\tfour\t6", 3, `y must be a number, not "four"`},
		{"li-lim.txt", "3\t4\t6", "3\tNaN\t6", 3, "must be a number"},
		{"li-lim.txt", "3\t4\t6", "3\t4,5\t6", 3, "must be a number"},
		{"li-lim.txt", "3\t4\t6", "3\t1e300\t6", 3, "beyond the limit"},
		{"li-lim.txt", "3\t4\t6", "3\t6", 3, "expected 9 values"},
		{"li-lim.txt", "20\t60", "70\t60", 4, "closes at 60, before it opens at 70"},
		{"li-lim.txt", "0\t4\n", "0\t9\n", 4, "the last node is 4"},
		{"li-lim.txt", "0\t4\n", "0\t3\n", 4, "not paired with it"},
		{"li-lim.txt", "-7", "-5", 4, "a load and its negative"},
		{"li-lim.txt", "\n3\t", "\n7\t", 5, "expected node 3"},
		{"li-lim.txt", "2\t10\t1", "2 3 10 1", 1, "not a known format"},
		{"sartori-buriol.txt", "SIZE: 3", "SIZE: 900000", 15, "NODES has 3 rows"},
		{"sartori-buriol.txt", "ROUTE-TIME: 240", "ROUTE-TIME: 100", 12, "ROUTE-TIME"},
		{"sartori-buriol.txt", "DEPOT: central", "BREAKS: 1", 7, `"BREAKS" is not supported`},
		{"sartori-buriol.txt", "9 0 6", "9 0 -6", 17, "must not be negative"},
		{"sartori-buriol.txt", "3 8 0", "3 8 0 1", 18, "more than the 9 values"},
		{"sartori-buriol.txt", "3 8 0\n", "", 18, "after 6 of its 9 values"},
		{"solomon.txt", "  2         10", "0 10", 5, "the number of vehicles"},
		{"solomon.txt", "    3      -4", "x 3 -4", 13, "unexpected"},
		{"vrptw.vrp", "VEHICLES : 2", "DISTANCE : 50", 4, `"DISTANCE" is not supported`},
		{"vrptw.vrp", "VEHICLES : 2", "CAPACITY : 5", 5, "CAPACITY is given twice"},
		{"vrptw.vrp", "TYPE : VRPTW", "TYPE : OVRP", 2, `"OVRP" is not supported`},
		{"vrptw.vrp", "TYPE : VRPTW", "TYPE : TSP", 5, "CAPACITY is not supported with TYPE TSP"},
		{"vrptw.vrp", "TIME_WINDOW_SECTION", "RELEASE_TIME_SECTION", 18, `"RELEASE_TIME_SECTION" is not supported`},
		{"vrptw.vrp", "1\n-1", "1\n2\n-1", 25, "several depots"},
		{"vrptw.vrp", "3 5\n", "2 5\n", 16, "node 2 is listed twice"},
		{"vrptw.vrp", "3 5\n", "", 17, "after 3 of its 4 rows"},
		{"vrptw.vrp", "1 0\n", "1 3\n", 13, "cannot have a demand"},
		{"vrptw.vrp", "CAPACITY : 10\n", "", 25, "without CAPACITY"},
		{"explicit.vrp", "FULL_MATRIX", "SPIRAL", 7, `"SPIRAL" is not supported`},
		{"square.tsp", "EUC_2D", "SPECIAL", 4, `"SPECIAL" is not supported`},
		{"square.tsp", "EOF", "FIXED_EDGES_SECTION\n1 2\n-1", 10, `"FIXED_EDGES_SECTION" is not supported`},
		{"square.tsp", "DIMENSION: 4", "DIMENSION: 999999", 3, "too short"},
		{"square.tsp", "DIMENSION: 4", "DIMENSION: 99999999999", 3, "whole number from 2"},
		{"square.tsp", "TYPE: TSP", "TYPE: TOUR", 2, "a solution, not a problem"},
		{"square.tsp", "NAME", "\x1f\x8b", 1, "compressed"},
		{"mitrovic-minic.txt", "is 2", "is 3", 8, "its header says 3"},
		{"mitrovic-minic.txt", "   1       2", "0 2", 8, "request 0 is listed twice"},
		{"pankratz.pdp", "2\t2\t4\t20", "2\t1\t4\t20", 13, "already belongs to request 1"},
		{"pankratz.pdp", "2\t2\t4\t20", "2\t2\t5\t20", 13, "from 1 to 4"},
	} {
		t.Run(c.file+": "+c.words, func(t *testing.T) {
			_, err := Read([]byte(strings.Replace(fixture(t, c.file), c.old, c.new, 1)))
			wantFault(t, err, c.line, c.words)
		})
	}
}

func TestReadFileNamesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "blank.txt")
	if err := os.WriteFile(path, []byte("\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := ReadFileEvents(path)
	wantFault(t, err, 1, path+": line 1: the file is empty")
}
