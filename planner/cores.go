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
	// A rush begins when the [cores.load] is over rushBegins, and lasts while it is over rushEnds.
	rushBegins, rushEnds = 1.25, 0.5
	// roundsPerThread lets short rounds pass long ones.
	roundsPerThread = 16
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
	// rounds has one for each fleet that may be searching.
	rounds chan struct{}
	// lanes has one for each fleet that may be answering events.
	lanes chan struct{}
	// crowded is set if the searches could take every processor, and there are several.
	crowded bool
	events  signal
	yielded atomic.Bool
	// work is the nanoseconds that owners have spent on events since measured.
	work     atomic.Int64
	measured time.Time
	// permits is nil but in a rush, when each round needs one to start.
	permits atomic.Pointer[chan struct{}]
}

func newCores(threads, processors int) *cores {
	return &cores{
		slots: make(chan struct{}, threads), lanes: make(chan struct{}, lanesPerProcessor*runtime.GOMAXPROCS(0)),
		rounds:  make(chan struct{}, roundsPerThread*threads),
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
		c.noteWork(max(time.Since(began), time.Duration(events)*eventWork))
	}, nil
}

// noteWork is told how long an owner took over a batch of events, or a recovery.
func (c *cores) noteWork(d time.Duration) { c.work.Add(int64(min(d, roomTime))) }

// book returns a channel that is closed when a round may start. Its place is
// kept until ctx ends. A round has copies of the plan, which must not be in memory for every fleet at once.
func (c *cores) book(ctx context.Context) <-chan struct{} {
	ready := make(chan struct{})
	go func() {
		release, err := acquire(ctx, c.rounds)
		if err != nil {
			return
		}
		context.AfterFunc(ctx, release)
		if permits := c.permits.Load(); permits != nil {
			select {
			case <-*permits:
			case <-ctx.Done():
			}
		}
		close(ready)
	}()
	return ready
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
			if time.Since(c.measured) >= roomTime && c.load() > rushBegins {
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
			pressing = c.load() > rushEnds && ctx.Err() == nil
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
