package api

import (
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

// declared finds in the source of package events what a pattern's last group matches.
func declared(t *testing.T, pattern string) (found []string) {
	t.Helper()
	files, err := filepath.Glob("../events/*.go")
	testkit.Check(t, err)
	for _, file := range files {
		for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(testkit.ReadFile(t, file), -1) {
			found = append(found, m[len(m)-1])
		}
	}
	slices.Sort(found)
	return found
}

// wireForms stand in for the types whose JSON is not the plain form of their fields.
var wireForms = map[reflect.Type]reflect.Type{
	reflect.TypeFor[time.Time]():     reflect.TypeFor[string](),
	reflect.TypeFor[events.Window](): reflect.TypeFor[[]string](),
	reflect.TypeFor[events.Location](): reflect.TypeFor[struct {
		Lat   float64 `json:"lat,omitzero"`
		Lon   float64 `json:"lon,omitzero"`
		X     float64 `json:"x,omitzero"`
		Y     float64 `json:"y,omitzero"`
		Index int     `json:"index,omitzero"`
	}](),
}

var jsonTypes = map[reflect.Kind]string{
	reflect.Bool: "boolean", reflect.String: "string", reflect.Int: "integer", reflect.Uint64: "integer", reflect.Float64: "number",
	reflect.Slice: "array", reflect.Struct: "object", reflect.Map: "object",
}

// agree requires a schema to have a type's fields, and no others, with their JSON types and their constants.
func agree(t *testing.T, path string, goType reflect.Type, schema *jsonschema.Schema) {
	switch {
	case goType.Kind() == reflect.Pointer:
		agree(t, path, goType.Elem(), schema)
		return
	case strings.HasPrefix(goType.Name(), "Patch["):
		agree(t, path, goType.Field(0).Type, schema)
		return
	case wireForms[goType] != nil:
		goType = wireForms[goType]
	}
	all := forms(schema)
	i := slices.IndexFunc(all, func(s *jsonschema.Schema) bool {
		return s.Types != nil && slices.Contains(s.Types.ToStrings(), jsonTypes[goType.Kind()])
	})
	if i < 0 {
		t.Errorf("%s is no %s in the schema", path, jsonTypes[goType.Kind()])
		return
	}
	switch form := all[i]; goType.Kind() {
	case reflect.Slice:
		agree(t, path+"[]", goType.Elem(), form.Items.(*jsonschema.Schema))
	case reflect.Map:
		agree(t, path+".*", goType.Elem(), form.AdditionalProperties.(*jsonschema.Schema))
	case reflect.Struct:
		agreeOnFields(t, path, goType, form)
	case reflect.String:
		if goType.PkgPath() != "" {
			agreeOnValues(t, path, goType, form)
		}
	}
}

func agreeOnFields(t *testing.T, path string, goType reflect.Type, schema *jsonschema.Schema) {
	left := maps.Clone(schema.Properties)
	for _, field := range reflect.VisibleFields(goType) {
		name, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		property := left[name]
		delete(left, name)
		switch {
		case field.Anonymous || strings.HasSuffix(path, ".*") && name == "profiles": // they cannot be nested
		case property == nil:
			t.Errorf("%s.%s is not in the schema", path, name)
		case slices.Contains(schema.Required, name) != (option == ""):
			t.Errorf("%s.%s is required by only one of the schema and the type", path, name)
		default:
			agree(t, path+"."+name, field.Type, property)
		}
	}
	for name := range left {
		t.Errorf("%s.%s is only in the schema", path, name)
	}
}

// agreeOnValues reads the values of an open set, which later releases may add to, from its examples.
func agreeOnValues(t *testing.T, path string, goType reflect.Type, schema *jsonschema.Schema) {
	values := schema.Examples
	if schema.Enum != nil {
		values = schema.Enum.Values
	}
	var got []string
	for _, value := range values {
		if value != nil {
			got = append(got, fmt.Sprint(value))
		}
	}
	slices.Sort(got)
	if want := declared(t, `\w+ +`+goType.Name()+` = "(\w+)"`); !slices.Equal(got, want) {
		t.Errorf("%s has %q in the schema, and %q in Go", path, got, want)
	}
}

func TestTheSchemasHaveWhatTheGoTypesHave(t *testing.T) {
	agree(t, "plan", reflect.TypeFor[events.Plan](), schemaAt(t, "plan.schema.json"))
	agree(t, "rejection", reflect.TypeFor[events.Rejection](), schemaAt(t, "rejection.schema.json"))
	agree(t, "error", reflect.TypeFor[events.Error](), schemaAt(t, "rejection.schema.json", "definitions", "Error"))
	agree(t, "quote", reflect.TypeFor[events.Quote](), schemaAt(t, "quote.schema.json"))
	agree(t, "matrices", reflect.TypeFor[events.Matrices](), schemaAt(t, "event.schema.json", "definitions", "Matrices"))

	goTypes := map[string]reflect.Type{}
	for _, body := range samples(t) {
		e, err := events.Parse(body)
		testkit.Check(t, err)
		goTypes[e.Data.Type()] = reflect.TypeOf(e.Data)
	}
	var listed []string
	event := schemaAt(t, "event.schema.json")
	for _, one := range event.AllOf {
		name := fmt.Sprint(*one.If.Properties["type"].Const)
		listed = append(listed, name)
		if goTypes[name] == nil {
			t.Fatalf("testdata/events.jsonl has no %s", name)
		}
		agree(t, name, goTypes[name], one.Then.Properties["data"])
	}
	slices.Sort(listed)
	if want := declared(t, `\) Type\(\) string \{ return "(.+)" \}`); !slices.Equal(listed, want) {
		t.Errorf("the schema has the events %q, and Go %q", listed, want)
	}

	order, quoted := objectOf(schemaAt(t, "event.schema.json", "definitions", "OrderPlaced")), objectOf(schemaAt(t, "event.schema.json", "definitions", "QuotedOrder"))
	if got, want := slices.Sorted(maps.Keys(quoted.Properties)), slices.Sorted(maps.Keys(order.Properties)); !slices.Equal(got, want) {
		t.Errorf("a quoted order has %q, and a placed one %q", got, want)
	}
}
