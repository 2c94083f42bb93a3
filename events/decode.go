package events

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

// selfDecoder is a value whose JSON is not the plain form of its Go type.
type selfDecoder interface {
	decode(raw json.RawMessage, path string) *Error
}

// decode reads valid JSON into v. Unlike encoding/json it gives the path of
// every fault, matches names exactly, and requires the fields that lack
// omitzero, so that a misspelt field cannot pass for a default.
func decode(raw json.RawMessage, v reflect.Value, path string) *Error {
	switch target := v.Addr().Interface().(type) {
	case selfDecoder:
		return target.decode(raw, path)
	case *time.Time:
		return decodeTime(raw, target, path)
	case *string:
		if strings.Trim(strings.TrimPrefix(string(raw), "-"), "0123456789") == "" {
			*target = string(raw) // an integer id keeps all its digits
			return nil
		}
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return decode(raw, v.Elem(), path)
	case reflect.Struct:
		return decodeStruct(raw, v, path)
	case reflect.Slice:
		return decodeList(raw, v, path)
	case reflect.Map:
		return decodeMap(raw, v, path)
	case reflect.Bool:
		return decodePlain(raw, v, path, "true or false")
	case reflect.String:
		return decodePlain(raw, v, path, "text")
	case reflect.Int:
		var number float64
		if fault := decodePlain(raw, reflect.ValueOf(&number).Elem(), path, "a whole number"); fault != nil {
			return fault
		}
		if number != math.Trunc(number) || math.Abs(number) > math.MaxInt32 {
			return invalid(path, "must be a whole number under 2^31, not %.40s", raw)
		}
		v.SetInt(int64(number))
		return nil
	default:
		return decodePlain(raw, v, path, "a number")
	}
}

func decodePlain(raw json.RawMessage, v reflect.Value, path, want string) *Error {
	if absent(raw) || json.Unmarshal(raw, v.Addr().Interface()) != nil {
		return invalid(path, "must be %s, not %.40s", want, raw)
	}
	return nil
}

func decodeList(raw json.RawMessage, v reflect.Value, path string) *Error {
	if fault := tooLong(raw, path, maxList); fault != nil && !namesOrders(path) {
		return fault
	}
	var items []json.RawMessage
	if fault := decodePlain(raw, reflect.ValueOf(&items).Elem(), path, "a list"); fault != nil {
		return fault
	}
	v.Set(reflect.MakeSlice(v.Type(), 0, min(len(items), maxList)))
	for i, item := range items {
		v.Grow(1)
		v.SetLen(i + 1)
		if fault := decode(item, v.Index(i), element(path, i)); fault != nil {
			return fault
		}
	}
	return nil
}

// decodeMap keeps a null member, as a nil pointer.
func decodeMap(raw json.RawMessage, v reflect.Value, path string) *Error {
	// Nothing else can contain itself, and each level would read all below it again.
	if strings.Contains(path, ".profiles.") {
		return invalid(path, "cannot be nested")
	}
	var members map[string]json.RawMessage
	if fault := decodePlain(raw, reflect.ValueOf(&members).Elem(), path, "an object"); fault != nil {
		return fault
	}
	v.Set(reflect.MakeMap(v.Type()))
	for _, name := range slices.Sorted(maps.Keys(members)) {
		value := reflect.New(v.Type().Elem()).Elem()
		if !absent(members[name]) {
			if fault := decode(members[name], value, member(path, name)); fault != nil {
				return fault
			}
		}
		v.SetMapIndex(reflect.ValueOf(name), value)
	}
	return nil
}

// decodeStruct passes over the members named in ignored.
func decodeStruct(raw json.RawMessage, v reflect.Value, path string, ignored ...string) *Error {
	var members map[string]json.RawMessage
	if fault := decodePlain(raw, reflect.ValueOf(&members).Elem(), path, "an object"); fault != nil {
		return fault
	}
	var first *Error
	for field, value := range v.Fields() {
		name, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		given := members[name]
		delete(members, name)
		patch, isPatch := value.Addr().Interface().(interface{ remove() })
		switch {
		case first != nil:
		case !absent(given):
			first = decode(given, value, path+"."+name)
		case option != "omitzero":
			first = invalid(path+"."+name, "is required")
		case isPatch && given != nil:
			patch.remove()
		}
	}
	// An unknown name goes first: it is often why a known one is missing.
	for _, name := range slices.Sorted(maps.Keys(members)) {
		if !slices.Contains(ignored, name) {
			return invalid(member(path, name), "is not a field of this release")
		}
	}
	return first
}

func decodeTime(raw json.RawMessage, t *time.Time, path string) *Error {
	const want = "an RFC 3339 time with an offset, such as 2027-03-01T08:00:00Z, or Unix seconds"
	var text string
	if json.Unmarshal(raw, &text) == nil {
		parsed, err := time.Parse(time.RFC3339, strings.ToUpper(text))
		if err != nil || parsed.IsZero() {
			return invalid(path, "must be %s, not %.40s", want, raw)
		}
		*t = parsed.UTC()
		return nil
	}
	var seconds float64
	if fault := decodePlain(raw, reflect.ValueOf(&seconds).Elem(), path, want); fault != nil {
		return fault
	}
	if math.Abs(seconds) >= maxUnix {
		return invalid(path, "is %.40s, which looks like milliseconds; send Unix seconds", raw)
	}
	if seconds < -maxUnix/2 { // the zero time, which means none, lies there
		return invalid(path, "must be in the years 1900 to 5137")
	}
	whole, fraction := math.Modf(seconds)
	*t = time.Unix(int64(whole), int64(math.Round(fraction*1e6))*1e3).UTC()
	return nil
}

// unmarshal gives a selfDecoder its UnmarshalJSON.
func unmarshal(raw []byte, into selfDecoder, path string) error {
	if absent(raw) {
		return nil
	}
	if fault := into.decode(raw, path); fault != nil {
		return fault
	}
	return nil
}

func absent(raw json.RawMessage) bool { return raw == nil || string(raw) == "null" }

func withoutBOM(body []byte) []byte { return bytes.TrimPrefix(body, []byte("\ufeff")) }

// parseObject reads a request's body that is no event.
func parseObject[T any](body []byte, into *T, root string) *Error {
	body = bytes.TrimSpace(withoutBOM(body))
	if !utf8.Valid(body) || !json.Valid(body) || body[0] != '{' {
		return cmp.Or(tooDeep(body), &Error{Code: Malformed, Message: "the body is not one JSON object"})
	}
	if fault := decode(body, reflect.ValueOf(into).Elem(), root); fault != nil {
		return cmp.Or(tooDeep(body), fault)
	}
	return nil
}
