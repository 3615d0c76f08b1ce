package cluster

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/evallab/evallab/internal/cluster/slurm"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/storage/netfs"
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
	// blockedSince is when it first waited for a reason that does not pass, or else zero.
	blockedSince time.Time
	// failed is set once an order has failed.
	failed bool
}

type task struct {
	number int
	// requests has nil in the place of those that are done.
	requests []*request
	left     int
	journal  journalReader
	// saved is set once the task has stored some work, and closed once its journal's last line is read.
	saved, closed bool
	// ended is when Slurm was first seen to say so, and state is the last that it gave.
	ended time.Time
	state string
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
	d.staging.keepOnlyFor(requests)
	a, err := d.submit(ctx, requests)
	if err != nil {
		return false, err
	}
	a.submitted, a.lastAnswer, d.said = time.Now(), time.Now(), ""
	limited := ""
	if wanted := len(distribute(requests, d.CPUs, d.ArraySize)); len(a.tasks) < wanted {
		limited = fmt.Sprintf(", since %d were over a limit on submitted jobs", wanted)
	}
	d.Say("slurm: submitted job %s, with tasks 0 to %d%s", a.job, len(a.tasks)-1, limited)
	err = a.follow(ctx)
	return err == nil && !a.failed, err
}

// newArray writes the files of an array of up to size tasks, in a folder of its own.
func (d *Dispatcher) newArray(requests []*request, size int) (*array, error) {
	d.arrays++
	a := &array{Dispatcher: d, folder: d.staging.path(fmt.Sprint(arrayPrefix, d.arrays))}
	for number, batch := range distribute(requests, d.CPUs, size) {
		journal := journalReader{path: taskFile(a.folder, number, journalEnding)}
		a.tasks = append(a.tasks, &task{number: number, requests: batch, left: len(batch), journal: journal})
		file := ordersFile{Site: d.Site, Staging: d.staging.folder, CPUs: d.CPUs, Lag: d.Lag}
		for _, request := range batch {
			file.Orders = append(file.Orders, request.Order)
		}
		if err := writeJSON(taskFile(a.folder, number, ordersEnding), file); err != nil {
			return nil, err
		}
	}
	if err := writeJSON(a.path(recentFile), d.recent.Checksums()); err != nil {
		return nil, err
	}
	return a, storage.WriteFile(a.path(scriptFile), a.folder, script)
}

func (a *array) path(name string) string { return filepath.Join(a.folder, name) }

func taskFile(folder string, task int, ending string) string {
	return filepath.Join(folder, fmt.Sprint(task, ending))
}

func writeJSON[T any](path string, content T) error {
	data, err := json.Marshal(content)
	if err != nil {
		return err
	}
	return storage.WriteFile(path, filepath.Dir(path), data)
}

func (a *array) batch() slurm.Batch {
	seconds := int64((a.Lag + time.Second - 1) / time.Second)
	return slurm.Batch{Tasks: len(a.tasks), Command: []string{a.path(scriptFile), a.staging.path(programFile), a.folder, fmt.Sprint(seconds)}}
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
	a.expect(e)
	a.lastSignOfLife = time.Now()
	t.saved = t.saved || e.Saved
	t.closed = t.closed || e.Last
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
func (a *array) checkQueue(ctx context.Context) error {
	all, unanswered := a.Queue.Tasks(ctx)
	answered := time.Now()
	a.readJournals()
	switch {
	case a.failed:
		return nil
	case errors.Is(unanswered, slurm.ErrUnavailable) && time.Since(a.lastAnswer) <= longestOutage:
		a.sayOnce(unanswered.Error() + "; trying again")
		return nil
	case unanswered != nil:
		return unanswered
	}
	a.lastAnswer = answered
	a.cancelStrays(ctx, all)
	listed := tasksOf(a.job, all)
	for _, t := range slices.Clone(a.tasks) {
		t.observe(listed[t.number], answered)
		// The rest of its journal may be on the way.
		if t.ended.IsZero() || !t.closed && answered.Sub(t.ended) < a.Lag {
			continue
		}
		if err := a.taskLost(ctx, t); err != nil {
			return err
		}
	}
	return a.checkPending(ctx, listed)
}

// tasksOf returns those of one job, by their numbers.
func tasksOf(job string, all []slurm.Task) map[int]slurm.Task {
	tasks := map[int]slurm.Task{}
	for _, t := range all {
		if t.Job == job {
			tasks[t.Number] = t
		}
	}
	return tasks
}

func (t *task) observe(listed slurm.Task, now time.Time) {
	if !listed.Ended() {
		t.ended, t.state = time.Time{}, ""
		return
	}
	t.state = cmp.Or(listed.State, t.state)
	if t.ended.IsZero() {
		t.ended = now
	}
}

var advice = map[string]string{
	"TIMEOUT":       "; raise time under [slurm]",
	"OUT_OF_MEMORY": "; raise memory under [slurm]",
	"COMPLETED":     "; if the file system is slow to show new files, raise latency_wait under [slurm]",
}

// taskLost counts a retry for each unfinished order. A task that stored work resets the
// count, since retries that make progress come to an end by themselves.
func (a *array) taskLost(ctx context.Context, t *task) error {
	a.tasks = slices.DeleteFunc(a.tasks, func(other *task) bool { return other == t })
	what := fmt.Sprintf("task %s_%d ended with work left (%s)", a.job, t.number, cmp.Or(t.state, "no longer listed"))
	log := taskFile(a.folder, t.number, logEnding)
	for _, request := range t.requests {
		if request == nil {
			continue
		}
		request.losses++
		if t.saved {
			request.losses = 0
		}
		if request.losses > a.Retries {
			return fmt.Errorf("%s, and the %d retries are used up%s. %s", what, a.Retries, advice[t.state], describeLog(ctx, log, t.ended.Add(a.Lag)))
		}
	}
	warning := what + ", which will be submitted again"
	// Each try at a folder that the nodes do not share takes minutes, so the hint comes early.
	if t.state == "FAILED" && !t.closed && !exists(log) {
		warning += ". " + describeLog(ctx, log, time.Time{})
	}
	a.Warn(warning)
	return nil
}

// describeLog waits until a deadline for the log's first line.
func describeLog(ctx context.Context, path string, deadline time.Time) string {
	var log []byte
	var err error
	_ = netfs.Await(ctx, path, deadline, func() bool { // an interrupted run shows no error of ours
		log, err = os.ReadFile(path)
		return bytes.Contains(log, []byte("\n"))
	})
	switch first, _, _ := strings.Cut(strings.TrimSpace(string(log)), "\n"); {
	case err != nil:
		return "It wrote no log; do the nodes share the folder " + filepath.Dir(path) + "?"
	case first == "":
		return "Its log is empty"
	default:
		return fmt.Sprintf("Its log starts with %s; see %s", text.Quote(first), path)
	}
}
