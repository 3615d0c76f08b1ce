package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/storage/netfs"
	"github.com/evallab/evallab/internal/storage/store"
)

// ordersFile is all that a task is given. The program that reads it also wrote it.
type ordersFile struct {
	Site
	Staging string        `json:"shelf"`
	CPUs    int           `json:"cpus"`
	Lag     time.Duration `json:"lag"`
	Orders  []Order       `json:"orders"`
}

// Task is the side of a dispatcher's work that runs on a node.
type Task struct {
	ordersFile
	journal *journalWriter
	recent  *netfs.Recent
}

// Assignment is an order that a worker is running.
type Assignment struct {
	Order
	// Meter takes shares of 1.
	Meter progress.Meter
	// Workers returns how many cores it may use just now.
	Workers func() int
}

// Worker runs an order, and returns a note for the run.
type Worker func(ctx context.Context, a Assignment) (note json.RawMessage, err error)

// OpenTask reads a task's file, and moves to the folder that the run works in.
func OpenTask(ctx context.Context, path string) (*Task, error) {
	data, err := os.ReadFile(path) // task.sh has waited for it
	if err != nil {
		return nil, err
	}
	t := new(Task)
	if err := json.Unmarshal(data, &t.ordersFile); err != nil || t.CPUs < 1 || !strings.HasSuffix(path, ordersEnding) {
		return nil, fmt.Errorf("%s holds no task's orders", path)
	}
	t.journal = &journalWriter{path: strings.TrimSuffix(path, ordersEnding) + journalEnding, shares: map[int]float64{}, left: len(t.Orders)}
	if t.recent, err = readRecent(ctx, filepath.Join(filepath.Dir(path), recentFile), t.Lag); err != nil {
		return nil, err
	}
	// A folder that is there but unseen can be neither used nor made.
	if err := netfs.Await(ctx, t.Units, time.Now().Add(t.Lag), func() bool { return exists(t.Units) }); err != nil {
		return nil, err
	}
	_ = os.Chdir(t.Dir) // only engines need it, and they will say what they miss
	return t, nil
}

func readRecent(ctx context.Context, path string, lag time.Duration) (*netfs.Recent, error) {
	data, err := netfs.ReadFile(ctx, path, "", time.Now().Add(lag))
	if err != nil {
		return nil, err
	}
	var checksums map[string]string
	if err := json.Unmarshal(data, &checksums); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	recent := netfs.NewRecent(lag)
	for name, checksum := range checksums {
		recent.Add(name, checksum)
	}
	return recent, nil
}

// Store returns the run's store. It waits for what other machines have just stored, and tells
// the run what it stores itself. If the journal cannot be written, the order's end meets the same error.
func (t *Task) Store(ctx context.Context) *store.Store {
	return &store.Store{
		Folder:   t.Units,
		ReadFile: t.recent.Reader(ctx, time.Time{}),
		Saving: func(name, checksum string) {
			t.recent.Add(name, checksum)
			_ = t.journal.write(entry{Order: -1, File: name, Checksum: checksum})
		},
		Saved: sync.OnceFunc(func() { _ = t.journal.write(entry{Order: -1, Saved: true}) }),
	}
}

// Artifact returns a file that the run made available.
func (t *Task) Artifact(ctx context.Context, name string) ([]byte, error) {
	return netfs.ReadFile(ctx, artifactPath(t.Staging, name), "", time.Now().Add(t.Lag))
}

// Work runs the orders that need one core in parallel, and then the wide ones in turn.
func (t *Task) Work(ctx context.Context, worker Worker) error {
	var single, wide []int
	for i, o := range t.Orders {
		if o.Wide {
			wide = append(wide, i)
		} else {
			single = append(single, i)
		}
	}
	var unfinished atomic.Int64
	unfinished.Store(int64(len(single)))
	// The last few share the idle cores.
	workers := func() int { return max(1, t.CPUs/int(max(1, unfinished.Load()))) }
	err := parallel.For(ctx, t.CPUs, len(single), func(ctx context.Context, i int) error {
		defer unfinished.Add(-1)
		return t.runOrder(ctx, worker, single[i], workers)
	})
	for i := 0; i < len(wide) && err == nil; i++ {
		err = t.runOrder(ctx, worker, wide[i], workers)
	}
	return err
}

func (t *Task) runOrder(ctx context.Context, worker Worker, order int, workers func() int) error {
	note, err := worker(ctx, Assignment{t.Orders[order], orderMeter{t.journal, order}, workers})
	if err == nil {
		return t.journal.write(entry{Order: order, Done: true, Note: note})
	}
	// A task that Slurm ends is lost, and has not failed.
	if Interrupted(ctx) {
		return ctx.Err()
	}
	return cmp.Or(t.journal.write(entry{Order: order, Error: err.Error()}), err)
}

// Interrupted reports whether a context is cancelled, or is within a moment. Slurm signals
// all of a task's processes, and an engine may be gone before its controller hears of it.
func Interrupted(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return true
	case <-time.After(200 * time.Millisecond):
		return false
	}
}

// orderMeter leaves out the work that was stored already, which the run has counted.
type orderMeter struct {
	journal *journalWriter
	order   int
}

func (m orderMeter) Add(share float64) { m.journal.addShare(m.order, share) }

func (orderMeter) Skip(float64) {}
