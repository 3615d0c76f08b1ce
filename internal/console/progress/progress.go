// Package progress shows how far long work has come: as a bar on a terminal, and
// as plain lines anywhere else.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// lineInterval is the least time between two plain lines about one task.
const lineInterval = 10 * time.Second

// barSteps is the resolution of a bar, and barWidth its length in columns.
const barSteps, barWidth = 1000, 24

// Task is one piece of work. It is safe for concurrent use.
type Task struct {
	mutex             sync.Mutex
	out               io.Writer
	name, status      string
	bar               *progressbar.ProgressBar // nil off a terminal
	terminal          int                      // its file descriptor
	total, done       float64
	started, lastLine time.Time
	now               func() time.Time
}

// Start begins a task with a total amount of work, in any unit.
func Start(out io.Writer, name string, total float64) *Task {
	t := &Task{out: out, name: name, total: total, started: time.Now(), lastLine: time.Now(), now: time.Now}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		t.terminal = int(file.Fd())
		t.bar = progressbar.NewOptions(barSteps,
			progressbar.OptionSetWriter(out),
			progressbar.OptionSetDescription(name),
			progressbar.OptionSetWidth(barWidth),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionThrottle(100*time.Millisecond),
		)
	}
	return t
}

// Add counts work that was done.
func (t *Task) Add(work float64) { t.update(work, 0) }

// Skip counts work that was not needed, and so says nothing of the time left.
func (t *Task) Skip(work float64) { t.update(0, work) }

// Errors in showing progress are dropped: they must not stop the work.
func (t *Task) update(done, skipped float64) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.done, t.total = t.done+done, t.total-skipped
	if done == 0 {
		return
	}
	now, share := t.now(), min(1, t.done/max(t.total, t.done))
	left := time.Duration(float64(now.Sub(t.started)) * (1/share - 1)).Round(time.Second)
	switch {
	case t.bar != nil:
		t.bar.Describe(t.fit(fmt.Sprintf("%s, %v left%s", t.name, left, t.status)))
		_ = t.bar.Set(min(barSteps-1, int(share*barSteps)))
	case now.Sub(t.lastLine) >= lineInterval && share < 1:
		t.lastLine = now
		_, _ = fmt.Fprintf(t.out, "%s: %.0f%%, %v left%s\n", t.name, 100*share, left, t.status)
	}
}

// SetStatus shows an interim result beside the progress, in place of the last.
func (t *Task) SetStatus(status string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.status = "; " + status
}

// fit cuts the middle from a description that would wrap, since a bar redraws only one line.
func (t *Task) fit(description string) string {
	const besideBar, shortest = barWidth + 10, 20
	columns, _, err := term.GetSize(t.terminal)
	runes, room := []rune(description), max(shortest, columns-besideBar)
	if err != nil || columns == 0 || len(runes) <= room {
		return description
	}
	return string(runes[:room/2]) + "…" + string(runes[len(runes)-(room-1)/2:])
}

// Say writes a line of its own, above any bar.
func (t *Task) Say(line string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.Clear()
	_, _ = fmt.Fprintln(t.out, line)
}

// Clear takes the bar off the screen until the next Add.
func (t *Task) Clear() {
	if t.bar != nil {
		_ = t.bar.Clear()
	}
}

// Close ends the task and returns how long it took.
func (t *Task) Close() time.Duration {
	t.Clear()
	return t.now().Sub(t.started)
}

// Meter is told how much work was done, and how much was skipped.
type Meter interface {
	Add(work float64)
	Skip(work float64)
}

// Silent is a meter that shows nothing.
type Silent struct{}

// Add implements [Meter].
func (Silent) Add(float64) {}

// Skip implements [Meter].
func (Silent) Skip(float64) {}

// Part is a meter for some of another's work, which it counts in shares of 1. It passes
// on no more than that, so a last report of 1 stands for whatever is left.
type Part struct {
	whole Meter
	work  float64

	mutex    sync.Mutex
	reported float64
}

// NewPart returns a meter for the given work of a whole.
func NewPart(whole Meter, work float64) *Part { return &Part{whole: whole, work: work} }

// Add implements [Meter].
func (p *Part) Add(share float64) { p.whole.Add(p.take(share)) }

// Skip implements [Meter].
func (p *Part) Skip(share float64) { p.whole.Skip(p.take(share)) }

func (p *Part) take(share float64) (work float64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	share = max(0, min(share, 1-p.reported))
	p.reported += share
	return share * p.work
}
