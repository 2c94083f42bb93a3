package planner

import (
	"testing"

	"github.com/replan/replan/internal/wire"
)

func TestAFullInboxSendsItsOwnerToTheStream(t *testing.T) {
	const full = inboxBatches * maxBatch
	in := &inbox{ready: newSignal()}
	for sequence := range uint64(full + 3) {
		in.put(wire.Message{Sequence: sequence + 1})
	}
	if batch, until := in.take(7); batch != nil || until != full+1 || len(in.waiting) != 2 || in.lag() != full+3 {
		t.Errorf("it gives %d events, holds %d, lags by %d and asks for those up to %d", len(batch), len(in.waiting), in.lag(), until)
	}
	// The owner's reader has gone a little further.
	if batch, _ := in.take(full + 2); len(batch) != 1 || batch[0].Sequence != full+3 || in.has(full+3) {
		t.Errorf("it goes on with %v", batch)
	}
	// A new owner starts from further back.
	if _, until := in.take(7); until != full+3 {
		t.Errorf("it asks for the events up to %d", until)
	}
}
