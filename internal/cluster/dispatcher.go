// Package cluster runs operations on the tasks of Slurm job arrays. Slurm does the scheduling,
// through subpackage slurm. All else passes through a staging folder that every node shares:
// a task reads its orders and artifacts there, and appends to a journal of what it has done.
//
// The run's own goroutines each wait for one order. Once all of them wait, their orders
// make up the next array, and only one array is in the queue at a time.
//
// The shared file system may lag. So a task's journal names each file that it stores, the run
// passes the recent names on to later tasks, and whoever misses such a file waits for it.
package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/evallab/evallab/internal/cluster/slurm"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/storage/netfs"
)

// Order is an operation with its input. This package does not know what it means.
type Order struct {
	Operation string          `json:"errand"`
	Input     json.RawMessage `json:"input"`
	// Wide is for an order that needs all of a task's cores and memory.
	Wide bool `json:"wide,omitempty"`
}

// Site is what all orders share. Its paths are absolute.
type Site struct {
	Game string `json:"game"`
	// Units is the folder of the store, and Dir the one to work in.
	Units string `json:"units"`
	Dir   string `json:"dir"`
}

// Queue is the methods of [slurm.Queue].
type Queue interface {
	LargestArray(ctx context.Context) (int, error)
	Submit(ctx context.Context, b slurm.Batch) (job string, err error)
	Tasks(ctx context.Context) ([]slurm.Task, error)
	UserHasJobs(ctx context.Context) bool
	Cancel(ctx context.Context, jobs ...string) error
}

// Settings says how a [Dispatcher] uses the cluster.
type Settings struct {
	Site
	Queue Queue
	// CPUs is how many the queue gives each task.
	CPUs int
	// Folder, an absolute path, is the dispatcher's alone.
	Folder string
	// Program is run by each task, as: Program task FILE. It must then call [OpenTask].
	Program string
	// ArraySize is the maximum number of tasks in an array.
	ArraySize int
	// Retries is how often in a row an order is sent again after a task that stored nothing.
	Retries int
	// Lag is how long a file that one machine wrote may be unseen on another.
	Lag  time.Duration
	Say  func(format string, arguments ...any)
	Warn func(message string)
}

// Dispatcher gathers orders and sends them off. It is safe for concurrent use.
type Dispatcher struct {
	Settings
	staging *staging
	recent  *netfs.Recent

	mutex sync.Mutex
	// busy counts the goroutines that may still add an order, and idle is signalled when none is left.
	busy int
	idle chan struct{}
	// open holds the orders that someone waits for.
	open map[string]*request

	stop context.CancelFunc
	// stopped is closed once serve has returned, and broken if that was for failure.
	stopped, broken chan struct{}
	failure         error

	// The rest is for serve alone. arrays counts those written, and room is the size to try next.
	arrays, room int
	// jobs holds those that are accounted for. There may be others once sbatch has lost an answer.
	jobs          map[string]bool
	mayHaveStrays bool
	// lastSignOfLife is when the settings were last seen to suit some partition.
	lastSignOfLife time.Time
	// said is the last reason that was printed for a wait.
	said string
}

// request is an open order, with the progress meters of all who wait for it.
type request struct {
	Order
	key       string
	artifacts []string
	meters    []progress.Meter
	losses    int

	done chan struct{}
	note json.RawMessage
	err  error
}

// Start cancels what a killed run left in the queue. Its caller counts as busy.
func Start(ctx context.Context, s Settings) (*Dispatcher, error) {
	d := &Dispatcher{
		Settings: s, recent: netfs.NewRecent(s.Lag), busy: 1, idle: make(chan struct{}, 1), open: map[string]*request{},
		stopped: make(chan struct{}), broken: make(chan struct{}), jobs: map[string]bool{},
	}
	if err := d.limitArraySize(ctx); err != nil {
		return nil, err
	}
	if err := d.takeOver(ctx); err != nil {
		return nil, err
	}
	if err := d.makeFolders(); err != nil {
		return nil, err
	}
	ctx, d.stop = context.WithCancel(ctx)
	go d.serve(ctx)
	return d, nil
}

func (d *Dispatcher) limitArraySize(ctx context.Context) error {
	return d.retry(ctx, func() error {
		largest, err := d.Queue.LargestArray(ctx)
		if err == nil && largest < d.ArraySize {
			d.Say("slurm: the cluster allows only %d tasks in an array", largest)
			d.ArraySize = largest
		}
		d.room = d.ArraySize
		return err
	})
}

