package experiments

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
)

// job is a part of a step that can run beside the others.
type job struct {
	// work weighs the job against the others of its step. It reports that much
	// to the step's progress as it goes.
	work float64
	do   func(ctx context.Context, meter progress.Meter) error
}

// step runs jobs whose work lies in errands, and shows and records how long they take.
func (r *run) step(ctx context.Context, name string, jobs []job) error {
	return r.stepOn(ctx, r.width, name, jobs)
}

func (r *run) runJobs(ctx context.Context, width int, jobs []job, meter progress.Meter) error {
	do := func(ctx context.Context, i int) error { return jobs[i].do(ctx, meter) }
	if r.cluster != nil {
		return r.cluster.For(ctx, width, len(jobs), do)
	}
	return parallel.For(ctx, width, len(jobs), do)
}

// stepOn is step with a limit on the jobs that run at once.
func (r *run) stepOn(ctx context.Context, width int, name string, jobs []job) error {
	if len(jobs) == 0 {
		return nil
	}
	total := 0.0
	for _, j := range jobs {
		total += j.work
	}
	computedBefore, reusedBefore := r.store.Counts()
	task := progress.Start(r.progress, name, total)
	r.showing.Store(task)
	err := r.runJobs(ctx, width, jobs, task)
	took := task.Close()
	if err != nil {
		return err
	}
	r.seconds[name] = math.Round(1000*(r.seconds[name]+took.Seconds())) / 1000
	units := ""
	if computed, reused := r.store.Counts(); reused > reusedBefore {
		units = numbers.Sprintf(", with %d of %s already stored", reused-reusedBefore, count(computed-computedBefore+reused-reusedBefore, "unit"))
	}
	r.say("%s: done in %v%s", name, took.Round(100*time.Millisecond), units)
	return nil
}

func (r *run) say(format string, arguments ...any) {
	r.showing.Load().Say(fmt.Sprintf(format, arguments...))
}

func (r *run) warn(message string) {
	cmp.Or(r.quietWarnings, r.showing.Load()).Say("warning: " + message)
}
