package fit

import (
	"cmp"
	"context"
	"encoding/binary"

	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
)

// A checkpoint holds all that a fit needs to resume bit for bit.

type resultCheckpoint struct {
	Kept    pack.Exact `json:"kept"`
	History History    `json:"history"`
}

func (r resultCheckpoint) result() Result { return Result{r.Kept, r.History} }

type descentCheckpoint struct {
	resultCheckpoint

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
	return store.Save(d.Checkpoint, func() descentCheckpoint {
		var rows []float64
		for i := range d.blocks {
			for _, row := range d.blocks[i].rows {
				rows = append(rows, row.output, row.drift)
			}
		}
		return descentCheckpoint{resultCheckpoint{r.Weights, r.History}, d.weights, d.direction, d.downhill, rows, d.step, d.beta, d.last}
	})
}

func (d *descent) resume() Result {
	kept, found := store.Resume[descentCheckpoint](d.Checkpoint)
	if !found {
		return Result{}
	}
	d.weights, d.direction, d.downhill = kept.Weights, kept.Direction, kept.Downhill
	d.beta, d.last = kept.Beta, kept.Last
	for _, b := range d.blocks {
		for i := range b.rows {
			b.rows[i].output, b.rows[i].drift = kept.Rows[0], kept.Rows[1]
			kept.Rows = kept.Rows[2:]
		}
	}
	d.try(kept.Step)
	return kept.result()
}

type perceptronCheckpoint struct {
	resultCheckpoint

	Weights   pack.Exact `json:"weights"`
	Spent     pack.Exact `json:"spent"`
	HeadSpent pack.Exact `json:"head_spent"`
	Batches   int        `json:"batches"`
	// Training holds the errors of the pass just made.
	Training Sum `json:"training"`
}

func (t *trainer) keep(r Result, training Sum) error {
	return store.Save(t.Checkpoint, func() perceptronCheckpoint {
		sumSquares := make([]float64, len(t.inputs))
		for i := range sumSquares {
			sumSquares[i] = t.inputs[i].sumSquares
		}
		return perceptronCheckpoint{resultCheckpoint{r.Weights, r.History}, t.network.Weights, sumSquares, t.headSumSquares, t.batches, training}
	})
}

// resume also replaces the training errors, if there is a checkpoint.
func (t *trainer) resume(training *Sum) Result {
	kept, found := store.Resume[perceptronCheckpoint](t.Checkpoint)
	if !found {
		return Result{}
	}
	t.network.Weights, t.headSumSquares = kept.Weights, kept.HeadSpent
	t.batches, *training = kept.Batches, kept.Training
	for i, sumSquares := range kept.Spent {
		t.inputs[i].sumSquares = sumSquares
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

type networkCheckpoint struct {
	networkProgress

	State []byte `json:"state"`
}

// arrays lists the slices of numbers that a trainer carries from step to step.
func (t *networkTrainer) arrays() []any {
	all := []any{t.state[weightsPart], t.state[meansPart], t.state[squaresPart]}
	for _, l := range t.allLayers() {
		all = append(all, l.updates)
	}
	return all
}

func (t *networkTrainer) keep(ctx context.Context, at networkProgress) error {
	return cmp.Or(store.Save(t.checkpoint, func() networkCheckpoint {
		var state []byte
		for _, array := range t.arrays() {
			state, _ = binary.Append(state, binary.LittleEndian, array) // fails only on a type with no fixed size
		}
		return networkCheckpoint{at, state}
	}), ctx.Err())
}

func (t *networkTrainer) resume() networkProgress {
	kept, _ := store.Resume[networkCheckpoint](t.checkpoint)
	size := 0
	for _, array := range t.arrays() {
		size += binary.Size(array)
	}
	if size != len(kept.State) {
		return networkProgress{}
	}
	for _, array := range t.arrays() {
		n, _ := binary.Decode(kept.State, binary.LittleEndian, array) // the size was checked
		kept.State = kept.State[n:]
	}
	return kept.networkProgress
}
