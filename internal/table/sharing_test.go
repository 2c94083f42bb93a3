package table

import (
	"strings"
	"testing"

	"github.com/replan/replan/internal/coop"
)

func TestEveryCostShowsInTheTable(t *testing.T) {
	for costs, want := range map[string]string{
		`{"A": 12, "B": 28, "A+B": 28}`:          "pay 40.00. Together they pay 28.00, which saves 12.00 (30.0%)",
		`{"A": 0.001, "B": 0.003, "A+B": 0.003}`: "pay 0.0040. Together they pay 0.0030, which saves 0.0010 (25.0%)",
		`{"A": 0.004, "B": 100, "A+B": 100}`:     "pay 100.0040. Together they pay 100.0000, which saves 0.0040",
		`{"A": 0, "B": 5, "A+B": 5}`:             "pay 5.00. Together they pay 5.00, which saves 0.00",
		`{"A": 1e-13, "B": 5, "A+B": 5}`:         "pay 5.00. Together they pay 5.00, which saves 0.00",
		`{"A": 0.006, "B": 0.006, "C": 0.006, "A+B": 0.006, "A+C": 0.006, "B+C": 0.006, "A+B+C": 0.00903}`: "hold that saving to less than 0.0001 ",
	} {
		report, err := coop.Given([]byte(costs), false)
		if err != nil {
			t.Fatal(err)
		}
		if got := Sharing(report); !strings.Contains(got, want) {
			t.Errorf("%s gives\n%s\nwhich lacks %q", costs, got, want)
		}
	}
}
