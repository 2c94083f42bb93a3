package web

import (
	"bytes"
	"fmt"
	"net/http"

	"github.com/replan/replan/events"
)

// maxMatrixBody holds both matrices of some 4,000 locations.
const maxMatrixBody = 256 << 20

func (c Config) putMatrix(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	m, err := readBody(w, r, maxMatrixBody, parseMatrices)
	if err == nil {
		err = events.PutMatrix(r.Context(), c.NATS, name, m)
	}
	if err != nil {
		fail(w, err)
		return
	}
	reply(w, http.StatusOK, struct {
		Name      string `json:"name"`
		Locations int    `json:"locations"`
	}{name, len(m.Durations)})
}

// parseMatrices judges the size by the first row, as reading all takes seconds and gigabytes.
func parseMatrices(body []byte) (events.Matrices, error) {
	head, _, _ := bytes.Cut(body, []byte("]"))
	_, row, _ := bytes.Cut(head, []byte("["))
	if cells := bytes.Count(row, []byte(",")) + 1; cells > events.MaxMatrixRows {
		return events.Matrices{}, &events.Error{
			Code: events.TooLarge, Message: fmt.Sprintf("the matrix has %d locations, and at most %d are allowed", cells, events.MaxMatrixRows),
		}
	}
	return events.ParseMatrices(body)
}
