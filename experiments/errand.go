package experiments

import (
	"context"
	"encoding/json"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/storage/store"
)

// errand is work that any process can do from its input alone: a unit, or a chain of them.
// All that is costly in it lies inside units, so with those stored it is quick to do again.
// That is how a run collects what the tasks on a cluster have done.
type errand[In, Out any] struct {
	name string
	do   func(ctx context.Context, w *workshop, in In) (Out, error)
	// wide is for one that keeps all the workers busy, and needs much memory.
	wide bool
}

// workshop is all that an errand has besides its input.
type workshop struct {
	game     game.Game
	store    *store.Store
	supplies *supplies
	// meter takes shares of the errand.
	meter   progress.Meter
	workers func() int
	notes   *notes
	// linear, unless nil, has memory to reuse from an earlier stage of the same fit.
	linear *fit.Linear
}

// notes is what an errand has to tell that no unit may hold.
type notes struct {
	Thinking [2]thinking   `json:"thinking,omitzero"`
	Unstored *storedPair   `json:"unstored,omitempty"`
	CoreTime time.Duration `json:"core_time_ns,omitempty"`
}

func (r *run) workshop(s *supplies, meter progress.Meter, work float64) *workshop {
	return &workshop{
		game: r.game, store: r.store, supplies: s, meter: progress.NewPart(meter, work),
		workers: func() int { return r.workers }, notes: new(notes),
	}
}

// part returns the workshop for a share of the errand.
func (w *workshop) part(share float64) *workshop {
	part := *w
	part.meter = progress.NewPart(w.meter, share)
	return &part
}

// computation is what makes a unit.
type computation[In, Out any] = func(context.Context, *workshop, *store.Checkpoint, In) (Out, error)

// unitErrand returns the errand that is one unit.
func unitErrand[In, Out any](kind store.Kind[In, Out], compute computation[In, Out]) errand[In, Out] {
	return errand[In, Out]{name: kind.Name, do: func(ctx context.Context, w *workshop, in In) (Out, error) {
		out, reused, err := kind.Do(w.store, in, func(d *store.Checkpoint) (Out, error) { return compute(ctx, w, d, in) })
		if err == nil && reused {
			w.meter.Skip(1)
		} else if err == nil {
			w.meter.Add(1)
		}
		return out, err
	}}
}

func (e errand[In, Out]) widened() errand[In, Out] {
	e.wide = true
	return e
}

// run does the errand here, or has it done on the run's cluster.
func (e errand[In, Out]) run(ctx context.Context, r *run, w *workshop, in In) (Out, error) {
	if r.cluster != nil {
		return e.send(ctx, r.cluster, w, in)
	}
	return e.do(ctx, w, in)
}

// job returns a job that runs the errand, and hands its output to use.
func (e errand[In, Out]) job(r *run, in In, s *supplies, work float64, use func(Out) error) job {
	return e.clockedJob(r, nil, in, s, work, use)
}

// order is an errand as a task knows it: by its name, and with JSON for its input.
type order interface {
	errandName() string
	carryOut(ctx context.Context, w *workshop, input json.RawMessage) error
}

func (e errand[In, Out]) errandName() string { return e.name }

func (e errand[In, Out]) carryOut(ctx context.Context, w *workshop, input json.RawMessage) error {
	var in In
	err := json.Unmarshal(input, &in)
	if err == nil {
		_, err = e.do(ctx, w, in)
	}
	return err
}

// listDraft is the draft of a unit whose output has an item for each of some games.
type listDraft[Item any] struct {
	Done   []Item         `json:"done"`
	Memory *search.Memory `json:"memory,omitempty"`
}

// collect makes such a list. A searcher that serves all the items is part of the draft,
// since what it remembers changes its choices; without one it is nil.
func collect[Item any](w *workshop, d *store.Checkpoint, n int, searcher *search.Searcher, item func(i int) (Item, error)) ([]Item, error) {
	list, resumed := store.Resume[listDraft[Item]](d)
	if resumed && searcher != nil {
		if err := searcher.Recall(list.Memory); err != nil {
			return nil, err
		}
	}
	snapshot := func() listDraft[Item] {
		if searcher == nil {
			return list
		}
		return listDraft[Item]{list.Done, searcher.Memory()}
	}
	for w.meter.Skip(float64(len(list.Done)) / float64(max(1, n))); len(list.Done) < n; w.meter.Add(1 / float64(n)) {
		next, err := item(len(list.Done))
		if list.Done = append(list.Done, next); err == nil && len(list.Done) < n {
			err = store.Keep(d, snapshot)
		}
		if err != nil {
			return nil, err
		}
	}
	return list.Done, nil
}