// makeFolders also notes what an earlier run has just stored, which the nodes may not see yet.
func (d *Dispatcher) makeFolders() (err error) {
	if d.staging, err = newStaging(d.Folder, d.Program); err != nil {
		return err
	}
	if err := os.MkdirAll(d.Units, 0o755); err != nil {
		return storage.WriteError(d.Units, err)
	}
	justMade, err := os.Stat(d.staging.folder)
	if err != nil {
		return err
	}
	return d.recent.Scan(d.Units, justMade.ModTime())
}

// Close cancels any tasks that have work left. Their logs and journals then stay for the next run.
func (d *Dispatcher) Close(ctx context.Context) (err error) {
	d.stop()
	<-d.stopped
	if len(d.open) > 0 || d.mayHaveStrays {
		err = d.Queue.Cancel(context.WithoutCancel(ctx))
	}
	d.staging.clear(len(d.open) > 0)
	return err
}

// Reader reads the store's files, and waits for those that tasks have just stored. It waits
// for any other until a deadline, which may be the zero time.
func (d *Dispatcher) Reader(ctx context.Context, deadline time.Time) func(path string) ([]byte, error) {
	return d.recent.Reader(ctx, deadline)
}

// expect notes the file that an entry of a journal names, if any.
func (d *Dispatcher) expect(e entry) {
	if e.File != "" {
		d.recent.Add(e.File, e.Checksum)
	}
}

// sayOnce prints a reason, unless it is the same as the last.
func (d *Dispatcher) sayOnce(reason string) {
	if reason != d.said {
		d.Say("slurm: %s", reason)
	}
	d.said = reason
}

func (d *Dispatcher) addBusy(change int) {
	d.busy += change
	if d.busy == 0 && len(d.idle) == 0 {
		d.idle <- struct{}{}
	}
}

// For is [parallel.For] for jobs that may call Do.
func (d *Dispatcher) For(ctx context.Context, workers, n int, job func(ctx context.Context, i int) error) error {
	if workers = min(workers, n); workers == 0 {
		return nil
	}
	var next, ended atomic.Int64
	count := func(change int) {
		d.mutex.Lock()
		defer d.mutex.Unlock()
		d.addBusy(change)
	}
	// The caller's place goes to the first worker, and comes back from the last.
	count(workers - 1)
	return parallel.For(ctx, workers, workers, func(ctx context.Context, _ int) error {
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := job(ctx, int(i)); err != nil {
				return err
			}
		}
		if ended.Add(1) < int64(workers) {
			count(-1)
		}
		return nil
	})
}

// Artifact makes a file available to the tasks of an order that is about to be given.
func (d *Dispatcher) Artifact(name string, encode func() ([]byte, error)) error {
	return d.staging.put(name, encode)
}

// Do returns once an order is carried out, with the task's note on it. It reports the
// shares of the work to meter. Any error must end the run.
func (d *Dispatcher) Do(ctx context.Context, o Order, artifacts []string, meter progress.Meter) (json.RawMessage, error) {
	key := o.Operation + string(o.Input)
	d.mutex.Lock()
	r := d.open[key]
	if r == nil {
		r = &request{Order: o, key: key, artifacts: artifacts, done: make(chan struct{})}
		d.open[key] = r
	}
	r.meters = append(r.meters, meter)
	d.addBusy(-1)
	d.mutex.Unlock()
	select {
	case <-r.done:
		return r.note, r.err
	case <-d.broken:
		return nil, d.failure
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (d *Dispatcher) report(r *request, share float64) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	for _, meter := range r.meters {
		meter.Add(share)
	}
}

func (d *Dispatcher) finish(r *request, note json.RawMessage, err error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	r.note, r.err = note, err
	if err == nil {
		delete(d.open, r.key)
	}
	d.addBusy(len(r.meters))
	close(r.done)
}

func (d *Dispatcher) serve(ctx context.Context) {
	defer close(d.stopped)
	for ctx.Err() == nil {
		requests := d.ready()
		if requests == nil {
			select {
			case <-d.idle:
			case <-ctx.Done():
			}
		} else if goOn, err := d.send(ctx, requests); err != nil && ctx.Err() == nil {
			d.failure = err
			close(d.broken)
			return
		} else if !goOn {
			return
		}
	}
}

// ready returns the open orders once no more can come, with those that need the same
// artifacts side by side.
func (d *Dispatcher) ready() []*request {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.busy > 0 {
		return nil
	}
	return slices.SortedFunc(maps.Values(d.open), func(a, b *request) int {
		return cmp.Or(slices.Compare(a.artifacts, b.artifacts), cmp.Compare(a.key, b.key))
	})
}
