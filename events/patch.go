package events

import (
	"encoding/json"
	"reflect"
)

// Patch is one field of an update. Its zero value leaves the field alone;
// [Set] changes it and [Remove] returns it to its default.
type Patch[T any] struct {
	value        T
	set, removed bool
}

// Set gives a field a new value.
func Set[T any](value T) Patch[T] { return Patch[T]{value: value, set: true} }

// Remove returns a field to its default. It is null in JSON.
func Remove[T any]() Patch[T] { return Patch[T]{removed: true} }

// MarshalJSON implements [json.Marshaler].
func (p Patch[T]) MarshalJSON() ([]byte, error) {
	if !p.set {
		return []byte("null"), nil
	}
	return json.Marshal(p.value)
}

func (p *Patch[T]) remove() { *p = Remove[T]() }

func (p *Patch[T]) decode(raw json.RawMessage, path string) *Error {
	p.set = true
	return decode(raw, reflect.ValueOf(&p.value).Elem(), path)
}

// replace applies a patch to a plain field.
func (p Patch[T]) replace(field *T) {
	if p.set || p.removed {
		*field = p.value
	}
}

// point applies a patch to a field that is nil by default.
func (p Patch[T]) point(field **T) {
	if p.set || p.removed {
		*field = optional[T]{p.value, p.set}.pointer()
	}
}

// merge applies a patch to a field that has fields of its own.
func merge[P interface{ merge(old T) T }, T any](p Patch[P], field *T) {
	if p.removed {
		var zero T
		*field = zero
	} else if p.set {
		*field = p.value.merge(*field)
	}
}

// copyOf returns a copy of what p points to, or a new zero value.
func copyOf[T any](p *T) *T {
	if p == nil {
		return new(T)
	}
	return new(*p)
}
