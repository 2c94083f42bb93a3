package vroom

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/replan/replan/events"
)

var firstField = regexp.MustCompile(`^\s*\{\s*"(vehicles|jobs|shipments|matrices|matrix)"\s*:\s*[\[{]`)

// Is reports whether a text is meant as a request, even a broken one.
func Is(text string) bool {
	var fields struct{ Type, Vehicles, Jobs, Shipments json.RawMessage }
	if json.NewDecoder(strings.NewReader(text)).Decode(&fields) != nil {
		return firstField.MatchString(text)
	}
	// An event may have attributes of any name.
	return fields.Type == nil && len(fields.Vehicles)+len(fields.Jobs)+len(fields.Shipments) > 0
}

// Refusal lists all that is wrong with a request, or not supported, each by its path.
type Refusal []string

func (r Refusal) Error() string { return strings.Join(r, "\n") }

func (r *Refusal) add(path, format string, args ...any) {
	*r = append(*r, strings.TrimPrefix(path, ".")+" "+fmt.Sprintf(format, args...))
}

// Roads measures the legs between locations for a profile, as VROOM has a routing server do.
type Roads func(profile string, between []events.Location) (events.Matrices, error)

// Read takes text that has no byte-order mark. Where that has no matrices they
// come from roads or, if that is nil, legs are estimated. Its error is a [Refusal].
func Read(text string, roads Roads) (*Problem, error) {
	var raw json.RawMessage
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), &raw)); ok {
		line := 1 + strings.Count(text[:max(syntax.Offset-1, 0)], "\n")
		return nil, Refusal{fmt.Sprintf("line %d: the VROOM request is not JSON: %v", line, syntax)}
	}
	var request Request
	var faults Refusal
	faults.decode(raw, reflect.ValueOf(&request).Elem(), "")
	if len(faults) == 0 {
		return newProblem(request, roads)
	}
	// What is not supported has been left out, so the rest can still be judged.
	if !slices.ContainsFunc(faults, func(fault string) bool { return !strings.Contains(fault, notSupported) }) {
		_, err := newProblem(request, nil)
		more, _ := errors.AsType[Refusal](err)
		faults = append(faults, more...)
	}
	return nil, faults
}

const notSupported = "is not supported by replan"

// idle matches the values by which a field asks for nothing.
var idle = regexp.MustCompile(`^(\[\s*]|\{\s*("g"\s*:\s*false\s*)?})$`)

// unsupported says why replan lacks the fields that VROOM has.
var unsupported = map[string]string{
	"steps":            "it neither checks given routes nor starts from them",
	"max_load":         "a break cannot depend on the load",
	"setup_per_type":   "a task takes as long with any vehicle",
	"service_per_type": "a task takes as long with any vehicle",
	"options":          "it has no geometry to give, and its own flags steer the search",
}

// decode is stricter than encoding/json, which would pass over a constraint that it does not know.
func (r *Refusal) decode(raw json.RawMessage, v reflect.Value, path string) {
	plain := func(into any, want string) bool {
		ok := string(raw) != "null" && json.Unmarshal(raw, into) == nil
		if !ok {
			r.add(cmp.Or(path, "the request"), "must be %s, not %.40s", want, raw)
		}
		return ok
	}
	var members map[string]json.RawMessage
	var items []json.RawMessage
	if matrix, ok := v.Addr().Interface().(*events.Matrix); ok {
		if err := matrix.UnmarshalJSON(raw); err != nil {
			*r = append(*r, path[1:]+strings.TrimPrefix(err.Error(), "matrix"))
		}
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		r.decode(raw, v.Elem(), path)
	case reflect.Struct:
		if plain(&members, "an object") {
			r.decodeFields(members, v, path)
		}
	case reflect.Map:
		plain(&members, "an object")
		v.Set(reflect.MakeMap(v.Type()))
		for _, name := range slices.Sorted(maps.Keys(members)) {
			value := reflect.New(v.Type().Elem()).Elem()
			r.decode(members[name], value, path+"."+name)
			v.SetMapIndex(reflect.ValueOf(name), value)
		}
	case reflect.Slice:
		plain(&items, "a list")
		v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
		for i, item := range items {
			r.decode(item, v.Index(i), fmt.Sprintf("%s[%d]", path, i))
		}
	case reflect.Uint64, reflect.Int:
		var number float64 // for 300.0 and 3e2
		if json.Unmarshal(raw, &number) == nil && string(raw) != "null" && number == math.Trunc(number) && math.Abs(number) < 1<<53 {
			raw = fmt.Appendf(nil, "%.0f", number)
		}
		plain(v.Addr().Interface(), "a whole number, from 0")
	case reflect.String:
		plain(v.Addr().Interface(), "text")
	default:
		plain(v.Addr().Interface(), "a number")
	}
}

func (r *Refusal) decodeFields(members map[string]json.RawMessage, v reflect.Value, path string) {
	maps.DeleteFunc(members, func(_ string, raw json.RawMessage) bool { return string(raw) == "null" })
	for _, field := range reflect.VisibleFields(v.Type()) {
		name, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch raw, given := members[name]; {
		case field.Anonymous:
			continue
		case given:
			r.decode(raw, v.FieldByIndex(field.Index), path+"."+name)
		case option == "":
			r.add(path+"."+name, "is required")
		}
		delete(members, name)
	}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		if why := unsupported[name]; why == "" || !idle.Match(members[name]) {
			r.add(fmt.Sprintf("%s.%.80s", path, name), "%s: %s", notSupported, cmp.Or(why, "it knows no such field"))
		}
	}
}
