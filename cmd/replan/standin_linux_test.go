package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"
)

// The variables by which the manual's commands reach this test binary, and it reaches the rest.
const (
	asStandIn        = "REPLAN_TEST_AS_STAND_IN"
	checkoutVariable = "REPLAN_TEST_CHECKOUT"
	natsVariable     = "REPLAN_TEST_NATS"
)

func init() {
	if os.Getenv(asStandIn) == "" {
		return
	}
	if err := errors.Join(os.Unsetenv(asStandIn), standIn(os.Args[1], os.Args[2:])); err != nil {
		fmt.Fprintln(os.Stderr, os.Args[1:], err)
		os.Exit(1)
	}
	os.Exit(0)
}

// standIn runs a command of the manual, briefly.
func standIn(program string, args []string) error {
	cmd := exec.Command(program, args...)
	switch line := program + " " + strings.Join(args, " "); {
	case program == "replan":
		return runBriefly(args)
	case strings.HasPrefix(line, "go run ./cmd/replan "):
		return runBriefly(args[2:])
	case strings.HasPrefix(line, "go test "):
		return lookUpTests(args[1], args[2:])
	case strings.HasPrefix(line, "go install "):
		cmd.Args[1] = "list" // this binary shows that it builds
	}
	cmd.Dir = os.Getenv(checkoutVariable)
	return runUntil(cmd, "period ") // which is what a subscriber says
}

// runBriefly requires the arguments to parse as they are. Flags that are added after them then win.
func runBriefly(args []string) error {
	if _, err := newParser(context.Background(), console{io.Discard, io.Discard}, func() {}).Parse(args); err != nil {
		return err
	}
	started := ""
	switch args[0] {
	case "serve":
		args, started = append(args, "--http=127.0.0.1:0", "--listen-nats=127.0.0.1:0", "--data=data"), "serving"
	case "demo":
		args, started = append(args, "--http=127.0.0.1:0", "--listen-nats=127.0.0.1:0"), "re-planned in"
	case "send", "plan":
		args = append(args, "--nats", os.Getenv(natsVariable))
	case "watch":
		args, started = append(args, "--nats", os.Getenv(natsVariable)), " #"
	case "solve", "coop":
		if !slices.Contains(args, "--costs") {
			args = append(args, "--time=100ms")
		}
	case "bench":
		instances, _ := filepath.Glob(args[1] + "/*.[dt][ax]t")
		args = slices.Concat(args[:1], instances[:min(len(instances), 2)], args[2:], []string{"--time=100ms", "--no-peers"})
	case "replay":
		args = append(args, "--think=1ms")
		if slices.Contains(args, "--periods") {
			args = append(args, "--periods=3")
		}
	case "consistency":
		if i := slices.Index(args, "--iterations"); i >= 0 {
			args[i+1] = strings.TrimSuffix(args[i+1], "00")
		}
		if !slices.Contains(args, "--merge") {
			args = append(args, "--plans=1", "--trials=1")
		}
	}
	cmd := exec.Command(os.Args[0], args...)
	cmd.Env, cmd.Stdin = append(os.Environ(), asMain+"=1"), os.Stdin
	if started != "" {
		return runUntil(cmd, started)
	}
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	return cmd.Run()
}

// runUntil is content with a command that succeeds, or that says some text, at which it gets Ctrl-C.
func runUntil(cmd *exec.Cmd, text string) error {
	output, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	cmd.Stderr, cmd.SysProcAttr = cmd.Stdout, &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return err
	}
	hung := time.AfterFunc(5*time.Minute, func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) })
	defer hung.Stop()
	said := false
	for lines := bufio.NewScanner(output); lines.Scan(); {
		fmt.Println(lines.Text())
		if !said && strings.Contains(lines.Text(), text) {
			said = syscall.Kill(-cmd.Process.Pid, syscall.SIGINT) == nil
		}
	}
	if err := cmd.Wait(); !said {
		return err
	}
	return nil
}

// lookUpTests requires a package to have the tests, the benchmarks and the flags that a command names.
func lookUpTests(folder string, args []string) error {
	files, _ := filepath.Glob(filepath.Join(os.Getenv(checkoutVariable), folder, "*_test.go"))
	var source []byte
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		source = append(source, text...)
	}
	var wanted []string
	for i, arg := range args {
		switch prefix := map[string]string{"-run": "Test", "-bench": "Benchmark"}[arg]; {
		case prefix != "" && args[i+1] != "^$":
			names, _, _ := strings.Cut(args[i+1], "/")
			for name := range strings.SplitSeq(names, "|") {
				wanted = append(wanted, `func `+prefix+`\w*`+name)
			}
		case prefix == "" && strings.HasPrefix(arg, "-") && !slices.Contains([]string{"-v", "-timeout", "-benchtime"}, arg):
			wanted = append(wanted, `flag\.\w+\("`+arg[1:]+`"`)
		}
	}
	for _, pattern := range wanted {
		if !regexp.MustCompile(pattern).Match(source) {
			return fmt.Errorf("%s has no %s", folder, pattern)
		}
	}
	return nil
}
