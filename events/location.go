package events

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strconv"
)

// Location is a place, in the form that the fleet's travel kind needs. Make
// one with [LatLon], [XY] or [Index]. Locations can be compared with ==.
type Location struct {
	lat, lon, x, y optional[float64]
	index          optional[int]
}

// LatLon is a place on the globe, in degrees, for [Geodesic] and [OSRM] travel.
func LatLon(lat, lon float64) Location { return Location{lat: some(lat), lon: some(lon)} }

// XY is a place on a plane, for [Euclidean] travel.
func XY(x, y float64) Location { return Location{x: some(x), y: some(y)} }

// Index is a row and column of the fleet's matrix, for [MatrixTravel].
func Index(i int) Location { return Location{index: some(i)} }

// WithIndex adds a matrix index to coordinates, which then serve for drawing.
func (l Location) WithIndex(i int) Location {
	l.index = some(i)
	return l
}

// LatLon returns the location's degrees, if it has them.
func (l Location) LatLon() (lat, lon float64, ok bool) {
	return l.lat.value, l.lon.value, l.lat.set && l.lon.set
}

// XY returns the location's plane coordinates, if it has them.
func (l Location) XY() (x, y float64, ok bool) { return l.x.value, l.y.value, l.x.set && l.y.set }

// Index returns the location's matrix index, if it has one.
func (l Location) Index() (i int, ok bool) { return l.index.value, l.index.set }

const needsCoordinates = "needs lat and lon, x and y, or index"

type locationJSON struct {
	Lat   *float64 `json:"lat,omitzero"`
	Lon   *float64 `json:"lon,omitzero"`
	X     *float64 `json:"x,omitzero"`
	Y     *float64 `json:"y,omitzero"`
	Index *int     `json:"index,omitzero"`
}

// MarshalJSON implements [json.Marshaler].
func (l Location) MarshalJSON() ([]byte, error) {
	// By hand, as every stop of every route has one.
	out := append(make([]byte, 0, 64), '{')
	number := func(name string, value float64, set bool) {
		if set {
			out = append(strconv.AppendFloat(append(out, name...), value, 'f', -1, 64), ',')
		}
	}
	number(`"lat":`, l.lat.value, l.lat.set)
	number(`"lon":`, l.lon.value, l.lon.set)
	number(`"x":`, l.x.value, l.x.set)
	number(`"y":`, l.y.value, l.y.set)
	number(`"index":`, float64(l.index.value), l.index.set)
	return append(bytes.TrimSuffix(out, []byte(",")), '}'), nil
}

// UnmarshalJSON implements [json.Unmarshaler]. It reads plans, so it
// tolerates unknown fields.
func (l *Location) UnmarshalJSON(raw []byte) error {
	var j locationJSON
	err := json.Unmarshal(raw, &j)
	*l = j.location()
	return err
}

func (l *Location) decode(raw json.RawMessage, path string) *Error {
	var j locationJSON
	fault := decodeStruct(raw, reflect.ValueOf(&j).Elem(), path)
	*l = j.location()
	if fault == nil && *l == (Location{}) {
		return invalid(path, needsCoordinates)
	}
	return fault
}

func (j locationJSON) location() Location {
	return Location{maybe(j.Lat), maybe(j.Lon), maybe(j.X), maybe(j.Y), maybe(j.Index)}
}

// merge lets a patch name only the coordinates that change.
func (l Location) merge(old Location) Location {
	return Location{l.lat.or(old.lat), l.lon.or(old.lon), l.x.or(old.x), l.y.or(old.y), l.index.or(old.index)}
}

func (c *checker) location(field string, l Location) {
	c.require(l != Location{}, field, needsCoordinates)
	c.require(l.lat.set || !l.lon.set, field+".lat", "is required with lon")
	c.require(l.lon.set || !l.lat.set, field+".lon", "is required with lat")
	c.require(l.x.set || !l.y.set, field+".x", "is required with y")
	c.require(l.y.set || !l.x.set, field+".y", "is required with x")
	c.coordinates(field, l)
}

func (c *checker) coordinates(field string, l Location) {
	c.between(field+".lat", l.lat.value, -90, 90)
	c.between(field+".lon", l.lon.value, -180, 180)
	c.between(field+".x", l.x.value, -maxAmount, maxAmount)
	c.between(field+".y", l.y.value, -maxAmount, maxAmount)
	c.require(l.index.value >= 0, field+".index", "must not be negative")
}

// optional stands in for a pointer, which would spoil ==.
type optional[T any] struct {
	value T
	set   bool
}

func some[T any](value T) optional[T] { return optional[T]{value, true} }

func maybe[T any](p *T) optional[T] {
	if p == nil {
		return optional[T]{}
	}
	return some(*p)
}

func (o optional[T]) pointer() *T {
	if !o.set {
		return nil
	}
	return new(o.value)
}

func (o optional[T]) or(other optional[T]) optional[T] {
	if o.set {
		return o
	}
	return other
}
