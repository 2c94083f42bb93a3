//go:build !linux && !darwin

package bench

import "os/exec"

// waitMeasuring waits for a started process, whose peak memory is unknown here.
func waitMeasuring(cmd *exec.Cmd) (peak int64, err error) { return 0, cmd.Wait() }
