package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"

	"go.opentelemetry.io/otel/propagation"

	"github.com/replan/replan/events"
)

const maxBody = 32 << 20

func traced(r *http.Request) context.Context {
	return propagation.TraceContext{}.Extract(r.Context(), propagation.HeaderCarrier(r.Header))
}

func readBody[T any](w http.ResponseWriter, r *http.Request, limit int64, parse func([]byte) (T, error)) (none T, _ error) {
	tooLarge := &events.Error{Code: events.TooLarge, Message: fmt.Sprintf("the body is over %d MiB", limit>>20)}
	if r.ContentLength > limit {
		return none, tooLarge
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return none, tooLarge
	} else if err != nil {
		return none, &events.Error{Code: events.Malformed, Message: "the body was cut off"}
	}
	return parse(body)
}
