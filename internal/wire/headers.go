package wire

import (
	"strconv"
	"time"
)

// Headers of a plan message.
const (
	// PreviousHeader is the stream sequence of the fleet's plan message before this one.
	PreviousHeader = "Replan-Previous"
	// CountHeader is how many events the fleet has had.
	CountHeader = "Replan-Events"
	// RefusedHeader marks a fleet all of whose events are rejected.
	RefusedHeader = "Replan-Refused"
	// SinceHeader is when the first event that the revision answers was stored, in Unix nanoseconds.
	SinceHeader = "Replan-Since"
)

// Latency is how long after its first event a plan message was stored, or 0 if it answers none.
func Latency(plan Message) time.Duration {
	since, err := strconv.ParseInt(plan.Header.Get(SinceHeader), 10, 64)
	if err != nil {
		return 0
	}
	return max(plan.Time.Sub(time.Unix(0, since)), 0)
}

// Number reads a header that holds one.
func Number(msg Message, header string) (uint64, bool) {
	n, err := strconv.ParseUint(msg.Header.Get(header), 10, 64)
	return n, err == nil
}
