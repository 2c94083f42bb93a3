package web_test

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/replan/replan/internal/web"
)

func TestPastALimitIsTooLarge(t *testing.T) {
	s := newSite(t)
	for _, levels := range []int{100, 100_000} {
		deep := `{"load":` + strings.Repeat("[", levels) + strings.Repeat("]", levels) + "}"
		expect(t, s.call("POST", eventsPath, `{"type":"order.placed","data":`+deep+"}"), http.StatusRequestEntityTooLarge, "nested")
		expect(t, s.call("POST", "/v1/fleets/test/quote", deep), http.StatusRequestEntityTooLarge, "nested")
	}
	expect(t, s.call("PUT", "/v1/matrices/m", `{"durations":[[0`+strings.Repeat(",0", 5000)+"]]}"), http.StatusRequestEntityTooLarge, "5001 locations")

	unread, answer := httptest.NewRequest("POST", "http://localhost"+eventsPath, iotest.ErrReader(errors.New("it was read"))), httptest.NewRecorder()
	unread.ContentLength = 33 << 20
	web.Handler(s.Config).ServeHTTP(answer, unread)
	expect(t, answer, http.StatusRequestEntityTooLarge, "over 32 MiB")
}
