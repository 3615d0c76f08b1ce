// Package probe estimates how long work takes on this machine. It times short samples of the real
// code, and extrapolates where the real work is long. It writes nothing, and starts no engine.
package probe

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/compute/strictmath"
)

// Cost is a piece of work in one repeat of a section.
type Cost struct {
	// Step names the part of a run that it belongs to.
	Step string
	// Key, unless empty, is equal for pieces that share their units. Only the longest of those counts.
	Key string
	// Seconds is its time on one core.
	Seconds float64
	// Cores, unless 0, is the most that it can use.
	Cores int
	// Alone is set if no other piece runs beside it, and Once if all repeats share it.
	Alone, Once bool
}

// Clock returns the time since some fixed moment.
type Clock func() time.Duration

// Prober keeps each timing under a key that says what was measured. It belongs to one goroutine.
type Prober struct {
	*section.Scope
	ctx     context.Context
	clock   Clock
	started time.Duration
	leftOut []string

	timings   map[point]*timing
	games     map[string]*Games
	positions map[string]*Positions
	standIns  map[string]*StandIn
}

// New returns a prober whose timings mean nothing once ctx has ended.
func New(ctx context.Context, s *section.Scope, clock Clock) *Prober {
	return &Prober{
		Scope: s, ctx: ctx, clock: clock, started: clock(),
		timings: map[point]*timing{}, games: map[string]*Games{}, positions: map[string]*Positions{}, standIns: map[string]*StandIn{},
	}
}

// LeaveOut notes some work that the estimate does not cover.
func (p *Prober) LeaveOut(format string, arguments ...any) {
	if what := fmt.Sprintf(format, arguments...); !slices.Contains(p.leftOut, what) {
		p.leftOut = append(p.leftOut, what)
	}
}

// LeftOut returns those notes.
func (p *Prober) LeftOut() []string { return p.leftOut }

func cached[K comparable, V any](cache map[K]*V, key K, build func() *V) *V {
	if cache[key] == nil {
		cache[key] = build()
	}
	return cache[key]
}

// Task is what is timed.
type Task func(context.Context) error

// Setup prepares a task of some size, outside the timing. Each round may take another sample.
type Setup func(size, round int) Task

type point struct {
	key  string
	size int
}

type timing struct {
	rounds int
	// timed is the time of the tasks, and spent includes their setups.
	timed, spent time.Duration
	// stopped is set once a task has failed or timed out. Its time is then a lower bound.
	stopped bool
}

// budget is about how long a sample should be, in seconds. It shrinks as time goes by, so
// that a config with hundreds of different settings is still checked soon.
func (p *Prober) budget() float64 {
	const longest, shortest, shrinksOver = 0.02, 0.002, 6.0
	return max(shortest, longest*(1-(p.clock()-p.started).Seconds()/shrinksOver))
}

// mean returns the seconds of a task, over at least one round and as many as fill some seconds.
func (p *Prober) mean(at point, seconds float64, timeout time.Duration, setup Setup) float64 {
	t := cached(p.timings, at, func() *timing { return new(timing) })
	for (t.rounds == 0 || t.spent.Seconds() < seconds) && !t.stopped && p.ctx.Err() == nil {
		before := p.clock()
		task := setup(at.size, t.rounds)
		ctx, cancel := context.WithTimeout(p.ctx, timeout)
		started := p.clock()
		err := task(ctx)
		ended := p.clock()
		cancel()
		t.rounds, t.timed, t.spent, t.stopped = t.rounds+1, t.timed+ended-started, t.spent+ended-before, err != nil
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			p.LeaveOut("work whose sample failed (%v)", err)
		}
	}
	return t.timed.Seconds() / float64(max(1, t.rounds))
}

func (p *Prober) stopped(at point) bool { return p.timings[at].stopped || p.ctx.Err() != nil }

// longTimeout only guards against a game whose smallest sample is very slow.
const longTimeout = 5 * time.Second

// Time returns the seconds that a task takes.
func (p *Prober) Time(key string, task Task) float64 {
	return p.mean(point{key, 1}, p.budget(), longTimeout, func(int, int) Task { return task })
}

// Linear returns the seconds of a task whose time is a fixed part plus a multiple of its size.
// It times only powers of four, so that all sizes share their samples.
func (p *Prober) Linear(key string, size float64, setup Setup) float64 {
	return p.LinearFrom(key, size, 1, setup)
}

// LinearFrom is [Prober.Linear] for a task with so large a fixed part that below some size its noise would pass for a slope.
func (p *Prober) LinearFrom(key string, size, minSample float64, setup Setup) float64 {
	const factor, maxSize = 4, 1 << 24
	budget := p.budget()
	once := func(n int) float64 { return p.mean(point{key, n}, 0, longTimeout, setup) }
	mean := func(n int) float64 { return p.mean(point{key, n}, budget, longTimeout, setup) }
	if size <= 1 {
		return mean(1)
	} else if once(1) > longTimeout.Seconds()/2 { // a larger sample would time out
		return float64(size * once(1))
	}
	// A sample must be long enough to time, and to tell the two parts apart.
	enough, high := max(budget, min(2*once(1), 8*budget)), factor
	for float64(high) < minSample {
		high *= factor
	}
	first := high
	for float64(high) < min(size, maxSize) && once(high) < enough && !p.stopped(point{key, high}) {
		high *= factor
	}
	low := high / factor
	if size > float64(high) {
		low /= factor // since a longer line has a steadier slope
	}
	if low < first {
		low = 1
	}
	slope := max(0, mean(high)-mean(low)) / float64(high-low)
	return max(0, mean(high)+float64(slope*(size-float64(high))))
}

// Exponential returns the seconds of a task whose time grows by a factor with each level, such
// as a depth. It times every step-th level until they get slow, and extrapolates from there.
func (p *Prober) Exponential(key string, level, step int, setup Setup) float64 {
	const maxFactor, minLevels = 1e12, 3
	budget := p.budget()
	timeout := time.Duration(75 * budget * float64(time.Second))
	var times []float64
	at := (level-1)%step + 1
	for ; at < level; at += step {
		times = append(times, p.mean(point{key, at}, 0, timeout, setup))
		if p.stopped(point{key, at}) || len(times) >= minLevels && times[len(times)-1] > budget {
			break
		}
	}
	last := p.mean(point{key, at}, 2*budget, timeout, setup)
	if at == level || len(times) < 2 {
		return last
	}
	// It goes by even numbers of steps, since alpha-beta's odd and even depths differ.
	steps := min(2, len(times)-1)
	for steps+2 < len(times) && times[len(times)-1-steps] > last/10 {
		steps += 2
	}
	growth := max(1, last/max(1e-9, times[len(times)-1-steps]))
	from := last
	if (level-at)/step%2 == 1 && steps > 1 {
		from, at = times[len(times)-2], at-step
	}
	return max(last, from*min(maxFactor, strictmath.Pow(growth, float64(level-at)/float64(steps*step))))
}
