package coop

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/replan/replan/internal/game"
)

func TestGivenCostsAreInduced(t *testing.T) {
	data := []byte("\ufeff" + `{"A": 10, "B": 10, "C": 10, "B + A": 25, "A+C": 21, "B+C": 22, "A+B+C": 40}`)
	r := must(Given(data, false))(t)
	want := Coalition{Members{"A", "B", "C"}, 40, 30, FromSplit, &Breach{[]Members{{"A"}, {"C"}, {"B"}}, 30}, false}
	if got := r.Coalitions[6]; !reflect.DeepEqual(got, want) || r.CoreEmpty {
		t.Errorf("got %+v with %+v", got, got.Breach)
	}
	r = must(Given(data, true))(t)
	if a := r.Allocations; r.Joint != 40 || !r.CoreEmpty || a.EqualProfit.Exists || a.EqualProfit.Reason == "" || a.Nucleolus.InCore || a.Nucleolus.FirstLeaver == nil {
		t.Errorf("without induction, got %+v", r)
	}
}

func TestGivenRefusals(t *testing.T) {
	for text, want := range map[string]string{
		``:                                  "must be an object",
		`[1]`:                               "must be an object",
		`{}`:                                "no carriers",
		"{\n\"A\": 1":                       "line 2: the costs are not JSON",
		`{"A": 1} {"B": 1}`:                 "more after the object",
		`{"A": "1"}`:                        `the cost of "A" must be a number`,
		`{"A": null}`:                       `the cost of "A" must be a number`,
		`{"A": -1}`:                         `the cost of "A" must be a number`,
		`{"A": 1e999}`:                      `the cost of "A" must be a number`,
		`{"A": 1, "A": 2}`:                  "the same coalition",
		`{"A+B": 1, "B+A": 2}`:              "the same coalition",
		`{"A+A": 1}`:                        `names "A" twice`,
		`{"A+": 1}`:                         "lacks a carrier's name",
		`{"A": 1, "A+B": 2}`:                `none for "B"`,
		`{"A+B+C+D": 1}`:                    `"A+B", and 9 more`,
		`{"A+B+C+D+E+F+G+H+I+J+K+L+M+N":1}`: `"K" is carrier 11, and the limit is 10`,
	} {
		if _, err := Given([]byte(text), false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestScheduleFindsTheFirstPeriodToLeave(t *testing.T) {
	inf := math.Inf(1)
	games := []game.Game{
		{0, 30, 30, 48},
		{0, inf, 14, 30}, // A cannot go on alone
		{0, 3, 5, 10},    // the joint plan has become dearer than parting
		{0, 0, 0, 1},
	}
	r := newReport([]string{"A", "B"}, games[0], 4, games)
	for _, a := range r.Allocations.all() {
		checkPayments(t, r, a)
		if !a.InCore || !reflect.DeepEqual(a.FirstLeaver, &Leaver{Members{"A"}, 6, 1}) {
			t.Errorf("got %+v, first left by %+v", a, a.FirstLeaver)
		}
	}
	if got, want := r.Allocations.Shapley.Payments, (map[string][]float64{"A": {1, 19, 3.5, 0.5}, "B": {17, 1, 5.5, 0.5}}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
