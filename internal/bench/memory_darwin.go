package bench

import (
	"os/exec"
	"syscall"
)

// waitMeasuring waits for a started process and returns its peak resident bytes.
func waitMeasuring(cmd *exec.Cmd) (peak int64, err error) {
	err = cmd.Wait()
	if state := cmd.ProcessState; state != nil {
		if usage, ok := state.SysUsage().(*syscall.Rusage); ok {
			peak = usage.Maxrss
		}
	}
	return peak, err
}
