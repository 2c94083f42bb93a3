package soak

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/replan/replan/internal/testkit"
)

// step is a kind of request that a replica makes of its servers.
type step string

const (
	commit       step = "the commit"
	rejection    step = "a rejection"
	firstRoute   step = "the first route"
	laterRoute   step = "a later route"
	plan         step = "the plan message"
	snapshotHead step = "a snapshot's head"
)

// frame is one message of either protocol.
type frame struct {
	raw  []byte
	step step
	// subject and reply are NATS's.
	subject, reply string
}

// protocol reads a frame. It is told the step of the one before.
type protocol struct {
	request func(r *bufio.Reader, previous step) (frame, error)
	// answers is nil if answers come in the order of the requests.
	answers func(r *bufio.Reader, previous step) (frame, error)
}

var (
	natsProtocol  = protocol{readNATS, readNATS}
	redisProtocol = protocol{request: readRedis}
)

// trap springs once, on the first replica to take a step.
type trap struct{ armed atomic.Pointer[snare] }

type snare struct {
	step step
	// after lets the server have the request, and keeps its answer from the replica.
	after bool
	// sprung receives the replica, all of whose connection then waits until release is closed.
	sprung  chan *replica
	release chan struct{}
	// discard, if set by then, closes the connection instead of going on.
	discard bool
}

func (t *trap) springs(at step) *snare {
	if s := t.armed.Load(); s != nil && s.step == at && t.armed.CompareAndSwap(s, nil) {
		return s
	}
	return nil
}

// proxy returns an address that leads to a server.
func (s *site) proxy(network, target string, p protocol, trap *trap, owner *replica) string {
	listener, err := net.Listen("tcp", s.host+":0")
	testkit.Check(s, err)
	s.Cleanup(func() { listener.Close() })
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go func() {
				defer client.Close()
				if server, err := net.Dial(network, target); err == nil {
					defer server.Close()
					(&link{protocol: p, client: client, server: server}).carry(trap, owner)
				}
			}()
		}
	}()
	return listener.Addr().String()
}

type link struct {
	protocol
	client, server net.Conn
	// lost is the subject of the answer to drop.
	lost atomic.Pointer[string]
}

func (l *link) carry(trap *trap, owner *replica) {
	go l.carryBack()
	var previous step
	for r := bufio.NewReader(l.client); ; {
		f, err := l.request(r, previous)
		if err != nil {
			return
		}
		previous = f.step
		if f.step != "" {
			if s := trap.springs(f.step); s != nil {
				if s.after {
					l.lost.Store(&f.reply)
					_, _ = l.server.Write(f.raw) // the next write reports an error too
					f.raw = nil
				}
				s.sprung <- owner
				<-s.release
				if s.discard {
					return
				}
			}
		}
		if _, err := l.server.Write(f.raw); err != nil {
			return
		}
	}
}

func (l *link) carryBack() {
	defer l.client.Close()
	for r, chunk := bufio.NewReader(l.server), make([]byte, 32<<10); ; {
		var f frame
		var err error
		if l.answers != nil {
			f, err = l.answers(r, "")
		} else {
			var n int
			n, err = r.Read(chunk)
			f.raw = chunk[:n]
		}
		switch lost := l.lost.Load(); {
		case err != nil, lost != nil && l.answers == nil: // it could not be made up for by a later answer
			return
		case lost != nil && *lost == f.subject && f.subject != "":
		default:
			_, _ = l.client.Write(f.raw) // what a dead replica has sent must still arrive
		}
	}
}

// readBody adds so many bytes and a line's end to a frame.
func readBody(r *bufio.Reader, f *frame, size string) error {
	n, err := strconv.Atoi(size)
	if err == nil {
		f.raw = append(f.raw, make([]byte, n+2)...)
		_, err = io.ReadFull(r, f.raw[len(f.raw)-n-2:])
	}
	return err
}

func readNATS(r *bufio.Reader, previous step) (f frame, err error) {
	if f.raw, err = r.ReadBytes('\n'); err != nil {
		return f, err
	}
	words := strings.Fields(string(f.raw))
	if len(words) < 3 || !strings.HasSuffix(words[0], "PUB") && !strings.HasSuffix(words[0], "MSG") {
		return f, nil
	}
	f.subject = words[1]
	if words[0] == "HPUB" && len(words) == 5 {
		f.reply = words[2]
	}
	switch is := func(prefix string) bool { return strings.HasPrefix(f.subject, prefix) }; {
	case is("replan.rejections."):
		f.step = rejection
	case is("replan.routes.") && (previous == firstRoute || previous == laterRoute):
		f.step = laterRoute
	case is("replan.routes."):
		f.step = firstRoute
	case is("replan.plans."):
		f.step = plan
	case is("replan.snapshots.") && strings.HasSuffix(f.subject, ".head"):
		f.step = snapshotHead
	}
	return f, readBody(r, &f, words[len(words)-1])
}

func readRedis(r *bufio.Reader, _ step) (f frame, err error) {
	number := func() (text string) {
		var line []byte
		if line, err = r.ReadBytes('\n'); err == nil {
			f.raw, text = append(f.raw, line...), strings.TrimSpace(string(line[1:]))
		}
		return text
	}
	count, _ := strconv.Atoi(number())
	for ; count > 0 && err == nil; count-- {
		if size := number(); err == nil {
			err = readBody(r, &f, size)
		}
	}
	if bytes.Contains(f.raw, []byte("evalsha")) && bytes.Contains(f.raw, []byte("}:plan\r\n")) {
		f.step = commit
	}
	return f, err
}
