package fit

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
)

// What a fit keeps between two passes, to go on from there bit for bit.

type resultDraft struct {
	Kept    pack.Exact `json:"kept"`
	History History    `json:"history"`
}

func (r resultDraft) result() Result { return Result{r.Kept, r.History} }

type descentDraft struct {
	resultDraft

	Weights   pack.Exact `json:"weights"`
	Direction pack.Exact `json:"direction"`
	Downhill  pack.Exact `json:"downhill"`
	// Rows holds each one's output and drift, which are sums over all the steps so far.
	Rows pack.Exact `json:"rows"`
	Step float64    `json:"step"`
	Beta float64    `json:"beta"`
	Last float64    `json:"last"`
}

func (d *descent) keep(r Result) error {
	return store.Keep(d.Checkpoint, func() descentDraft {
		var rows []float64
		for i := range d.blocks {
			for _, row := range d.blocks[i].rows {
				rows = append(rows, row.output, row.drift)
			}
		}
		return descentDraft{resultDraft{r.Weights, r.History}, d.weights, d.direction, d.downhill, rows, d.step, d.beta, d.last}
	})
}

func (d *descent) resume() Result {
	kept, found := store.Resume[descentDraft](d.Checkpoint)
	if !found {
		return Result{}
	}
	d.weights, d.direction, d.downhill, d.beta, d.last = kept.Weights, kept.Direction, kept.Downhill, kept.Beta, kept.Last
	for _, b := range d.blocks {
		for i := range b.rows {
			b.rows[i].output, b.rows[i].drift, kept.Rows = kept.Rows[0], kept.Rows[1], kept.Rows[2:]
		}
	}
	d.try(kept.Step)
	return kept.result()
}

type trainerDraft struct {
	resultDraft

	Weights   pack.Exact `json:"weights"`
	Spent     pack.Exact `json:"spent"`
	HeadSpent pack.Exact `json:"head_spent"`
	Batches   int        `json:"batches"`
	// Training holds the errors of the pass just made.
	Training Sum `json:"training"`
}

func (t *trainer) keep(r Result, training Sum) error {
	return store.Keep(t.Checkpoint, func() trainerDraft {
		spent := make([]float64, len(t.inputs))
		for i := range spent {
			spent[i] = t.inputs[i].spent
		}
		return trainerDraft{resultDraft{r.Weights, r.History}, t.network.Weights, spent, t.headSpent, t.batches, training}
	})
}

// resume also replaces the training errors, if there is a draft.
func (t *trainer) resume(training *Sum) Result {
	kept, found := store.Resume[trainerDraft](t.Checkpoint)
	if !found {
		return Result{}
	}
	t.network.Weights, t.headSpent, t.batches, *training = kept.Weights, kept.HeadSpent, kept.Batches, kept.Training
	for i, spent := range kept.Spent {
		t.inputs[i].spent = spent
	}
	return kept.result()
}

// networkProgress is how far a network's training has got.
type networkProgress struct {
	Steps int      `json:"steps"`
	Curve []Errors `json:"curve"`
	// Training holds the errors of the pass under way.
	Training Sum `json:"training"`
}

type networkDraft struct {
	networkProgress

	State []byte `json:"state"`
}

// eachArray hands over all the numbers that a trainer carries from step to step.
func (t *networkTrainer) eachArray(floats func([]float32), counts func([]int32)) {
	for _, part := range t.state {
		floats(part)
	}
	for _, l := range append(slices.Clip(t.layers), t.patterns) {
		if l != nil {
			counts(l.updates)
		}
	}
}

func (t *networkTrainer) keep(ctx context.Context, at networkProgress) error {
	return cmp.Or(store.Keep(t.draft, func() networkDraft {
		var state []byte // Append fails only on a type with no fixed size
		t.eachArray(func(a []float32) { state, _ = binary.Append(state, binary.LittleEndian, a) },
			func(a []int32) { state, _ = binary.Append(state, binary.LittleEndian, a) })
		return networkDraft{at, state}
	}), ctx.Err())
}

func (t *networkTrainer) resume() networkProgress {
	kept, _ := store.Resume[networkDraft](t.draft)
	size := 0
	if t.eachArray(func(a []float32) { size += 4 * len(a) }, func(a []int32) { size += 4 * len(a) }); size != len(kept.State) {
		return networkProgress{}
	}
	skip := func(n int, _ error) { kept.State = kept.State[n:] }
	t.eachArray(func(a []float32) { skip(binary.Decode(kept.State, binary.LittleEndian, a)) },
		func(a []int32) { skip(binary.Decode(kept.State, binary.LittleEndian, a)) })
	return kept.networkProgress
}
