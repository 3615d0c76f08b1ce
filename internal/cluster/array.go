package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/evallab/evallab/internal/cluster/slurm"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/storage"
)

// A task's files are named by its number and these.
const (
	ordersEnding  = ".orders"
	journalEnding = ".journal"
	logEnding     = ".log"
)

// array is a job that is being followed.
type array struct {
	*Dispatcher
	job, folder string
	submitted   time.Time
	// tasks holds those that have work left, and have not ended.
	tasks []*task
	// lastAnswer is when squeue last answered.
	lastAnswer time.Time
	// reason is the last one that was printed for why the array waits.
	reason string
	// failed is set once an order has failed.
	failed bool
}

type task struct {
	number int
	// requests has nil in the place of those that are done.
	requests []*request
	left     int
	journal  journalReader
	// saved is set once the task has stored some work.
	saved bool
}

// distribute shares orders out in turn, so that each task gets some of every sort. A task
// has an order for each of its cores, or one that is wide, before another is added.
func distribute(requests []*request, cpus, maxTasks int) [][]*request {
	wide := slices.DeleteFunc(slices.Clone(requests), func(r *request) bool { return !r.Wide })
	single := slices.DeleteFunc(slices.Clone(requests), func(r *request) bool { return r.Wide })
	batches := make([][]*request, min(maxTasks, len(wide)+(len(single)+cpus-1)/cpus))
	for i, r := range wide {
		batches[i%len(batches)] = append(batches[i%len(batches)], r)
	}
	rest := batches
	if len(wide) < len(batches) && len(batches) < maxTasks {
		rest = batches[len(wide):]
	}
	for i, r := range single {
		batch := &rest[len(rest)-1-i%len(rest)]
		*batch = append(*batch, r)
	}
	return batches
}

// send submits one array and follows it to its end. What lost tasks had left stays open.
func (d *Dispatcher) send(ctx context.Context, requests []*request) (goOn bool, err error) {
	d.arrays++
	d.staging.keepOnlyFor(requests)
	a := &array{Dispatcher: d, folder: d.staging.path(fmt.Sprint("array-", d.arrays))}
	for number, batch := range distribute(requests, d.Queue.CPUs, d.ArraySize) {
		t := &task{number: number, requests: batch, left: len(batch), journal: journalReader{path: a.fileOf(number, journalEnding)}}
		if err := a.writeOrders(t); err != nil {
			return false, err
		}
		a.tasks = append(a.tasks, t)
	}
	if a.job, err = d.Queue.Submit(ctx, len(a.tasks), a.folder, d.staging.path(scriptFile), d.staging.path(programFile), a.folder); err != nil {
		return false, err
	}
	a.submitted, a.lastAnswer = time.Now(), time.Now()
	d.Say("slurm: submitted job %s, with tasks 0 to %d", a.job, len(a.tasks)-1)
	err = a.follow(ctx)
	return err == nil && !a.failed, err
}

func (a *array) fileOf(task int, ending string) string {
	return filepath.Join(a.folder, fmt.Sprint(task, ending))
}

func (a *array) writeOrders(t *task) error {
	file := ordersFile{Site: a.Site, Staging: a.staging.folder, CPUs: a.Queue.CPUs}
	for _, request := range t.requests {
		file.Orders = append(file.Orders, request.Order)
	}
	data, err := json.Marshal(file)
	if err != nil {
		return err
	}
	return storage.WriteFile(a.fileOf(t.number, ordersEnding), a.folder, data)
}

// follow polls less often the longer an array takes. It polls Slurm far less often than
// the journals, since every query loads the cluster's controller.
func (a *array) follow(ctx context.Context) error {
	pause := func(shortest, longest time.Duration) time.Duration {
		return min(longest, max(shortest, time.Since(a.submitted)/10))
	}
	for asked := time.Now(); len(a.tasks) > 0 && !a.failed; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause(100*time.Millisecond, 2*time.Second)):
		}
		if time.Since(asked) < pause(2*time.Second, time.Minute) {
			a.readJournals()
			continue
		}
		if err := a.checkQueue(ctx); err != nil {
			return err
		}
		asked = time.Now()
	}
	return nil
}

