package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/evallab/evallab/internal/cluster/slurm"
)

// reasonSettles is how long a reason must last to be believed. The first is only a guess,
// until the scheduler has looked at the job, which it does within batch_sched_delay.
const reasonSettles = 4 * time.Second

// checkPending says why an array waits of which nothing runs, and fails if it would wait for ever.
func (a *array) checkPending(ctx context.Context, listed map[int]slurm.Task) error {
	const patience, betweenProbes = 20 * time.Second, 10 * time.Minute
	var waiting []slurm.Task
	for _, t := range a.tasks {
		if !listed[t.number].Ended() {
			waiting = append(waiting, listed[t.number])
		}
	}
	if len(waiting) == 0 || slices.ContainsFunc(waiting, func(t slurm.Task) bool { return !t.Pending() }) {
		a.blockedSince = time.Time{}
		return nil
	}
	if time.Since(a.submitted) > patience {
		a.sayOnce(fmt.Sprintf("job %s waits in the queue: %s", a.job, waiting[0].Reason))
	}
	i := slices.IndexFunc(waiting, func(t slurm.Task) bool { return t.BadSettings() != "" })
	if i < 0 {
		a.blockedSince = time.Time{}
		return nil
	}
	if a.blockedSince.IsZero() {
		a.blockedSince = time.Now()
	}
	if time.Since(a.blockedSince) < reasonSettles {
		return nil
	}
	blocked := waiting[i]
	if choices := blocked.Choices(); choices != nil {
		if time.Since(a.lastSignOfLife) < betweenProbes {
			return nil
		}
		if slices.ContainsFunc(choices, func(options []string) bool { return a.mayStart(ctx, options) }) {
			a.lastSignOfLife = time.Now()
			return nil
		}
	}
	return fmt.Errorf("job %s can never start, for the reason %s; change %s under [slurm]", a.job, blocked.Reason, blocked.BadSettings())
}

// mayStart learns the reason in one partition from a probe: an empty job that asks for the same
// resources there alone. sbatch --test-only would not do, as it overlooks a partition's time limit.
// In any doubt the answer is yes.
func (d *Dispatcher) mayStart(ctx context.Context, options []string) bool {
	const patience = 2 * time.Minute
	job, err := d.Queue.Submit(ctx, slurm.Batch{Tasks: 1, Options: options, Command: []string{d.staging.path(probeFile)}})
	if err != nil {
		d.mayHaveStrays = d.mayHaveStrays || errors.Is(err, slurm.ErrUnavailable)
		return errors.Is(err, slurm.ErrUnavailable) || errors.Is(err, slurm.ErrTooManyJobs)
	}
	defer func() {
		if d.Queue.Cancel(ctx, job) != nil {
			d.mayHaveStrays = true
		}
	}()
	for began := time.Now(); time.Since(began) < patience && ctx.Err() == nil; {
		sleep(ctx, max(reasonSettles, backoff(began)))
		listed, _ := d.Queue.Tasks(ctx) // or else it is asked again
		if probe := tasksOf(job, listed)[0]; probe.Considered() {
			return probe.BadSettings() == ""
		}
	}
	return true
}
