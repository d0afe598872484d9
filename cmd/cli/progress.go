package cli

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/kithdb/kith"
)

const (
	// Work that ends within barDelay shows no bar.
	barDelay    = 300 * time.Millisecond
	barInterval = 100 * time.Millisecond
	barWidth    = 30
)

// progressBar draws one line on a terminal, and nothing anywhere else.
type progressBar struct {
	terminal io.Writer

	mu    sync.Mutex
	timer *time.Timer
	stage string
	done  float64
	ticks int
	start time.Time
}

func newProgressBar(stderr io.Writer) *progressBar {
	if !isTerminal(stderr) {
		return &progressBar{}
	}
	return &progressBar{terminal: stderr}
}

// option reports a library call's progress on the bar.
func (b *progressBar) option() kith.Option {
	if b.terminal == nil {
		return kith.Option{}
	}
	return kith.Progress(b.report)
}

// report sets the stage, and the share of it that is done, or -1 if unknown.
func (b *progressBar) report(stage string, done float64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stage, b.done = stage, done
	if b.terminal != nil && b.timer == nil {
		b.start, b.timer = time.Now(), time.AfterFunc(barDelay, b.draw)
	}
}

func (b *progressBar) draw() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.timer == nil {
		return
	}
	const runner = 4
	from, to, share := b.ticks%(barWidth-runner+1), b.ticks%(barWidth-runner+1)+runner, "    "
	if b.done >= 0 {
		from, to, share = 0, int(min(b.done, 1)*barWidth), fmt.Sprintf("%3.0f%%", 100*min(b.done, 1))
	}
	bar := strings.Repeat("░", from) + strings.Repeat("█", to-from) + strings.Repeat("░", barWidth-to)
	fmt.Fprintf(b.terminal, "\r\x1b[K%-10s %s %s %s", b.stage, bar, share, time.Since(b.start).Truncate(time.Second))
	b.ticks++
	b.timer.Reset(barInterval)
}

// clear removes the bar until the next report.
func (b *progressBar) clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.timer == nil {
		return
	}
	if b.timer.Stop(); b.ticks > 0 {
		fmt.Fprint(b.terminal, "\r\x1b[K")
	}
	b.timer, b.ticks = nil, 0
}
