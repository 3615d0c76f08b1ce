// Package nnuefit trains an NNUE on streamed positions, by AdamW on mini-batches. Training is quantisation-aware:
// each forward pass is that of the integer network, and the updates go to float weights that it is rounded from.
package nnuefit

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/nn/rows"
	"github.com/evallab/evallab/internal/storage/store"
)

// Settings says how to train. Its JSON is part of the keys of stored units.
type Settings struct {
	Passes int `json:"passes"`
	// Batch is the number of samples in each update.
	Batch int `json:"batch"`
	// Alpha is the highest learning rate. The rate rises to it over the first updates, and falls in a line to 0.
	Alpha float64 `json:"alpha"`
	// Decay is the weight decay of the features' rows.
	Decay float64 `json:"decay"`
	// Mirror shows half the samples in a mirror, if the features have one.
	Mirror bool `json:"mirror"`
	// Scores says that the labels are logits, and not win rates.
	Scores bool   `json:"in_logits,omitempty"`
	Seed   uint64 `json:"seed"`
}

// Problem is a network to train further.
type Problem struct {
	Settings
	Start  *eval.Model
	Source Source
	// Workers changes no result. Checkpoint may be nil.
	Workers    int
	Checkpoint *store.Checkpoint
	// Progress is called with each share of the work that is done.
	Progress func(share float64)
}

// Result is a trained network.
type Result struct {
	Weights []float64
	// Positions counts those of one pass.
	Positions int
	Errors
}

// ErrNoSamples is how Train refuses a source that has none to learn from.
var ErrNoSamples = errors.New("there is no position to learn from")

// cursor is how far training has got.
type cursor struct {
	// Chunks counts those that were read, over all passes.
	Chunks  int `json:"chunks"`
	Samples int `json:"samples"`
	Steps   int `json:"steps"`
}

type trainer struct {
	Problem
	cursor
	parameters *parameters
	loss       lossFunction
	lanes      []*lane
	pool       pool
}

// Train holds only a shuffle buffer in memory, however large the source is.
func Train(ctx context.Context, p Problem) (Result, error) {
	t := &trainer{Problem: p, parameters: newParameters(p.Start), loss: lossOf(p.Start, p.Scores)}
	if err := t.resume(); err != nil {
		return Result{}, err
	}
	views := newViews(p.Start.Features, p.Mirror)
	for range (p.Batch + laneSize - 1) / laneSize {
		t.lanes = append(t.lanes, newLane(t.parameters, views))
	}
	for t.Chunks < p.Passes*p.Source.Chunks {
		if err := t.trainOnPool(ctx); err != nil {
			return Result{}, err
		} else if err := store.Save(p.Checkpoint, t.checkpoint); err != nil {
			return Result{}, err
		}
	}
	if t.Samples == 0 {
		return Result{}, ErrNoSamples
	}
	trained := *p.Start
	trained.Weights = t.parameters.weights()
	measured, err := Measure(ctx, &trained, p.Source, p.Scores, p.Workers)
	return Result{trained.Weights, t.Samples / p.Passes, measured}, err
}

func lossOf(m *eval.Model, scores bool) lossFunction {
	return lossFunction{scores, 1 / float64(eval.CentipawnsALogit*m.NNUE.Scale)}
}

// trainOnPool fills the shuffle buffer from the next chunks of a pass, and learns from all that it holds.
func (t *trainer) trainOnPool(ctx context.Context) error {
	pass := t.Chunks / t.Source.Chunks
	chunks := stream.New(t.Seed, "nnue chunks", pass).Perm(t.Source.Chunks)[t.Chunks%t.Source.Chunks:]
	read, err := t.pool.fill(ctx, t.Source, pass, chunks, t.Workers, stream.New(t.Seed, "nnue samples", t.Chunks))
	if err != nil {
		return err
	}
	team, total := parallel.NewTeam(t.Workers), float64(t.Passes*t.Source.Chunks)
	defer team.Close()
	for from := 0; from < len(t.pool.order) && ctx.Err() == nil; from += t.Batch {
		done := (float64(t.Chunks) + float64(read)*float64(from)/float64(len(t.pool.order))) / total
		t.update(team, t.pool.order[from:min(len(t.pool.order), from+t.Batch)], 1-done)
	}
	t.Chunks, t.Samples = t.Chunks+read, t.Samples+len(t.pool.order)
	t.Progress(float64(read) / total)
	return ctx.Err()
}

// update learns from one batch, at a share of the learning rate.
func (t *trainer) update(team *parallel.Team, batch []sampleRef, share float64) {
	const beta1, beta2, warmUp = 0.9, 0.999, 100
	shares := slices.Collect(slices.Chunk(batch, laneSize))
	team.For(len(shares), func(i int) { t.lanes[i].add(t.parameters, &t.pool, shares[i], t.loss) })

	t.Steps++
	steps := float64(t.Steps)
	rate := t.Alpha * share * min(1, steps/warmUp)
	correction := math.Sqrt(1-strictmath.Pow(beta2, steps)) / (1 - strictmath.Pow(beta1, steps))
	s := rows.Step{Beta1: beta1, Beta2: beta2, Rate: float32(rate * correction), Epsilon: 1e-6, Keep: float32(1 - float64(rate*t.Decay))}
	const rowsAJob = 64
	features := len(t.parameters.network.Rows)
	team.For(1+(features+rowsAJob-1)/rowsAJob, func(i int) {
		if i == 0 {
			t.parameters.stepDense(s, t.lanes)
		} else {
			t.parameters.stepRows((i-1)*rowsAJob, min(features, i*rowsAJob), s, t.lanes)
		}
	})
}
