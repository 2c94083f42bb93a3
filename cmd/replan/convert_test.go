package main

import (
	"strings"
	"testing"
)

func TestConvertToVROOMTellsItsScale(t *testing.T) {
	got := replan(t.Context(), "convert", sample("li-lim.txt"), "--to", "vroom")
	request := decodeJSON[struct{ Vehicles, Shipments []struct{} }](t, got.stdout)
	if len(request.Vehicles) != 2 || len(request.Shipments) != 2 || !strings.Contains(got.stderr, "multiplied by 1000") {
		t.Errorf("got %+v", got)
	}
}
