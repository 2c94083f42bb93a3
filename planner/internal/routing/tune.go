package routing

import (
	"os"
	"strconv"
)

func knob(name string, value float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv("K_"+name), 64); err == nil {
		return v
	}
	return value
}

var (
	kRemoved   = knob("removed", 10)
	kRemovedPD = knob("removedpd", 10)
	kString    = knob("string", 10)
	kNear      = int(knob("near", 10))
	kHot       = knob("hot", 1)
	kCold      = knob("cold", 0.02)
	kSoft      = knob("soft", 1)
	kPrice     = knob("price", 1)
	kRise      = knob("rise", 0.01)
	kFade      = knob("fade", 0.1)
	kSqueeze   = knob("squeeze", 0.35)
	kSqTemp    = knob("sqtemp", 1)
	kSplit     = knob("split", 12)
	kSync      = knob("sync", 0.1)
	kOther     = knob("other", 1)
	kMoves     = knob("moves", 1)
	kFocus     = knob("focus", 0.5)
	kAll       = knob("all", 0)
	kAdapt     = knob("adapt", 0.0003)
	kShare     = knob("share", 3)
	kA         = knob("a", 0)
	kB         = knob("b", 0)
	kC         = knob("c", 0)
	kDebug     = knob("debug", 0) > 0
)
