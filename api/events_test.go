package api

import (
	"bytes"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

// samples are valid events which between them have every field.
func samples(t *testing.T) [][]byte {
	t.Helper()
	return slices.Collect(bytes.Lines([]byte(testkit.ReadFile(t, "testdata/events.jsonl"))))
}

var strangers = []any{nil, true, "", "text", strings.Repeat("x", 129), -1, 0, 0.5, 95, 400, 2e6, 2e11, 2e12, 2e20, []any{}, []any{-1}, map[string]any{}}

// variations lists the JSON values that differ from one in a single place.
func variations(value any) []any {
	found := slices.Clone(strangers)
	switch value := value.(type) {
	case map[string]any:
		with := func(name string, member any) map[string]any {
			changed := maps.Clone(value)
			changed[name] = member
			return changed
		}
		found = append(found, with("stranger", 1))
		for name, member := range value {
			without := maps.Clone(value)
			delete(without, name)
			found = append(found, without)
			for _, other := range variations(member) {
				found = append(found, with(name, other))
			}
		}
	case []any:
		for i, item := range value {
			for _, other := range variations(item) {
				found = append(found, slices.Replace(slices.Clone(value), i, i+1, other))
			}
		}
	}
	return found
}

// beyondSchemas are the rules that tie one value to another, or to the world.
var beyondSchemas = regexp.MustCompile(`closes before it opens|before the shift's start|more than the max|needs both a pickup and a delivery|IANA zone|` +
	`cells in a matrix|classes\[\d]\[\d] must be a whole|is required with (lat|lon|x|y)|stop.quantity is required|data.end needs lat`)

// blankChoice is tolerated by the service, which takes it for the default, and is no part of the contract.
var blankChoice = regexp.MustCompile(`"(mode|clock|kind|rounding|policy)":""`)

func TestTheSchemaTakesAnEventIfTheServiceDoes(t *testing.T) {
	schema, taken, refused := schemaAt(t, "event.schema.json"), 0, 0
	for _, sample := range samples(t) {
		for _, variation := range append(variations(testkit.Decode[any](t, sample)), json.RawMessage(sample)) {
			body := []byte(testkit.JSON(t, variation))
			_, fault := events.Parse(body)
			switch objection := validate(schema, body); {
			case fault == nil && objection == nil:
				taken++
			case fault != nil && objection != nil:
				refused++
			case fault == nil && blankChoice.Match(body):
			case fault == nil:
				t.Errorf("only the schema refuses %s", body)
			case !beyondSchemas.MatchString(fault.Error()):
				t.Errorf("only the service refuses %s: %v", body, fault)
			}
		}
	}
	if taken < 1000 || refused < 1000 {
		t.Errorf("both take %d events and refuse %d, which is too few to tell", taken, refused)
	}
}
