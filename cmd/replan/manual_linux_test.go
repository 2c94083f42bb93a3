package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/testkit"
)

// pages leaves out deploy/README.md, whose commands need a container engine.
func pages(t *testing.T) []string {
	t.Helper()
	docs, err := filepath.Glob("../../docs/*.md")
	testkit.Check(t, err)
	return append(docs, "../../README.md", example("README.md"))
}

var shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")

// prelude has this test binary [standIn] for the programs that would take too long, or never end.
const prelude = `set -euo pipefail
replan() { ` + asStandIn + `=1 "$0" replan "$@"; }
go() { ` + asStandIn + `=1 "$0" go "$@"; }
node() { ` + asStandIn + `=1 "$0" node "$@"; }
scripts/release() { for target; do command go tool dist list | grep -x "$target"; done; } # scripts/try-release runs it
curl() { command curl --silent --show-error --fail-with-body --noproxy '*' "$@"; }
`

func TestTheManualsCommandsRun(t *testing.T) {
	root, err := filepath.Abs("../..")
	testkit.Check(t, err)
	self, err := os.Executable()
	testkit.Check(t, err)
	for _, page := range pages(t) {
		blocks := shellBlock.FindAllStringSubmatch(contents(t, page), -1)
		if len(blocks) == 0 {
			continue
		}
		t.Run(strings.TrimPrefix(page, "../../"), func(t *testing.T) {
			t.Parallel()
			s, err := service.Start(t.Context(), service.Options{Threads: 1})
			testkit.Check(t, err)
			t.Cleanup(func() { testkit.Check(t, s.Close()) })
			succeed(t, "send", example("orders.jsonl"), "--fleet=demo", "--nats", s.NATSURL)
			folder, redis := t.TempDir(), testkit.Miniredis(t)
			testkit.Check(t, os.Symlink(filepath.Join(root, "examples"), filepath.Join(folder, "examples")))
			here := strings.NewReplacer(
				"localhost:8080", s.HTTPURL, "http://127.0.0.1:8080", s.HTTPURL, "~/", folder+"/",
				"nats://127.0.0.1:4222", s.NATSURL, "nats://n1,nats://n2,nats://n3", s.NATSURL, "redis://127.0.0.1:6379", redis, "redis://r1", redis)
			for _, block := range blocks {
				t.Run("", func(t *testing.T) {
					if strings.Contains(block[1], "$REPLAN_DATA") && os.Getenv("REPLAN_DATA") == "" {
						t.Skip("REPLAN_DATA is not set")
					}
					for _, tool := range regexp.MustCompile(`\b(curl|node|openssl|awk) `).FindAllStringSubmatch(block[1], -1) {
						testkit.Tool(t, tool[1])
					}
					bash := exec.CommandContext(t.Context(), testkit.Tool(t, "bash"), "-c", prelude+here.Replace(block[1])+`for job in $(jobs -p); do wait "$job"; done`, self)
					bash.Dir, bash.Env = folder, append(os.Environ(), checkoutVariable+"="+root, natsVariable+"="+s.NATSURL)
					if output, err := bash.CombinedOutput(); err != nil {
						t.Errorf("%v from\n%s\n%s", err, block[1], output[max(len(output)-2000, 0):])
					}
				})
			}
		})
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	punctuation := regexp.MustCompile(`[^\pL\pN -]`)
	anchors := func(page string) (found []string) {
		for _, m := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(contents(t, page), -1) {
			found = append(found, strings.ReplaceAll(strings.ToLower(punctuation.ReplaceAllString(m[1], "")), " ", "-"))
		}
		return found
	}
	for _, page := range append(pages(t), "../../deploy/README.md") {
		for _, m := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`).FindAllStringSubmatch(contents(t, page), -1) {
			target := page
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(page), m[1])
			}
			if _, err := os.Stat(target); err != nil || m[2] != "" && !slices.Contains(anchors(target), m[2]) {
				t.Errorf("%s links to %s, which is not there", page, m[0])
			}
		}
	}
}