func (a *array) readJournals() {
	for _, t := range a.tasks {
		for _, e := range t.journal.readNew() {
			a.apply(t, e)
		}
	}
	a.tasks = slices.DeleteFunc(a.tasks, func(t *task) bool { return t.left == 0 })
}

func (a *array) apply(t *task, e entry) {
	t.saved = t.saved || e.Saved
	if e.Order < 0 || e.Order >= len(t.requests) || t.requests[e.Order] == nil {
		return
	}
	switch request := t.requests[e.Order]; {
	case e.Error != "":
		a.finish(request, nil, fmt.Errorf("task %s_%d: %s", a.job, t.number, e.Error))
		t.requests[e.Order] = nil
		a.failed = true
	case e.Done:
		a.finish(request, e.Note, nil)
		t.requests[e.Order] = nil
		t.left--
	case e.Share > 0:
		a.report(request, e.Share)
	}
}

// checkQueue reads the journals after the queue, so that an ended task's journal is complete.
func (a *array) checkQueue(ctx context.Context) (err error) {
	const longestOutage = 30 * time.Minute
	listed, unanswered := a.Queue.Tasks(ctx, a.job)
	a.readJournals()
	switch {
	case a.failed:
		return nil
	case unanswered != nil && time.Since(a.lastAnswer) > longestOutage:
		return unanswered
	case unanswered != nil:
		a.sayOnce(unanswered.Error() + "; trying again")
		return nil
	}
	a.lastAnswer = time.Now()
	a.tasks = slices.DeleteFunc(a.tasks, func(t *task) bool {
		state := listed[t.number]
		if state.Ended() && err == nil {
			err = a.taskLost(t, state)
		} else if state.BadSettings() != "" && err == nil {
			err = fmt.Errorf("job %s can never start, for the reason %s; change %s under [slurm]", a.job, state.Reason, state.BadSettings())
		}
		return state.Ended()
	})
	const patience = 20 * time.Second
	if len(a.tasks) > 0 && time.Since(a.submitted) > patience && !slices.ContainsFunc(a.tasks, func(t *task) bool { return !listed[t.number].Pending() }) {
		a.sayOnce(fmt.Sprintf("job %s waits in the queue: %s", a.job, listed[a.tasks[0].number].Reason))
	}
	return err
}

// sayOnce prints a reason, unless it is the same as the last.
func (a *array) sayOnce(reason string) {
	if reason != a.reason {
		a.Say("slurm: %s", reason)
	}
	a.reason = reason
}

var advice = map[string]string{"TIMEOUT": "; raise time under [slurm]", "OUT_OF_MEMORY": "; raise memory under [slurm]"}

// taskLost counts a retry for each unfinished order. A task that stored work resets the
// count, since retries that make progress come to an end by themselves.
func (a *array) taskLost(t *task, state slurm.Task) error {
	what := fmt.Sprintf("task %s_%d ended with work left (%s)", a.job, t.number, cmp.Or(state.State, "no longer listed"))
	for _, request := range t.requests {
		if request == nil {
			continue
		}
		request.losses++
		if t.saved {
			request.losses = 0
		}
		if request.losses > a.Retries {
			return fmt.Errorf("%s, and the %d retries are used up%s. %s", what, a.Retries, advice[state.State], describeLog(a.fileOf(t.number, logEnding)))
		}
	}
	a.Warn(what + ", which will be submitted again")
	return nil
}

func describeLog(path string) string {
	log, err := os.ReadFile(path)
	switch first, _, _ := strings.Cut(strings.TrimSpace(string(log)), "\n"); {
	case err != nil:
		return "It wrote no log; do the nodes share the folder " + filepath.Dir(path) + "?"
	case first == "":
		return "Its log is empty"
	default:
		return fmt.Sprintf("Its log starts with %s; see %s", text.Quote(first), path)
	}
}
