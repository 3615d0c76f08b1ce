package nnue

import (
	"context"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/fit/nnuefit"
	"github.com/evallab/evallab/internal/fit/teacher"
	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
)

// trainInput asks for the NNUE Start to be trained further.
type trainInput struct {
	Game  string `json:"game"`
	Start string `json:"start"`
	// Window has the newest generation first.
	Window   []played         `json:"window,omitempty"`
	Files    []packedFile     `json:"files,omitempty"`
	Blend    teacher.Blend    `json:"blend"`
	Settings nnuefit.Settings `json:"settings"`
	// Distil labels the neighbours of the window's positions by their teacher's evaluation, and ignores the searches.
	Distil bool `json:"distil,omitempty"`
}

type trainOutput struct {
	Weights   pack.Weights   `json:"weights"`
	Positions int            `json:"positions"`
	Errors    nnuefit.Errors `json:"errors"`
}

var trainOp = work.Unit("nnue", 1, work.Timed(func(ctx context.Context, w *work.Worker, c *store.Checkpoint, in trainInput) (trainOutput, error) {
	start, err := w.Models.Get(in.Start)
	if err != nil {
		return trainOutput{}, err
	}
	for i := 0; i < len(in.Files) && err == nil && w.InTask; i++ {
		err = in.Files[i].checkOnNode()
	}
	if err != nil {
		return trainOutput{}, err
	}
	result, err := nnuefit.Train(ctx, nnuefit.Problem{
		Settings: in.Settings, Start: start.Unpack(), Source: in.source(w, start.Header.Features), Workers: w.Cores(), Checkpoint: c, Progress: w.Meter.Add,
	})
	return trainOutput{pack.Pack(result.Weights), result.Positions, result.Errors}, err
}, true)).Wide()

// heldOutEvery says which games, or runs of a file's positions, are only measured.
const heldOutEvery = 50

func isHeldOut(number int) bool { return number%heldOutEvery == heldOutEvery-1 }

func partOf(chunk *nnuefit.Chunk, number int) *nnuefit.Samples {
	if isHeldOut(number) {
		return &chunk.HeldOut
	}
	return &chunk.Training
}

// source has a chunk for each unit of games, and for each piece of a file.
func (in trainInput) source(w *work.Worker, features eval.FeatureSet) nnuefit.Source {
	var readers []func(ctx context.Context, pass int, into *nnuefit.Chunk) error
	for _, generation := range in.Window {
		for _, unit := range generation.units() {
			readers = append(readers, func(ctx context.Context, pass int, into *nnuefit.Chunk) error {
				add := func(number int, p game.Position, label float64) { partOf(into, number).Add(features, p, label) }
				if in.Distil {
					return generation.eachNeighbour(ctx, w, unit, in.Blend, stream.Seed(in.Settings.Seed, "distillation", pass), add)
				}
				return generation.eachExample(ctx, w, unit, in.Blend, func(number int, e teacher.Example) { add(number, e.Position, e.Label) })
			})
		}
	}
	for _, file := range in.Files {
		for first := 0; first < file.Positions; first += positionsAChunk {
			readers = append(readers, func(_ context.Context, _ int, into *nnuefit.Chunk) error {
				return file.read(w.Game, first, features, in.Blend, into)
			})
		}
	}
	return nnuefit.Source{Chunks: len(readers), Read: func(ctx context.Context, pass, chunk int, into *nnuefit.Chunk) error {
		return readers[chunk](ctx, pass, into)
	}}
}

// learned is a network, with how well it fits.
type learned struct {
	model *eval.Model
	// positions counts those that it learned from. The errors may be NaN.
	positions                   int
	trainingError, heldOutError float64
}

// fitNNUE streams the window from the stored units.
func (t *trainer) fitNNUE(ctx context.Context, start *work.Model, s nnuefit.Settings, amount float64) (learned, error) {
	return t.runTraining(ctx, start, trainInput{Files: t.files, Settings: s}, amount)
}

// distil teaches a network the evaluation of the first generation's teacher.
func (t *trainer) distil(ctx context.Context, start *work.Model) (*work.Model, error) {
	const alpha, decay = 0.003, 0.05
	s := t.fit
	s.Passes, s.Alpha, s.Decay, s.Seed = t.distilPasses, alpha, decay, stream.Seed(t.seed, "distillation", 0)
	result, err := t.runTraining(ctx, start, trainInput{Settings: s, Distil: true}, t.distillingWork())
	if err != nil {
		return nil, err
	}
	return work.NewModel(result.model)
}

func (t *trainer) runTraining(ctx context.Context, start *work.Model, in trainInput, amount float64) (l learned, err error) {
	in.Game, in.Start, in.Window, in.Blend = t.Game.Name(), start.Checksum, t.recent(), t.blend
	err = trainOp.TimedJob(t.OnCores(t.FreeCores()), &t.clock, in, t.artifacts(len(in.Window), start), amount, func(out trainOutput) (err error) {
		l = learned{new(start.Header), out.Positions, out.Errors.Training.RMS(), out.Errors.HeldOut.RMS()}
		l.model.Weights, err = out.Weights.Unpack()
		return err
	}).Do(ctx, t.Meter)
	return l, err
}

// fitNetwork trains a network with one accumulator, on games that it holds in memory.
func (t *trainer) fitNetwork(ctx context.Context, start *work.Model, s nnuefit.Settings, amount float64) (learned, error) {
	var games []dataset.Game
	w := t.Worker(t.artifacts(t.window), progress.Silent{}, 1)
	for _, generation := range t.recent() {
		for _, unit := range generation.units() {
			stored, err := selfPlayOp.Run(ctx, w, unit)
			for i := 0; i < len(stored) && err == nil; i++ {
				var g dataset.Game
				if g, err = stored[i].Labelled(t.Game, t.blend, generation.Slope); isHeldOut(unit.From + i) {
					g.Part = dataset.Validation
				}
				games = append(games, g)
			}
			if err != nil {
				return learned{}, err
			}
		}
	}
	settings := fit.NetworkSettings{Loss: fit.Logistic, Passes: s.Passes, Alpha: s.Alpha, Decay: s.Decay, Seed: s.Seed}
	m, history, err := t.TrainNetwork(ctx, start, games, settings, &t.clock, amount)
	if err != nil {
		return learned{}, err
	}
	kept := history.Curve[history.Kept]
	return learned{m, kept.Training.Positions, kept.Training.RMS(), kept.Validation.RMS()}, nil
}
