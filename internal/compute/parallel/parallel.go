// Package parallel spreads numbered jobs over workers.
package parallel

import (
	"context"
	"runtime"
	"sync/atomic"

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
