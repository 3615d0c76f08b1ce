package work

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"
	"time"

	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/storage/store"
)

// Timed has a unit note how long it held its cores: one, or if it is wide all of them. A unit holds
// no timing, or its bytes would differ between runs, so a [Clock] keeps the time beside the units.
func Timed[In, Out any](compute Compute[In, Out], wide bool) Compute[In, Out] {
	return func(ctx context.Context, w *Worker, c *store.Checkpoint, in In) (Out, error) {
		cores, started := 1, time.Now()
		if wide {
			cores = min(w.Cores(), runtime.GOMAXPROCS(0))
		}
		out, err := compute(ctx, w, c, in)
		*w.Note = fmt.Append(nil, float64(cores)*time.Since(started).Seconds())
		return out, err
	}
}

// Clock adds up the core time that units took, in this run or an earlier one.
type Clock struct {
	mutex sync.Mutex
	// Seconds is NaN if some unit's time is not known. Read it while no job runs.
	Seconds float64
}

// TimedJob is [Op.Job] with a clock, unless that is nil, for a unit that is [Timed].
func (o Op[In, Out]) TimedJob(r *Runner, clock *Clock, in In, a *Artifacts, work float64, use func(Out) error) Job {
	return Job{work, func(ctx context.Context, meter progress.Meter) error {
		w := r.Worker(a, meter, work)
		out, err := o.Run(ctx, w, in)
		if err == nil && clock != nil {
			err = o.addTime(r, clock, in, *w.Note)
		}
		if err != nil {
			return err
		}
		return use(out)
	}}
}

func (o Op[In, Out]) addTime(r *Runner, clock *Clock, in In, note json.RawMessage) error {
	timings := &store.Store{Folder: filepath.Join(r.folder.Private("timings"), r.fingerprint), Warn: r.Warn}
	kind := store.Kind[In, float64]{Name: o.Name + "-seconds", Version: 1}
	seconds, _, err := kind.Do(timings, in, func(*store.Checkpoint) (float64, error) { return strconv.ParseFloat(string(note), 64) })
	if errors.Is(err, strconv.ErrSyntax) { // there is no note on a unit that was found stored
		seconds, err = math.NaN(), nil
	}
	clock.mutex.Lock()
	defer clock.mutex.Unlock()
	clock.Seconds += seconds
	return err
}
