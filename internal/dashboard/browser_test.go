package dashboard_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/testkit"
)

var screenshots = flag.String("screenshots", "", "a folder in which to save how each test leaves the page")

// page is the dashboard in a browser. It reaches the service as many will:
// with a token, through a proxy, under a prefix.
type page struct {
	t       testing.TB
	ctx     context.Context
	service *service.Service
	proxy   *httptest.Server
	// down makes the proxy answer as it would for a service that has gone.
	down atomic.Bool
}

func newPage(t testing.TB) *page {
	t.Helper()
	options := []chromedp.ExecAllocatorOption{chromedp.ExecPath(testkit.Tool(t, "chromium")), chromedp.Env("TZ=UTC")}
	for _, f := range testkit.ChromiumFlags(t) {
		name, value, hasValue := strings.Cut(strings.TrimPrefix(f, "--"), "=")
		if hasValue {
			options = append(options, chromedp.Flag(name, value))
		} else {
			options = append(options, chromedp.Flag(name, true))
		}
	}
	s, err := service.Start(testkit.Context(t), service.Options{Token: "secret", RepairOnly: true})
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, s.Close()) })
	p := &page{t: t, service: s}
	target, err := url.Parse(s.HTTPURL)
	testkit.Check(t, err)
	forward := httputil.NewSingleHostReverseProxy(target)
	forward.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }
	p.proxy = httptest.NewServer(http.StripPrefix("/plans", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if p.down.Load() {
			http.Error(w, "Bad Gateway", http.StatusBadGateway)
			return
		}
		forward.ServeHTTP(w, r)
	})))
	t.Cleanup(p.proxy.Close)

	allocator, closeBrowser := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(closeBrowser)
	var closeTab context.CancelFunc
	p.ctx, closeTab = chromedp.NewContext(allocator)
	t.Cleanup(closeTab)
	p.do(chromedp.EmulateViewport(1440, 900))
	p.watchConsole()
	t.Cleanup(p.finish)
	return p
}

// watchConsole fails the test at an exception, or at anything that the page's policy had to stop.
func (p *page) watchConsole() {
	ctx, stop := context.WithCancel(p.ctx)
	messages, done := chromedp.Console(ctx), make(chan struct{})
	p.t.Cleanup(func() { stop(); <-done })
	go func() {
		defer close(done)
		for message, err := range messages {
			if err == nil && (message.IsException() || strings.Contains(message.String(), "Content Security Policy")) {
				p.t.Errorf("the console has: %s", message)
			}
		}
	}()
}

func (p *page) finish() {
	if *screenshots != "" {
		picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
		testkit.Check(p.t, errors.Join(err, os.WriteFile(filepath.Join(*screenshots, p.t.Name()+".png"), picture, 0o600)))
	}
	if evaluate[bool](p, `document.querySelector("main img, main script, marquee") !== null`) {
		p.t.Error("an id has become markup")
	}
	if outside := evaluate[string](p, `performance.getEntriesByType("resource").filter(r => new URL(r.name).host !== location.host).map(r => r.name).join()`); outside != "" {
		p.t.Errorf("the page asked for %s", outside)
	}
}

// open stands in for a user who types the token when asked.
func (p *page) open(fragment string) {
	p.do(chromedp.Navigate(strings.Replace(p.proxy.URL, "//", "//anyone:secret@", 1) + "/plans/" + fragment))
}

func (p *page) apply(fleet string, batch ...events.Event) events.Plan {
	p.t.Helper()
	return testkit.Apply(p.t, testkit.Client(p.t, p.service.NATS, fleet), batch...)
}

func (p *page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	testkit.Check(p.t, chromedp.Do(p.ctx, steps...))
}

func evaluate[T any](p *page, script string) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	testkit.Check(p.t, err)
	return value
}

// until waits for a script to give true.
func (p *page) until(format string, args ...any) {
	p.t.Helper()
	script := fmt.Sprintf(format, args...)
	testkit.Eventually(p.t, func() error {
		if !evaluate[bool](p, "Boolean("+script+")") {
			return errors.New("the page never had " + script)
		}
		return nil
	})
}

// text is what a user can read in an element, with each run of white space as one space.
func (p *page) text(selector string) string {
	p.t.Helper()
	script := fmt.Sprintf(`(e => e?.checkVisibility() ? e.innerText : "")(document.querySelector(%q))`, selector)
	return strings.Join(strings.Fields(evaluate[string](p, script)), " ")
}

// see waits until an element shows all the texts.
func (p *page) see(selector string, texts ...string) {
	p.t.Helper()
	testkit.Eventually(p.t, func() error {
		got := p.text(selector)
		for _, text := range texts {
			if !strings.Contains(got, text) {
				return fmt.Errorf("%s shows %q, without %q", selector, got, text)
			}
		}
		return nil
	})
}

// spot is where on the screen so large a share of an element's width and height is.
func (p *page) spot(selector string, across, down float64) (x, y float64) {
	p.t.Helper()
	p.until(`document.querySelector(%q)?.checkVisibility()`, selector)
	box := evaluate[struct{ X, Y, Width, Height float64 }](p, fmt.Sprintf(`document.querySelector(%q).getBoundingClientRect().toJSON()`, selector))
	return box.X + across*box.Width, box.Y + down*box.Height
}

func (p *page) click(selector string) {
	p.t.Helper()
	p.do(chromedp.MouseClickXY(p.spot(selector, 0.5, 0.5)))
}

func (p *page) typeIn(selector, text string) {
	p.t.Helper()
	p.click(selector)
	p.until(`(document.activeElement.select(), document.activeElement.matches(%q))`, selector)
	p.do(chromedp.KeyEvent(text))
}

func (p *page) value(selector string) string {
	p.t.Helper()
	return evaluate[string](p, fmt.Sprintf(`document.querySelector(%q).value`, selector))
}
