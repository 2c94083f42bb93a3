package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

// progress shows how long work is going: on a terminal as one line that is
// rewritten, and elsewhere as a line now and then, so that logs stay short.
type progress struct {
	out   io.Writer
	width int // 0 unless out is a terminal
	shown time.Time
}

const logInterval = 5 * time.Second

func newProgress(out io.Writer) *progress {
	p := &progress{out: out, shown: time.Now()}
	if file, ok := out.(*os.File); ok && os.Getenv("TERM") != "dumb" {
		if width, _, err := term.GetSize(int(file.Fd())); err == nil {
			p.width = width
		}
	}
	return p
}

func (p *progress) show(line string) {
	switch {
	case p.width > 0: // a line that wrapped could not be rewritten
		_, _ = fmt.Fprintf(p.out, "\r%.*s\x1b[K", p.width-1, line)
	case time.Since(p.shown) >= logInterval:
		p.shown = time.Now()
		_, _ = fmt.Fprintln(p.out, line)
	}
}

// clear makes room for other output.
func (p *progress) clear() {
	if p.width > 0 {
		_, _ = io.WriteString(p.out, "\r\x1b[K")
	}
}
