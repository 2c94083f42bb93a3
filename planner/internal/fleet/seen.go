package fleet

import (
	"crypto/sha256"
	"strconv"
	"time"

	"github.com/replan/replan/events"
)

const seenFor = 24 * time.Hour

// seen remembers the ids of the events applied lately, by when they arrived.
type seen struct {
	keys  map[seenKey]struct{}
	queue []sighting
}

// seenKey is a hash, so that long sources cost no memory.
type seenKey [16]byte

type sighting struct {
	key  seenKey
	unix int64
}

func keyOf(e events.Event) seenKey {
	sum := sha256.Sum256([]byte(strconv.Itoa(len(e.ID)) + ":" + e.ID + e.Source))
	return seenKey(sum[:])
}

func (s *seen) has(e events.Event, now time.Time) bool {
	for limit := now.Add(-seenFor).Unix(); len(s.queue) > 0 && s.queue[0].unix < limit; s.queue = s.queue[1:] {
		delete(s.keys, s.queue[0].key)
	}
	if e.ID == "" {
		return false
	}
	_, found := s.keys[keyOf(e)]
	return found
}

func (s *seen) add(e events.Event, now time.Time) {
	if e.ID == "" {
		return
	}
	if s.keys == nil {
		s.keys = map[seenKey]struct{}{}
	}
	key := keyOf(e)
	s.keys[key], s.queue = struct{}{}, append(s.queue, sighting{key, now.Unix()})
}

func seenOf(queue []sighting) seen {
	s := seen{keys: make(map[seenKey]struct{}, len(queue)), queue: queue}
	for _, sighting := range queue {
		s.keys[sighting.key] = struct{}{}
	}
	return s
}
