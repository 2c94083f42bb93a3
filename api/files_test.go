// Package api has the contract as files, and the tests that hold them to the product.
package api

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/replan/replan/internal/testkit"
)

// loader reads JSON and YAML alike, so that a schema can be compiled where it stands in either.
type loader struct{}

func (loader) Load(url string) (any, error) {
	text, err := os.ReadFile(filepath.Base(url))
	var document any
	if err == nil && strings.HasSuffix(url, ".yaml") {
		if err = yaml.Unmarshal(text, &document); err == nil {
			text, err = json.Marshal(document)
		}
	}
	if err != nil {
		return nil, err
	}
	return jsonschema.UnmarshalJSON(bytes.NewReader(text))
}

// schemaAt compiles the schema that a file has under a path of names.
func schemaAt(t *testing.T, file string, path ...string) *jsonschema.Schema {
	t.Helper()
	compiler := jsonschema.NewCompiler()
	compiler.UseLoader(loader{})
	compiler.AssertFormat()
	file += "#"
	for _, name := range path {
		file += "/" + strings.ReplaceAll(name, "/", "~1")
	}
	schema, err := compiler.Compile(file)
	testkit.Check(t, err)
	return schema
}

func readYAML[T any](t *testing.T, file string) (document T) {
	t.Helper()
	testkit.Check(t, yaml.Unmarshal([]byte(testkit.ReadFile(t, file)), &document))
	return document
}

func validate(schema *jsonschema.Schema, body []byte) error {
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(body))
	if err != nil {
		return fmt.Errorf("%w in %s", err, body)
	}
	return schema.Validate(value)
}

// forms lists a schema and all that it is made of, through references and alternatives.
func forms(s *jsonschema.Schema) []*jsonschema.Schema {
	all := []*jsonschema.Schema{s}
	for _, group := range [][]*jsonschema.Schema{{s.Ref}, s.AllOf, s.AnyOf} {
		for _, part := range group {
			if part != nil {
				all = append(all, forms(part)...)
			}
		}
	}
	return all
}

// objectOf returns the first form of a schema that is an object with properties, or nil.
func objectOf(s *jsonschema.Schema) *jsonschema.Schema {
	for _, form := range forms(s) {
		if form.Properties != nil && form.Types != nil {
			return form
		}
	}
	return nil
}
