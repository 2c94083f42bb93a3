// Package web is the HTTP interface. It is a client of NATS and Redis like any
// other, so any service can answer for any fleet.
package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/redis/go-redis/v9"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/dashboard"
)

// Config is what the routes need.
type Config struct {
	NATS  *nats.Conn
	Redis redis.Cmdable
	// Metrics may be nil.
	Metrics http.Handler
	// Token, if set, guards all but the probes.
	Token string
	// AllowHosts are the names, besides localhost, that are answered without a token.
	AllowHosts []string
	// Recovered is closed once the planner has restored the fleets it found.
	Recovered <-chan struct{}
	// Trouble, if set, says what keeps the planner from planning.
	Trouble func() error
}

// Codes of errors that only HTTP has.
const (
	unauthorized events.Code = "unauthorized"
	forbidden    events.Code = "forbidden"
	unavailable  events.Code = "unavailable"
)

// Handler serves every route.
func Handler(c Config) http.Handler {
	guarded := http.NewServeMux()
	guarded.HandleFunc("POST /v1/fleets/{fleet}/events", c.postEvents)
	guarded.HandleFunc("GET /v1/fleets/{fleet}/plan", c.getPlan)
	guarded.HandleFunc("POST /v1/fleets/{fleet}/quote", c.postQuote)
	guarded.HandleFunc("GET /v1/fleets/{fleet}/updates", c.getUpdates)
	guarded.HandleFunc("GET /v1/fleets", c.getFleets)
	guarded.HandleFunc("PUT /v1/matrices/{name}", c.putMatrix)
	dashboard.Mount(guarded)
	if c.Metrics != nil {
		guarded.Handle("GET /metrics", c.Metrics)
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { text(w, http.StatusOK, "ok") })
	mux.HandleFunc("GET /readyz", c.ready)
	mux.Handle("/", c.guard(guarded))
	return mux
}

func (c Config) ready(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), time.Second)
	defer cancel()
	var faults []string
	if !c.NATS.IsConnected() {
		faults = append(faults, "NATS is not connected")
	}
	if c.Redis.Ping(ctx).Err() != nil {
		faults = append(faults, "Redis does not answer")
	}
	if c.Trouble != nil && len(faults) == 0 {
		if err := c.Trouble(); err != nil {
			faults = append(faults, err.Error())
		}
	}
	select {
	case <-c.Recovered:
	default:
		faults = append(faults, "fleets are being restored")
	}
	if len(faults) > 0 {
		text(w, http.StatusServiceUnavailable, strings.Join(faults, "\n"))
		return
	}
	text(w, http.StatusOK, "ok")
}

func text(w http.ResponseWriter, status int, body string) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.WriteHeader(status)
	_, _ = fmt.Fprintln(w, body) // a client that has gone needs no answer
}

func beginJSON(w http.ResponseWriter, status int) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
}

func reply(w http.ResponseWriter, status int, body any) {
	beginJSON(w, status)
	_ = json.NewEncoder(w).Encode(body) // a client that has gone needs no answer
}

// replyRaw answers 200 with JSON that is already encoded.
func replyRaw(w http.ResponseWriter, parts ...[]byte) {
	beginJSON(w, http.StatusOK)
	for _, part := range append(parts, []byte("\n")) {
		_, _ = w.Write(part) // a client that has gone needs no answer
	}
}

// fail answers with an error's whole text. One that is not the request's fault is a server's.
func fail(w http.ResponseWriter, err error) {
	body := events.Error{Code: unavailable, Message: err.Error()}
	if fault, ok := errors.AsType[*events.Error](err); ok {
		body.Code, body.Field = fault.Code, fault.Field
	}
	status, special := map[events.Code]int{
		unauthorized:    http.StatusUnauthorized,
		forbidden:       http.StatusForbidden,
		unavailable:     http.StatusServiceUnavailable,
		events.NotFound: http.StatusNotFound,
		events.TooLarge: http.StatusRequestEntityTooLarge,
	}[body.Code]
	if !special {
		status = http.StatusBadRequest
	}
	reply(w, status, body)
}
