package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/evallab/evallab/internal/cluster/slurm"
	"github.com/evallab/evallab/internal/console/progress"
)

// fakeQueue is a Slurm that runs tasks in this process, for tests on synctest's clock.
type fakeQueue struct {
	// faults says what becomes of each call of sbatch, until it runs out.
	faults []fault
	// maxSubmit, unless 0, limits the tasks in the queue. Other jobs fill it up until fullUntil.
	maxSubmit int
	fullUntil time.Time
	// othersJobs is set if those are not the user's.
	othersJobs bool
	// partitions is the jobs' list, and reasons has why a job never starts in some of them.
	partitions string
	reasons    map[string]string
	// queued is how long a task waits, and completing how long it stays after its work.
	queued, completing time.Duration
	// node, unless nil, stands in for the program of the first job's tasks.
	node func(journal string)

	mutex     sync.Mutex
	awayUntil time.Time
	tasks     []*slurm.Task
	// arrays holds the size of each job that was taken, and done how often each order was carried out.
	arrays  []int
	done    map[string]int
	running sync.WaitGroup
}

// fault is a call of sbatch that gets no answer.
type fault struct {
	// taken is set if the controller takes the job nonetheless, after a delay.
	taken bool
	delay time.Duration
	// outage is how long all commands then fail.
	outage time.Duration
}

func (q *fakeQueue) unavailable() error {
	if time.Now().Before(q.awayUntil) {
		return slurm.ErrUnavailable
	}
	return nil
}

func (q *fakeQueue) LargestArray(context.Context) (int, error) { return 1001, q.unavailable() }

func (q *fakeQueue) UserHasJobs(context.Context) bool {
	return !q.othersJobs && time.Now().Before(q.fullUntil)
}

func (q *fakeQueue) Submit(ctx context.Context, b slurm.Batch) (string, error) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if err := q.unavailable(); err != nil {
		return "", err
	}
	if len(q.faults) > 0 {
		f := q.faults[0]
		q.faults, q.awayUntil = q.faults[1:], time.Now().Add(f.outage)
		if f.taken {
			q.after(f.delay, func() { q.take(ctx, b) })
		}
		return "", slurm.ErrUnavailable
	}
	inQueue := len(slices.DeleteFunc(slices.Clone(q.tasks), (*slurm.Task).Ended))
	if time.Now().Before(q.fullUntil) || q.maxSubmit > 0 && inQueue+b.Tasks > q.maxSubmit {
		return "", slurm.ErrTooManyJobs
	}
	return q.take(ctx, b), nil
}

// after calls a function later, with the mutex held.
func (q *fakeQueue) after(delay time.Duration, do func()) {
	q.running.Go(func() {
		time.Sleep(delay)
		q.mutex.Lock()
		defer q.mutex.Unlock()
		do()
	})
}

func (q *fakeQueue) take(ctx context.Context, b slurm.Batch) (job string) {
	q.arrays = append(q.arrays, b.Tasks)
	job = fmt.Sprint(len(q.arrays))
	list := q.partitions
	if b.Options != nil {
		list = strings.TrimPrefix(b.Options[0], "--partition=")
	}
	partitions := strings.Split(list, ",")
	for number := range b.Tasks {
		t := &slurm.Task{Job: job, Number: number, State: "PENDING", Reason: cmp.Or(q.reasons[partitions[0]], "Priority"), Partition: list, Command: b.Command[0]}
		q.tasks = append(q.tasks, t)
		if slices.ContainsFunc(partitions, func(p string) bool { return q.reasons[p] == "" }) {
			q.after(q.queued, func() { q.run(ctx, t) })
		}
	}
	return job
}

func (q *fakeQueue) run(ctx context.Context, t *slurm.Task) {
	if !t.Pending() {
		return
	}
	t.State, t.Node = "COMPLETING", "node"
	q.after(q.completing, func() { t.State = "COMPLETED" })
	folder := filepath.Dir(t.Command)
	if q.node != nil && t.Job == "1" {
		q.node(taskFile(folder, t.Number, journalEnding))
	} else if task, err := OpenTask(ctx, taskFile(folder, t.Number, ordersEnding)); err == nil {
		_ = task.Work(context.WithoutCancel(ctx), func(_ context.Context, a Assignment) (json.RawMessage, error) { // or else it is lost
			q.done[a.Operation]++
			return nil, nil
		})
	}
}

func (q *fakeQueue) Tasks(context.Context) (listed []slurm.Task, err error) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if err := q.unavailable(); err != nil {
		return nil, err
	}
	for _, t := range q.tasks {
		listed = append(listed, *t)
	}
	return listed, nil
}

func (q *fakeQueue) Cancel(_ context.Context, jobs ...string) error {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if err := q.unavailable(); err != nil {
		return err
	}
	for _, t := range q.tasks {
		if t.Pending() && (jobs == nil || slices.Contains(jobs, t.Job)) {
			t.State = "CANCELLED"
		}
	}
	return nil
}

const (
	testLag      = 2 * time.Minute
	ordersInStep = 8
)

func (q *fakeQueue) start(ctx context.Context, folder string) (*Dispatcher, error) {
	q.done = map[string]int{}
	return Start(ctx, Settings{
		Site: Site{Units: filepath.Join(folder, "units")}, Folder: filepath.Join(folder, "slurm"), Program: os.DevNull,
		Queue: q, CPUs: 1, ArraySize: ordersInStep, Retries: 1, Lag: testLag, Say: func(string, ...any) {}, Warn: func(string) {},
	})
}

// dispatch does a run of some steps. It fails unless each order was carried out exactly once.
func (q *fakeQueue) dispatch(ctx context.Context, folder string, steps int) error {
	defer q.running.Wait()
	d, err := q.start(ctx, folder)
	if err != nil {
		return err
	}
	for step := 0; step < steps && err == nil; step++ {
		err = d.For(ctx, ordersInStep, ordersInStep, func(ctx context.Context, i int) error {
			_, err := d.Do(ctx, Order{Operation: fmt.Sprint(step, ".", i)}, nil, progress.Silent{})
			return err
		})
	}
	if err := errors.Join(err, d.Close(ctx)); err != nil {
		return err
	}
	q.running.Wait()
	for order, times := range q.done {
		if times > 1 {
			return fmt.Errorf("order %s was carried out %d times", order, times)
		}
	}
	return nil
}
