package planner

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"
)

const (
	// roomTime is how long after an event another is expected.
	roomTime = 250 * time.Millisecond
	// breather is the searches' turn in a rush. They get one part in rushShare of the time.
	breather  = 10 * time.Millisecond
	rushShare = 20
	// eventWork is the least that an event counts for, as NATS has had to store it.
	eventWork = time.Millisecond
	// A slow revision gives up its lane after laneTime, so that it holds up no other.
	lanesPerProcessor = 5
	laneTime          = 100 * time.Millisecond
)

// cores shares the processors between the searches and the events. An event
// passes through a dozen goroutines, and on a full machine each of them may
// wait out a search thread's time slice.
type cores struct {
	// slots has one for each thread that may search.
	slots chan struct{}
	// lanes has one for each fleet that may be answering events.
	lanes chan struct{}
	// crowded is set if the searches could take every processor, and there are several.
	crowded bool
	events  signal
	yielded atomic.Bool
	// work is the nanoseconds that owners have spent on events since measured.
	work     atomic.Int64
	measured time.Time
	// permits is nil but in a rush: see [cores.permit].
	permits atomic.Pointer[chan struct{}]
}

func newCores(threads, processors int) *cores {
	return &cores{
		slots: make(chan struct{}, threads), lanes: make(chan struct{}, lanesPerProcessor*runtime.GOMAXPROCS(0)),
		crowded: threads >= processors && threads > 1, events: newSignal(), measured: time.Now(),
	}
}

// threads is how many a search that starts now should use.
func (c *cores) threads() int {
	if c.yielded.Load() {
		return cap(c.slots) - 1
	}
	return cap(c.slots)
}

// noteEvent never waits.
func (c *cores) noteEvent() { c.events.raise() }

// admit waits until a fleet may answer its events. With every fleet's revision
// in the servers' queues at once, an event would wait out the one under way and
// then its own. Here it waits only once, and joins the batch meanwhile.
func (c *cores) admit(ctx context.Context) (done func(events int), err error) {
	began := time.Now()
	release, err := acquire(ctx, c.lanes)
	if err != nil {
		return nil, err
	}
	slow := time.AfterFunc(laneTime, release)
	return func(events int) {
		if slow.Stop() {
			release()
		}
		c.work.Add(int64(min(max(time.Since(began), time.Duration(events)*eventWork), roomTime)))
	}, nil
}

// permit returns nil if a round may start at once, and otherwise what it has to wait for.
func (c *cores) permit() <-chan struct{} {
	if permits := c.permits.Load(); permits != nil {
		return *permits
	}
	return nil
}

// load is how many fleets have been answering events at once, on average, since the last call.
func (c *cores) load() float64 {
	elapsed := time.Since(c.measured)
	c.measured = time.Now()
	return float64(c.work.Swap(0)) / float64(elapsed)
}

// makeRoom keeps one slot from the searches whenever events flow, and nearly
// all of their time in a rush. It returns when ctx ends.
func (c *cores) makeRoom(ctx context.Context) {
	var lull <-chan time.Time
	for {
		select {
		case <-c.events:
			if time.Since(c.measured) >= roomTime && c.load() > 1.25 {
				c.rush(ctx)
			}
			if c.crowded && !c.yielded.Swap(true) {
				c.slots <- struct{}{} // within an epoch of some search
			}
			lull = time.After(roomTime)
		case <-lull:
			if c.yielded.Swap(false) {
				<-c.slots
			}
		case <-ctx.Done():
			return
		}
	}
}

// rush holds every slot until the load has fallen, but for breathers in which plans still improve.
func (c *cores) rush(ctx context.Context) {
	permits := make(chan struct{})
	c.permits.Store(&permits)
	defer close(permits)
	defer c.permits.Store(nil)
	for slots := c.threads(); ; {
		began := time.Now()
		for range slots {
			c.slots <- struct{}{} // after an epoch of each search that is under way
		}
		pressing := true
		for next := began.Add(rushShare * (time.Since(began) + breather)); pressing && time.Now().Before(next); {
			sleep(ctx, roomTime)
			pressing = c.load() > 0.5 && ctx.Err() == nil
		}
		for range slots {
			<-c.slots
		}
		if !pressing {
			return
		}
		signal(permits).raise()
		sleep(ctx, breather)
	}
}
