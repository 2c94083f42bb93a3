package soak

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/replan/replan/internal/testkit"
)

var replanBinary = flag.String("replan", "", "the replan binary to run, instead of one built from this tree")

type replica struct {
	*process
	url string
}

// startReplica reaches the servers through proxies if it is given a trap for them.
func (s *site) startReplica(name string, trap *trap, flags ...string) *replica {
	addr := s.freeAddresses(1)[0]
	r := &replica{url: "http://" + addr}
	natsAddrs, redisURL := slices.Clone(s.natsAddrs), "unix://"+s.socket
	if trap != nil {
		for i, target := range natsAddrs {
			natsAddrs[i] = s.proxy("tcp", target, natsProtocol, trap, r)
		}
		redisURL = "redis://" + s.proxy("unix", s.socket, redisProtocol, trap, r)
	}
	r.process = s.run(name, nil, append([]string{s.binary, "serve", "--http", addr, "--nats", strings.Join(natsAddrs, ","), "--redis", redisURL}, flags...)...)
	return r
}

func (r *replica) get(path string) (status int, body []byte, err error) {
	response, err := (&http.Client{Timeout: 10 * time.Second}).Get(r.url + path)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	body, err = io.ReadAll(response.Body)
	return response.StatusCode, body, err
}

// await waits for /readyz to give a status, with a text in its body.
func (r *replica) await(want int, text string) {
	r.t.Helper()
	testkit.Eventually(r.t, func() error {
		status, body, err := r.get("/readyz")
		if status != want || !strings.Contains(string(body), text) {
			return errors.Join(fmt.Errorf("/readyz of %s gives %d %s", r.log, status, body), err)
		}
		return nil
	})
}

func (r *replica) metric(series string) float64 {
	r.t.Helper()
	_, page, err := r.get("/metrics")
	testkit.Check(r.t, err)
	if !strings.Contains(string(page), "\n"+series+" ") { // a counter appears when it first counts
		return 0
	}
	return testkit.Metric(r.t, page, series)
}

// awaitEven waits until the replicas are ready, and have equal shares of the fleets.
func (s *site) awaitEven(replicas []*replica, fleets int) {
	s.Helper()
	for _, r := range replicas {
		r.await(http.StatusOK, "ok")
	}
	testkit.Eventually(s, func() error {
		var shares []int
		total := 0
		for _, r := range replicas {
			share := int(r.metric("replan_fleets"))
			shares, total = append(shares, share), total+share
		}
		if total != fleets || slices.Max(shares)-slices.Min(shares) > 1 {
			return fmt.Errorf("%d fleets are shared as %v", fleets, shares)
		}
		return nil
	})
}
