// Package parallel spreads numbered jobs over workers.
package parallel

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// Workers returns the number of workers that a setting stands for: itself, or
// one for each core if it is not positive.
func Workers(setting int) int {
	if setting > 0 {
		return setting
	}
	return runtime.GOMAXPROCS(0)
}

// For runs job for 0 to n-1, starting them in order. The first error cancels
// the other jobs' context and is returned.
func For(ctx context.Context, workers, n int, job func(ctx context.Context, i int) error) error {
	var next atomic.Int64
	work := func(ctx context.Context) error {
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := job(ctx, int(i)); err != nil {
				return err
			}
		}
		return nil
	}
	if workers = min(Workers(workers), n); workers <= 1 {
		return work(ctx)
	}
	group, ctx := errgroup.WithContext(ctx)
	for range workers {
		group.Go(func() error { return work(ctx) })
	}
	return group.Wait()
}

// Team is a worker pool for many rounds of jobs that take a millisecond or so. Its
// helpers spin between rounds, because a thread that is woken for so little often
// starts on the core that woke it, and the round runs on one core after all.
type Team struct {
	current atomic.Pointer[round]
	closed  atomic.Bool
}

type round struct {
	n          int64
	job        func(i int)
	next, done atomic.Int64
}

// NewTeam starts a team, in which the caller of For is one of the workers.
func NewTeam(workers int) *Team {
	t := new(Team)
	t.current.Store(new(round))
	for range min(Workers(workers), runtime.GOMAXPROCS(0)) - 1 {
		go t.help()
	}
	return t
}

// Close lets the helpers go.
func (t *Team) Close() { t.closed.Store(true) }

// For runs job for 0 to n-1, and returns when all are done.
func (t *Team) For(n int, job func(i int)) {
	r := &round{n: int64(n), job: job}
	t.current.Store(r)
	for r.work(); r.done.Load() < r.n; {
		runtime.Gosched()
	}
}

// work reports whether it found any.
func (r *round) work() (found bool) {
	for r.next.Load() < r.n {
		if i := r.next.Add(1) - 1; i < r.n {
			r.job(int(i))
			r.done.Add(1)
			found = true
		}
	}
	return found
}

func (t *Team) help() {
	const stayAwake, nap = 20 * time.Millisecond, time.Millisecond
	for busy := time.Now(); !t.closed.Load(); {
		switch {
		case t.current.Load().work():
			busy = time.Now()
		case time.Since(busy) < stayAwake:
			runtime.Gosched()
		default:
			time.Sleep(nap)
		}
	}
}
