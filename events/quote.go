package events

import (
	"bytes"
	"encoding/json"
	"time"
)

// Quote is what an order would add to the current plan.
type Quote struct {
	// Options holds the best insertion into each route with room, cheapest first.
	Options []Option `json:"options"`
	// Reason says why there is no option.
	Reason Cause `json:"reason,omitzero"`
}

// Option is one way to serve a quoted order.
type Option struct {
	Vehicle   string  `json:"vehicle"`
	Period    int     `json:"period"`
	AddedCost float64 `json:"added_cost"`
	// Pickup and Delivery are when service would start.
	Pickup   time.Time `json:"pickup,omitzero"`
	Delivery time.Time `json:"delivery,omitzero"`
}

// ParseOrder reads and validates the order of a quote, which needs no id. Its
// error is an [*Error].
func ParseOrder(body []byte) (OrderPlaced, error) {
	var members map[string]json.RawMessage
	if json.Unmarshal(bytes.TrimPrefix(body, []byte("\ufeff")), &members) == nil && members != nil {
		if id := members["id"]; absent(id) || string(id) == `""` {
			members["id"] = json.RawMessage(`"quote"`)
			body, _ = json.Marshal(members)
		}
	}
	var order OrderPlaced
	var c checker
	if c.fault = parseObject(body, &order, "data"); c.fault == nil {
		order.validate(&c)
	}
	return order, c.rootless("data")
}
