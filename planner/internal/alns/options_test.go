package alns

import (
	"strings"
	"testing"
)

func TestAThreadsPanicReachesTheCallerAndFreesItsCore(t *testing.T) {
	cores := make(Cores, 1)
	defer func() {
		if p, _ := recover().(string); !strings.HasPrefix(p, "broken") || len(cores) > 0 {
			t.Errorf("recovered %q, with %d cores still taken", p, len(cores))
		}
	}()
	cores.Run(3, func(thread int) {
		if thread == 2 {
			panic("broken")
		}
	})
}
