package cluster

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/storage"
)

// ordersFile is all that a task is given. The program that reads it also wrote it.
type ordersFile struct {
	Site
	Staging string  `json:"shelf"`
	CPUs    int     `json:"cpus"`
	Orders  []Order `json:"orders"`
}

// Task is the side of a dispatcher's work that runs on a node.
type Task struct {
	ordersFile
	journal *journalWriter
	// Saved must be called whenever work is stored.
	Saved func()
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
func OpenTask(path string) (*Task, error) {
	t := &Task{journal: &journalWriter{path: strings.TrimSuffix(path, ordersEnding) + journalEnding, shares: map[int]float64{}}}
	t.Saved = sync.OnceFunc(func() { _ = t.journal.write(entry{Order: -1, Saved: true}) }) // at worst, a loss counts
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(data, &t.ordersFile); err != nil || t.CPUs < 1 || !strings.HasSuffix(path, ordersEnding) {
		return nil, fmt.Errorf("%s holds no task's orders", path)
	}
	_ = os.Chdir(t.Dir) // only engines need it, and they will say what they miss
	return t, nil
}

// Artifact returns a file that the run made available.
func (t *Task) Artifact(name string) ([]byte, error) {
	return os.ReadFile(artifactPath(t.Staging, name))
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

// entry is a line of a task's journal, about the order at some place in its list.
type entry struct {
	Order int `json:"order"`
	// Share is how much more of the order is done.
	Share float64 `json:"share,omitempty"`
	// Saved says that the task has stored some work.
	Saved bool            `json:"saved,omitempty"`
	Done  bool            `json:"done,omitempty"`
	Note  json.RawMessage `json:"note,omitempty"`
	Error string          `json:"error,omitempty"`
}

type journalWriter struct {
	path  string
	mutex sync.Mutex
	// shares holds the progress of each order that is not written yet.
	shares  map[int]float64
	written time.Time
}

// write closes the file each time, which is when a network's file system shows it to others.
func (j *journalWriter) write(entries ...entry) error {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	var lines bytes.Buffer
	for order, share := range j.shares {
		entries = append([]entry{{Order: order, Share: share}}, entries...)
	}
	j.shares, j.written = map[int]float64{}, time.Now()
	for _, e := range entries {
		if err := json.NewEncoder(&lines).Encode(e); err != nil {
			return err
		}
	}
	file, err := os.OpenFile(j.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err == nil {
		_, err = lines.WriteTo(file)
		err = cmp.Or(err, file.Close())
	}
	return storage.WriteError(j.path, err)
}

func (j *journalWriter) addShare(order int, share float64) {
	j.mutex.Lock()
	j.shares[order] += share
	due := time.Since(j.written) > time.Second
	j.mutex.Unlock()
	if due {
		_ = j.write() // the end of the order will meet the same error
	}
}

type journalReader struct {
	path   string
	offset int64
}

// readNew returns the whole lines that were added. What it cannot read now is left for later.
func (j *journalReader) readNew() []entry {
	file, err := os.Open(j.path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }() // it was only read
	added, _ := io.ReadAll(io.NewSectionReader(file, j.offset, 1<<62))
	entries, used := entriesIn(added)
	j.offset += int64(used)
	return entries
}

// entriesIn stops at a line that is not whole. If it never becomes so, the task counts as lost.
func entriesIn(lines []byte) (entries []entry, used int) {
	for line := range bytes.Lines(lines) {
		var e entry
		if !bytes.HasSuffix(line, []byte("\n")) || json.Unmarshal(line, &e) != nil {
			break
		}
		entries, used = append(entries, e), used+len(line)
	}
	return entries, used
}
