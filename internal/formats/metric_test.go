package formats

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

func twoCities(metric Metric, a, b string) string {
	return fmt.Sprintf("TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: %s\nNODE_COORD_SECTION\n1 %s\n2 %s\n", metric, a, b)
}

func TestDistanceTypes(t *testing.T) {
	for _, c := range []struct {
		metric Metric
		a, b   string
		want   float64
	}{
		{Euc2D, "0 0", "1.5 2", 3}, // a half goes up
		{Euc2D, "0 0", "1 1", 1},
		{Euc3D, "1 1 1", "3 4 7", 7},
		{Ceil2D, "0 0", "1 1", 2},
		{Ceil2D, "0 0", "20 99", 101}, // a whole number stays
		{Man2D, "0 0", "-1.3 2.3", 4},
		{Man3D, "0 0 0", "1 2 -3", 6},
		{Max2D, "0 0", "1.2 -2.6", 3},
		{Max3D, "0 0 0", "1 2 5.4", 5},
		{ATT, "0 0", "10 0", 4},
		{ATT, "0 0", "30 10", 10},
		{Geo, "0 0", "0 1", 112},
		{Geo, "0.30 0", "-0.30 0", 112}, // minutes, on both sides of the equator
		{XRay1, "350 0 0", "10 5 3", 2000},
		{XRay2, "350 0 0", "10 5 3", 1600},
		{XRay2, "0 0 0", "1 3 2", 200},
		{XRay2, "0 0 0", "1 1 2.3", 200},
	} {
		in := mustRead(t, twoCities(c.metric, c.a, c.b)).Instance
		if there, back := in.Distance(0, 1), in.Distance(1, 0); there != c.want || back != c.want {
			t.Errorf("%s from %s to %s is %v, and %v back; want %v", c.metric, c.a, c.b, there, back, c.want)
		}
	}
}

func TestMatrixLayouts(t *testing.T) {
	want := [][]float64{{0, 12, 13, 14}, {12, 0, 23, 24}, {13, 23, 0, 34}, {14, 24, 34, 0}}
	for layout, cells := range map[string]string{
		"FULL_MATRIX":    "0 12 13 14 12 0\n23 24 13 23 0 34 14 24 34 0",
		"UPPER_ROW":      "12 13 14\n23 24\n34",
		"LOWER_ROW":      "12\n13 23\n14 24 34",
		"UPPER_DIAG_ROW": "0 12 13 14\n0 23 24\n0 34\n0",
		"LOWER_DIAG_ROW": "0\n12 0\n13 23 0\n14 24 34 0",
		"UPPER_COL":      "12\n13 23\n14 24 34",
		"LOWER_COL":      "12 13 14\n23 24\n34",
		"UPPER_DIAG_COL": "0\n12 0\n13 23 0\n14 24 34 0",
		"LOWER_DIAG_COL": "-1 12 13 14\n-1 23 24\n-1 34\n-1",
	} {
		if got := mustRead(t, explicit(4, layout, cells)).Instance.Weights; !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %v", layout, got)
		}
	}
}

func explicit(n int, layout, cells string) string {
	return fmt.Sprintf("TYPE: ATSP\nDIMENSION: %d\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: %s\nEDGE_WEIGHT_SECTION\n%s\nEOF\n", n, layout, cells)
}

func TestAFalseDimensionClaimsNoMatrix(t *testing.T) {
	const n = 100_000 // 80 GB
	_, err := Read([]byte(explicit(n, "FULL_MATRIX", strings.Repeat("1234 ", n))))
	wantFault(t, err, 7, "ends after 100000 of its 10000000000 values")
}

func TestAComputedMatrixHasALimit(t *testing.T) {
	in := Instance{Metric: Geo, Nodes: make([]Node, maxMatrix+1)}
	if _, err := in.Events(); err == nil || !strings.Contains(err.Error(), "limited to 10000 nodes") {
		t.Errorf("got %v, want the limit", err)
	}
}

func BenchmarkReadMatrix1000(b *testing.B) {
	data := []byte(explicit(1000, "FULL_MATRIX", strings.Repeat(strings.Repeat("7 1234 56 890 ", 250)+"\r\n", 1000)))
	for b.Loop() {
		if _, err := Read(data); err != nil {
			b.Fatal(err)
		}
	}
}
