package bench

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

// waitMeasuring waits for a started process and returns its peak resident bytes.
//
// Linux starts a child's reported peak at its parent's, so the report is the
// child's own only when it is higher. A smaller child is sampled as it runs.
func waitMeasuring(cmd *exec.Cmd) (peak int64, err error) {
	inherited := highWater(os.Getpid())
	done := make(chan error)
	go func() { done <- cmd.Wait() }()
	for pause := time.Millisecond; ; pause = min(2*pause, 20*time.Millisecond) {
		peak = max(peak, highWater(cmd.Process.Pid))
		select {
		case <-time.After(pause):
		case err := <-done:
			if state := cmd.ProcessState; state != nil {
				// the kernel's counters are approximate
				const drift = 1 << 20

				if usage, ok := state.SysUsage().(*syscall.Rusage); ok && int64(usage.Maxrss)<<10 > inherited+drift { //nolint:unconvert // 32 bits wide on some processors
					peak = int64(usage.Maxrss) << 10 //nolint:unconvert // 32 bits wide on some processors
				}
			}
			return peak, err
		}
	}
}

// highWater is a process's peak so far, or 0 once it has ended.
func highWater(pid int) int64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes int64
	_, _ = fmt.Sscan(rest, &kilobytes)
	return kilobytes << 10
}
