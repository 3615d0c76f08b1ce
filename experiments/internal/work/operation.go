// Package work computes units, keeps them and their checkpoints on disk, and runs them in
// this process or on Slurm. It does not know what any unit means.
package work

import (
	"context"
	"encoding/json"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/storage/store"
)

// Op is an operation that any process can do from its input alone: a unit, or a chain of them.
// All that is costly in it lies inside units, so with those stored it is quick to do again.
// That is how a run collects what the tasks on a cluster have done.
type Op[In, Out any] struct {
	Name string
	Do   func(ctx context.Context, w *Worker, in In) (Out, error)

	wide bool
	unit store.Kind[In, Out]
}

// Worker is all that an operation has besides its input.
type Worker struct {
	Game game.Game
	*Artifacts
	// Meter takes shares of the operation.
	Meter progress.Meter
	// Cores returns how many it may use just now.
	Cores func() int
	// Status takes an interim result, to show beside the progress.
	Status func(string)
	// InTask is set on a cluster's node.
	InTask bool
	// Note is for what an operation has to tell its run that no unit may hold, such as timings.
	Note *json.RawMessage

	store   *store.Store
	cluster *link // nil unless the operation is to be sent there
}

// Part returns the worker for a share of the operation.
func (w *Worker) Part(share float64) *Worker {
	part := *w
	part.Meter = progress.NewPart(w.Meter, share)
	return &part
}

// Aside returns the worker for reading other units from within an operation, in any number of goroutines. They count as none of its work.
func (w *Worker) Aside() *Worker {
	aside := *w
	aside.Meter, aside.Note = progress.Silent{}, new(json.RawMessage)
	return &aside
}

// Compute is what makes a unit. Its checkpoint must let it end in the same bytes.
type Compute[In, Out any] = func(context.Context, *Worker, *store.Checkpoint, In) (Out, error)

// Unit returns the operation that finds one unit, or else computes and stores it. The JSON of
// the input is the unit's key, so a new field must be left out while it has its zero value. The
// version must rise whenever an input would give another output or checkpoint than before.
func Unit[In, Out any](name string, version int, compute Compute[In, Out]) Op[In, Out] {
	kind := store.Kind[In, Out]{Name: name, Version: version}
	return Op[In, Out]{Name: name, unit: kind, Do: func(ctx context.Context, w *Worker, in In) (Out, error) {
		out, reused, err := kind.Do(w.store, in, func(c *store.Checkpoint) (Out, error) { return compute(ctx, w, c, in) })
		if err == nil && reused {
			w.Meter.Skip(1)
		} else if err == nil {
			w.Meter.Add(1)
		}
		return out, err
	}}
}

// Wide marks an operation that keeps all the cores busy, and needs much memory.
func (o Op[In, Out]) Wide() Op[In, Out] {
	o.wide = true
	return o
}

// Stored reports whether a [Unit] has a file for an input.
func (o Op[In, Out]) Stored(r *Runner, in In) bool { return o.unit.Has(r.Store, in) }

// Run does the operation here, or has it done on the run's cluster.
func (o Op[In, Out]) Run(ctx context.Context, w *Worker, in In) (Out, error) {
	if w.cluster != nil {
		return o.send(ctx, w, in)
	}
	return o.Do(ctx, w, in)
}

// Job returns a job that runs the operation, and hands its output to use.
func (o Op[In, Out]) Job(r *Runner, in In, a *Artifacts, work float64, use func(Out) error) Job {
	return o.TimedJob(r, nil, in, a, work, use)
}

// Kind is an [Op] as a task knows it: by its name, and with JSON for its input.
type Kind interface {
	name() string
	doJSON(ctx context.Context, w *Worker, input json.RawMessage) error
}

func (o Op[In, Out]) name() string { return o.Name }

func (o Op[In, Out]) doJSON(ctx context.Context, w *Worker, input json.RawMessage) error {
	var in In
	err := json.Unmarshal(input, &in)
	if err == nil {
		_, err = o.Do(ctx, w, in)
	}
	return err
}

type listCheckpoint[Item any] struct {
	Done   []Item         `json:"done"`
	Memory *search.Memory `json:"memory,omitempty"`
}

// Collect makes the output of a unit that has n items, with checkpoints between them. A searcher
// that serves all the items, unless nil, is saved too, since what it remembers changes its choices.
func Collect[Item any](w *Worker, c *store.Checkpoint, n int, searcher *search.Searcher, item func(i int) (Item, error)) ([]Item, error) {
	list, resumed := store.Resume[listCheckpoint[Item]](c)
	if resumed && searcher != nil {
		if err := searcher.Restore(list.Memory); err != nil {
			return nil, err
		}
	}
	state := func() listCheckpoint[Item] {
		if searcher == nil {
			return list
		}
		return listCheckpoint[Item]{list.Done, searcher.Memory()}
	}
	w.Meter.Skip(float64(len(list.Done)) / float64(max(1, n)))
	for len(list.Done) < n {
		next, err := item(len(list.Done))
		list.Done = append(list.Done, next)
		if err == nil && len(list.Done) < n {
			err = store.Save(c, state)
		}
		if err != nil {
			return nil, err
		}
		w.Meter.Add(1 / float64(n))
	}
	return list.Done, nil
}
