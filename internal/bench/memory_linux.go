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
			const drift = 1 << 20 // the kernel's counters are approximate
			if reported := reportedPeak(cmd.ProcessState); reported > inherited+drift {
				peak = reported
			}
			return peak, err
		}
	}
}

// reportedPeak is an ended process's peak by the kernel's account, or 0.
func reportedPeak(state *os.ProcessState) int64 {
	if state == nil {
		return 0
	}
	usage, ok := state.SysUsage().(*syscall.Rusage)
	if !ok {
		return 0
	}
	return int64(usage.Maxrss) << 10 //nolint:unconvert // 32 bits wide on some processors
}

// highWater is a process's peak so far, or 0 once it has ended.
func highWater(pid int) int64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes int64
	_, _ = fmt.Sscan(rest, &kilobytes)
	return kilobytes << 10
}
