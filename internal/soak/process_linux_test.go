package soak

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/replan/replan/internal/testkit"
)

// process can be killed and started again. All its runs share one log.
type process struct {
	t         testing.TB
	log       string
	args, env []string
	cmd       *exec.Cmd
}

func (p *process) start() {
	log, err := os.OpenFile(p.log, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	testkit.Check(p.t, err)
	defer log.Close()
	p.cmd = exec.Command(p.args[0], p.args[1:]...)
	p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = append([]string{}, p.env...), log, log
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	testkit.Check(p.t, p.cmd.Start())
}

// signal and kill fail only if the process has ended.
func (p *process) signal(s syscall.Signal) { _ = p.cmd.Process.Signal(s) }

func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	_ = p.cmd.Wait()
}

func (p *process) logged() string {
	text, err := os.ReadFile(p.log)
	testkit.Check(p.t, err)
	return string(text)
}

// megabytes reads a figure such as VmHWM, the peak of memory.
func (p *process) megabytes(figure string) float64 {
	var kilobytes float64
	p.scan("status", figure+":", &kilobytes)
	return kilobytes * 1024 / 1e6
}

func (p *process) cpuTime() time.Duration {
	var skipped string
	var user, system time.Duration
	p.scan("stat", ") ", append(slices.Repeat([]any{&skipped}, 11), &user, &system)...)
	return (user + system) * 10 * time.Millisecond
}

func (p *process) scan(file, after string, into ...any) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", p.cmd.Process.Pid, file))
	testkit.Check(p.t, err)
	_, rest, _ := strings.Cut(string(text), after)
	_, err = fmt.Sscan(rest, into...)
	testkit.Check(p.t, err)
}
