// Replan plans vehicle routes and keeps them up to date as the day unfolds.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"
)

// commands lists the commands, each of which has a file. A command's Run may
// take a context.Context, which ends at Ctrl-C, and a console.
type commands struct {
	Version kong.VersionFlag `help:"Print the version."`

	Demo    demoCommand    `cmd:"" help:"Watch a generated city being planned and driven."`
	Serve   serveCommand   `cmd:"" help:"Run the service."`
	Send    sendCommand    `cmd:"" help:"Send events, lists or a problem to a fleet."`
	Watch   watchCommand   `cmd:"" help:"Follow a fleet's revisions."`
	Plan    planCommand    `cmd:"" help:"Print a fleet's current plan."`
	Replay  replayCommand  `cmd:"" help:"Play a day with simulated vehicles, and check what they drove."`
	Solve   solveCommand   `cmd:"" help:"Plan one problem from a file."`
	Check   checkCommand   `cmd:"" help:"Judge a solution's feasibility and cost."`
	Convert convertCommand `cmd:"" help:"Write a problem as events or as a VROOM request."`
	Bench   benchCommand   `cmd:"" help:"Measure a suite of instances, beside other solvers."`
	Coop    coopCommand    `cmd:"" help:"Share the cost of working together between carriers."`

	Consistency consistencyCommand `cmd:"" help:"Measure how well plans hold up as their periods pass."`
	Completion  completionCommand  `cmd:"" help:"Print a script for shell completion."`
}

// The exit statuses other than success.
const (
	exitFailure = 1
	exitUsage   = 2
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second Ctrl-C ends the process at once
	os.Exit(run(ctx, os.Args[1:], console{os.Stdout, os.Stderr}))
}

// newParser calls answered once a flag such as --help has done all that was asked.
func newParser(ctx context.Context, con console, answered func()) *kong.Kong {
	return kong.Must(&commands{},
		kong.Name("replan"),
		kong.Description("Plans vehicle routes and keeps them up to date as the day unfolds. To see it at work: replan demo"),
		kong.Vars{"version": version()},
		kong.Writers(con.stdout, con.stderr),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Exit(func(int) { answered() }),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.Bind(con),
	)
}

// run returns the exit status.
func run(ctx context.Context, args []string, con console) int {
	answered := false
	parser := newParser(ctx, con, func() { answered = true })
	if len(args) == 0 {
		args = []string{"--help"}
	}
	if args[0] == "help" || args[0] == "version" {
		args = append(slices.Clone(args[1:]), "--"+args[0])
	}
	if args[0] == completeCommand {
		_ = con.printLines(completions(parser.Model.Node, args[1:])...) // the shell has gone
		return 0
	}
	command, err := parser.Parse(args)
	if answered {
		return 0
	}
	if err != nil {
		help := "replan"
		if parse, ok := errors.AsType[*kong.ParseError](err); ok && parse.Context.Selected() != nil {
			help += " " + parse.Context.Selected().Name
		}
		con.logf("replan: %v (see %s --help)", withoutSecrets(err.Error(), args), help)
		return exitUsage
	}
	if err := command.Run(); err != nil {
		for line := range strings.SplitSeq(err.Error(), "\n") {
			con.logf("replan: %s", escaped(line)) // it may repeat a piece of a file
		}
		return exitFailure
	}
	return 0
}
