package experiments

import (
	"context"
	"errors"
	"math"
	"runtime"
	"sync"
	"time"

	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/storage/store"
)

// A unit holds no timing, or its bytes would differ between runs. The time that one took is
// kept beside the units instead, under the same input, and serves only plots and the manifest.

// timed has a computation note how long it held its cores: one, or if it is wide all the workers'.
func timed[In, Out any](compute computation[In, Out], wide bool) computation[In, Out] {
	return func(ctx context.Context, w *workshop, d *store.Checkpoint, in In) (Out, error) {
		cores, started := 1, time.Now()
		if wide {
			cores = min(w.workers(), runtime.GOMAXPROCS(0))
		}
		out, err := compute(ctx, w, d, in)
		w.notes.CoreTime = max(1, time.Duration(cores)*time.Since(started))
		return out, err
	}
}

// coreClock adds up the seconds that units took, in this run or an earlier one. It shows
// NaN if that is not known of some unit.
type coreClock struct {
	mutex   sync.Mutex
	seconds float64
}

var errNotTimed = errors.New("the unit was not timed")

// clockedJob is job with a clock, unless that is nil, for an errand that is one timed unit.
func (e errand[In, Out]) clockedJob(r *run, clock *coreClock, in In, s *supplies, work float64, use func(Out) error) job {
	return job{work, func(ctx context.Context, meter progress.Meter) error {
		w := r.workshop(s, meter, work)
		out, err := e.run(ctx, r, w, in)
		if err == nil && clock != nil {
			err = addTime(r, clock, store.Kind[In, float64]{Name: e.name + "-seconds", Version: 1}, in, w.notes.CoreTime)
		}
		if err != nil {
			return err
		}
		return use(out)
	}}
}

func addTime[In any](r *run, clock *coreClock, kind store.Kind[In, float64], in In, took time.Duration) error {
	seconds, _, err := kind.Do(&store.Store{Folder: r.folder.Private("timings"), Warn: r.warn}, in, func(*store.Checkpoint) (float64, error) {
		if took == 0 {
			return 0, errNotTimed
		}
		return took.Seconds(), nil
	})
	if errors.Is(err, errNotTimed) {
		seconds, err = math.NaN(), nil
	}
	clock.mutex.Lock()
	defer clock.mutex.Unlock()
	clock.seconds += seconds
	return err
}
