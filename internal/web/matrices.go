package web

import (
	"net/http"

	"github.com/replan/replan/events"
)

// maxMatrixBody holds both matrices of some 4,000 locations.
const maxMatrixBody = 256 << 20

func (c Config) putMatrix(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	m, err := readBody(w, r, maxMatrixBody, events.ParseMatrices)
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
