package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/evallab/evallab/internal/cluster/slurm"
)

const (
	// longestOutage is how long the controller may be away, or refuse jobs for no reason that will pass.
	longestOutage = 30 * time.Minute
	// lateJob is how long a controller that answers again may take over a request that it had received.
	lateJob = 10 * time.Second
)

// submit puts the requests in the queue exactly once, in as large an array as the cluster takes.
func (d *Dispatcher) submit(ctx context.Context, requests []*request) (*array, error) {
	began := time.Now()
	for size, deadline := d.room, began.Add(longestOutage); ctx.Err() == nil; {
		a, err := d.newArray(requests, size)
		if err != nil {
			return nil, err
		}
		if a.job, err = d.offer(ctx, a); err == nil {
			// The limit may have been used up by jobs that will end, so the next array tries for more.
			d.room = min(2*size, d.ArraySize)
			return a, nil
		}
		// Should the job turn up after all, it finds no orders, and is cancelled as a stray.
		_ = os.RemoveAll(a.folder)
		switch tooMany := errors.Is(err, slurm.ErrTooManyJobs); {
		case !tooMany && !errors.Is(err, slurm.ErrUnavailable):
			return nil, err
		case tooMany && time.Since(began) < time.Minute && d.lastArrayIsEnding(ctx):
			sleep(ctx, backoff(began))
			continue
		case tooMany && len(a.tasks) > 1:
			size = (len(a.tasks) + 1) / 2
			continue
		case tooMany && d.Queue.UserHasJobs(ctx):
			deadline = time.Now().Add(longestOutage)
		case time.Now().After(deadline):
			return nil, fmt.Errorf("%w; gave up after %v", err, longestOutage)
		}
		d.sayOnce(err.Error() + "; trying again")
		sleep(ctx, backoff(began))
		size = d.room
	}
	return nil, ctx.Err()
}

// offer calls sbatch once. The controller may take a job though its answer is lost, so the queue has the last word.
func (d *Dispatcher) offer(ctx context.Context, a *array) (job string, err error) {
	job, err = d.Queue.Submit(ctx, a.batch())
	if errors.Is(err, slurm.ErrUnavailable) {
		d.mayHaveStrays = true
		d.sayOnce(err.Error() + "; looking for the job in the queue")
		found, unanswered := d.findJob(ctx, a)
		if unanswered != nil {
			return "", fmt.Errorf("%s, and then %s", err.Error(), unanswered.Error()) // of no kind, since another try is not safe
		}
		if found != "" {
			job, err = found, nil
		}
	}
	if err == nil {
		d.jobs[job] = true
	}
	return job, err
}

// findJob knows an array's job by its script. It returns "" if there is none.
func (d *Dispatcher) findJob(ctx context.Context, a *array) (string, error) {
	for waited := time.Duration(0); waited <= lateJob; waited += lateJob / 2 {
		listed, err := d.list(ctx)
		if err != nil {
			return "", err
		}
		if i := slices.IndexFunc(listed, func(t slurm.Task) bool { return strings.HasPrefix(t.Command, a.path(scriptFile)) }); i >= 0 {
			return listed[i].Job, nil
		}
		if waited < lateJob {
			sleep(ctx, lateJob/2)
		}
	}
	// During a long outage the job may have run, and been forgotten.
	if slices.ContainsFunc(a.tasks, func(t *task) bool { return exists(t.journal.path) }) {
		return "unknown", nil
	}
	return "", ctx.Err()
}

// lastArrayIsEnding reports whether tasks that have done their work still count against a limit.
func (d *Dispatcher) lastArrayIsEnding(ctx context.Context) bool {
	listed, _ := d.Queue.Tasks(ctx) // or else the array is made smaller
	return slices.ContainsFunc(listed, func(t slurm.Task) bool { return !t.Ended() })
}

// cancelStrays ends the jobs that the controller took long after sbatch had given up on them.
func (d *Dispatcher) cancelStrays(ctx context.Context, listed []slurm.Task) {
	for _, t := range listed {
		if d.mayHaveStrays && !d.jobs[t.Job] && (t.Pending() || t.Running()) {
			d.jobs[t.Job] = d.Queue.Cancel(ctx, t.Job) == nil // or else the next time
		}
	}
}

// list returns our tasks, once the controller answers.
func (d *Dispatcher) list(ctx context.Context) (listed []slurm.Task, err error) {
	err = d.retry(ctx, func() (err error) {
		listed, err = d.Queue.Tasks(ctx)
		return err
	})
	return listed, err
}

// retry repeats a command, which must be safe to repeat, while the controller is away.
func (d *Dispatcher) retry(ctx context.Context, command func() error) error {
	for began := time.Now(); ctx.Err() == nil; sleep(ctx, backoff(began)) {
		err := command()
		if !errors.Is(err, slurm.ErrUnavailable) || time.Since(began) > longestOutage {
			return err
		}
		d.sayOnce(err.Error() + "; trying again")
	}
	return ctx.Err()
}

// backoff is the pause before another try at something that has failed for a while.
func backoff(began time.Time) time.Duration {
	return min(time.Minute, max(time.Second, time.Since(began)/2))
}

func sleep(ctx context.Context, pause time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
