// Package examples has files and programs for users to start from, and the tests that run them.
package examples

import (
	"bufio"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/testkit"
)

func TestTheGoSubscriber(t *testing.T) {
	program := filepath.Join(t.TempDir(), "subscriber.exe")
	if output, err := exec.Command("go", "build", "-o", program, "./go").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	followBothFiles(t, func(s *service.Service, fleet string) []string {
		return []string{program, "-fleet", fleet, "-nats", s.NATSURL}
	})
}

func TestTheJavaScriptSubscriber(t *testing.T) {
	node := testkit.Tool(t, "node")
	followBothFiles(t, func(s *service.Service, fleet string) []string {
		return []string{node, "js/subscriber.mjs", fleet, s.HTTPURL}
	})
}

// followBothFiles requires a subscriber to tell a vehicle's next stop, and then that the vehicle has none.
func followBothFiles(t *testing.T, command func(s *service.Service, fleet string) []string) {
	t.Setenv("REPLAN_TOKEN", "secret")
	s, err := service.Start(testkit.Context(t), service.Options{RepairOnly: true, Token: "secret"})
	testkit.Check(t, err)
	defer s.Close()
	for _, fleet := range []string{"orders", "inventory"} {
		list, err := formats.ReadFileEvents(fleet + ".jsonl")
		testkit.Check(t, err)
		client := testkit.Client(t, s.NATS, fleet)
		testkit.Apply(t, client, list...)
		plan, err := client.Plan(testkit.Context(t))
		testkit.Check(t, err)
		if len(plan.Routes) < 2 || len(plan.Unassigned)+len(plan.Shortages)+len(plan.Violations) > 0 {
			t.Fatalf("the plan for %s is a poor example: %s", fleet, testkit.JSON(t, plan))
		}
		route := plan.Routes[1]
		next, head := route.Stops[0], fmt.Sprintf("%q, period %d: ", route.Vehicle, route.Period)
		task := strings.TrimSuffix(fmt.Sprintf("%s %q", next.Kind, next.Order+next.Site), ` ""`)

		await := follow(t, command(s, fleet))
		await(head + task + next.Start.Format(" at 15:04:05 UTC"))
		testkit.Apply(t, client, events.Event{Data: events.VehicleRemoved{ID: route.Vehicle}})
		await(head + "nothing to do")
	}
}

// follow starts a program, and returns what waits for a line from it.
func follow(t *testing.T, args []string) (await func(line string)) {
	cmd := exec.CommandContext(testkit.Context(t), args[0], args[1:]...)
	cmd.Stderr = t.Output()
	stdout, err := cmd.StdoutPipe()
	testkit.Check(t, err)
	testkit.Check(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the end of the test has killed it
	lines := bufio.NewScanner(stdout)
	return func(line string) {
		t.Helper()
		for lines.Scan() {
			if t.Log(lines.Text()); lines.Text() == line {
				return
			}
		}
		t.Fatalf("%v never said %s", args, line)
	}
}
