package fleet

import (
	"bufio"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

// storedAs gives each type that holds facts its stored form. An embedded type
// that is not listed has its fields stored with those of its owner.
var storedAs = map[reflect.Type]any{
	reflect.TypeFor[Fleet]():      storedFleet{},
	reflect.TypeFor[settings]():   storedSettings{},
	reflect.TypeFor[clock]():      storedClock{},
	reflect.TypeFor[calendar]():   storedCalendar{},
	reflect.TypeFor[vehicle]():    storedVehicle{},
	reflect.TypeFor[delay]():      storedDelay{},
	reflect.TypeFor[lockedStop](): storedLockedStop{},
	reflect.TypeFor[trail]():      storedTrail{},
	reflect.TypeFor[guess]():      storedGuess{},
	reflect.TypeFor[leg]():        storedLeg{},
	reflect.TypeFor[order]():      storedOrder{},
	reflect.TypeFor[locks]():      storedLocks{},
	reflect.TypeFor[site]():       storedSite{},
	reflect.TypeFor[tank]():       storedTank{},
	reflect.TypeFor[receipt]():    storedReceipt{},
	reflect.TypeFor[depot]():      storedDepot{},
	reflect.TypeFor[siteLock]():   storedSiteLock{},

	// These are stored by hand, in packer.travel and contents.encode.
	reflect.TypeFor[roads]():    struct{ Way storedTravel }{},
	reflect.TypeFor[way]():      struct{ Travel storedTravel }{},
	reflect.TypeFor[seen]():     struct{ Queue []sighting }{},
	reflect.TypeFor[sighting](): struct{ Key, Unix int }{},
}

// rebuilt are the fields that Load works out from the stored ones.
var rebuilt = []string{"Fleet.id", "Fleet.seen", "Fleet.vehicleByID", "Fleet.orderByID", "Fleet.siteByID", "Fleet.depotByID", "Fleet.open", "seen.keys", "roads.profiles"}

// derived are the fields that hold no facts: the plan, caches, and what the service sets.
var derived = []string{
	"Fleet.HasServer", "Fleet.chart", "Fleet.publication", "way.plain", "way.model",
	"vehicle.revised", "order.published", "order.refused", "order.revised", "order.job", "site.revised", "site.index",
}

func nameOf(owner reflect.Type, field reflect.StructField) string {
	return owner.Name() + "." + field.Name
}

func TestEveryFactIsStored(t *testing.T) {
	visited := map[reflect.Type]bool{}
	var walk func(fact, stored reflect.Type)
	walk = func(fact, stored reflect.Type) {
		for slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map}, fact.Kind()) {
			fact = fact.Elem()
		}
		if visited[fact] || fact.Kind() != reflect.Struct || fact.PkgPath() != reflect.TypeFor[Fleet]().PkgPath() {
			return
		}
		if own, listed := storedAs[fact]; listed {
			visited[fact], stored = true, reflect.TypeOf(own)
		} else if stored == nil {
			t.Errorf("%s holds facts, and storedAs gives it no stored form", fact.Name())
			return
		}
		for field := range fact.Fields() {
			name := nameOf(fact, field)
			_, kept := stored.FieldByNameFunc(func(other string) bool { return strings.EqualFold(other, field.Name) })
			switch {
			case slices.Contains(derived, name):
			case kept || slices.Contains(rebuilt, name):
				walk(field.Type, nil)
			case field.Anonymous && !field.IsExported():
				walk(field.Type, stored)
			default:
				t.Errorf("%s is not in a snapshot: add it to %s, or list it as derived", name, stored.Name())
			}
		}
	}
	walk(reflect.TypeFor[Fleet](), nil)
}

// FactThatDiffers returns the path of the first fact in which two fleets
// differ, if any. What one reaches by two pointers, the other must too.
func FactThatDiffers(a, b *Fleet) string {
	return twins{}.differ(reflect.ValueOf(a), reflect.ValueOf(b))
}

type twins map[any]any

func (seen twins) differ(a, b reflect.Value) string {
	switch x := a.Interface().(type) {
	case time.Time:
		return unless(x.Equal(b.Interface().(time.Time)), a, b)
	case *time.Location:
		return unless(x.String() == b.Interface().(*time.Location).String(), a, b)
	}
	switch a.Kind() {
	case reflect.Pointer:
		if a.IsNil() || b.IsNil() {
			return unless(a.IsNil() == b.IsNil(), a, b)
		}
		if twin, met := seen[a.Interface()]; met {
			return unless(twin == b.Interface(), a, b)
		}
		if _, own := storedAs[a.Type().Elem()]; own {
			seen[a.Interface()] = b.Interface()
		}
		return seen.differ(a.Elem(), b.Elem())
	case reflect.Struct:
		a, b = addressable(a), addressable(b)
		for field := range a.Type().Fields() {
			if !slices.Contains(derived, nameOf(a.Type(), field)) {
				if path := seen.differ(open(a, field), open(b, field)); path != "" {
					return "." + field.Name + path
				}
			}
		}
		return ""
	case reflect.Slice, reflect.Map:
		if a.Len() != b.Len() {
			return unless(false, a, b)
		}
		for key, item := range a.Seq2() {
			var other reflect.Value
			if a.Kind() == reflect.Slice {
				other = b.Index(int(key.Int()))
			} else if other = b.MapIndex(key); !other.IsValid() {
				return fmt.Sprintf("[%v] is missing", key)
			}
			if path := seen.differ(item, other); path != "" {
				return fmt.Sprintf("[%v]%s", key, path)
			}
		}
		return ""
	default:
		return unless(a.Equal(b), a, b)
	}
}

func unless(same bool, a, b reflect.Value) string {
	if same {
		return ""
	}
	return fmt.Sprintf(" is %v, not %v", b, a)
}

func addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}

// open reads a field even if it is not exported.
func open(owner reflect.Value, field reflect.StructField) reflect.Value {
	return reflect.NewAt(field.Type, owner.FieldByIndex(field.Index).Addr().UnsafePointer()).Elem()
}

// Frame makes a snapshot of any contents.
func Frame(contents []byte) []byte {
	snapshot, _ := compress(func(w *bufio.Writer) { _, _ = w.Write(contents) })
	return snapshot
}

// Unframe is the inverse of Frame.
func Unframe(snapshot []byte) []byte {
	frame, _ := decompress(snapshot)
	defer frame.Close()
	contents, _ := io.ReadAll(frame)
	return contents
}
