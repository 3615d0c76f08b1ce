package tdmc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/sigmoid"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
)

// ErrDiverged is wrapped by the error of a training whose weights ran away.
var ErrDiverged = errors.New("the learner diverged")

// Episode is a game of self-play with labels for the position before each move.
// They come from rollouts if the settings need those, or else from the game's end.
type Episode struct {
	Record     game.Record
	WinRates   []float64
	StoneDiffs []float64
}

// Trainer trains a model in place.
type Trainer struct {
	Game     game.Game
	Model    *eval.Model
	Settings Settings
	// Workers is the number of goroutines that play rollouts, or 0 for one on
	// each core. It never changes a result.
	Workers int
}

// Learn plays, labels and learns from the episode with the given number,
// counted from 0. The result depends only on the model, the settings and the
// number, so a training can stop after any episode and go on from its weights.
func (t *Trainer) Learn(ctx context.Context, number int) (Episode, error) {
	episode, err := t.Play(ctx, number)
	if err == nil {
		err = t.Update(episode, number)
	}
	if err != nil {
		return Episode{}, err
	}
	return episode, nil
}

// Play is the first half of [Trainer.Learn]: it plays and labels an episode. With an Epsilon
// of 1 it needs no model, so trainers with the same seed and rollouts can share its episodes.
func (t *Trainer) Play(ctx context.Context, number int) (Episode, error) {
	if err := t.Settings.check(); err != nil {
		return Episode{}, err
	}
	player := selfplay.Random()
	if t.Settings.Epsilon < 1 {
		if err := t.checkModel(); err != nil {
			return Episode{}, err
		}
		player = selfplay.EpsilonGreedy(t.evaluator(), t.Settings.Epsilon)
	}
	random := stream.New(t.Settings.Seed, "episode", number)
	record, err := selfplay.Play(ctx, game.Record{Start: t.Game.Start()}, player, player, random)
	if err != nil {
		return Episode{}, err
	}

	outcome, _ := record.End().Outcome()
	tallies, err := t.label(ctx, record.Positions(), outcome, number)
	if err != nil {
		return Episode{}, err
	}
	episode := Episode{Record: record}
	for _, tally := range tallies {
		episode.WinRates = append(episode.WinRates, tally.WinRate())
		episode.StoneDiffs = append(episode.StoneDiffs, tally.StoneDiff())
	}
	return episode, nil
}

// Update is the second half: it learns from an episode. The number is for its error.
func (t *Trainer) Update(e Episode, number int) error {
	if err := cmp.Or(t.Settings.check(), t.checkModel()); err != nil {
		return err
	}
	outcome, over := e.Record.End().Outcome()
	if moves := len(e.Record.Moves); !over || len(e.WinRates) != moves || len(e.StoneDiffs) != moves {
		return fmt.Errorf("episode %d must be a whole game, with both labels for each move", number+1)
	}
	batch := newEpisodeBatch(t.Model, t.Settings, e.Record.Positions(), e, outcome)
	for range t.Settings.Updates {
		batch.update()
	}
	if batch.diverged() {
		return fmt.Errorf("%w in episode %d: try an alpha below %g", ErrDiverged, number+1, t.Settings.Alpha)
	}
	return nil
}

func (t *Trainer) checkModel() error {
	switch {
	case t.Model.Target != t.Settings.Label.Target():
		return fmt.Errorf("a %s model cannot learn from the label %s", t.Model.Target, t.Settings.Label)
	case !t.Model.Linear():
		return errors.New("the online learner trains only linear models")
	}
	return nil
}

// evaluator serves for one episode, which is too short to repay compiling a large model.
func (t *Trainer) evaluator() eval.Evaluator {
	const maxCompiled = 1 << 19
	if len(t.Model.Weights) > maxCompiled {
		return &liveEvaluator{model: t.Model}
	}
	return t.Model.Evaluator()
}

type liveEvaluator struct {
	model    *eval.Model
	features []eval.Feature
}

func (e *liveEvaluator) Evaluate(p game.Position) float64 {
	e.features = e.model.Features.AppendFeatures(e.features[:0], p)
	return eval.Dot(e.model.Weights, e.features)
}

// label tallies each position for its mover. outcome is for the mover at the end.
func (t *Trainer) label(ctx context.Context, positions []game.Position, outcome game.Outcome, number int) ([]game.Tally, error) {
	if t.Settings.NeedsRollouts() {
		seed := stream.Seed(t.Settings.Seed, "episode labels", number)
		return mc.Label(ctx, positions, mc.Options{Rollouts: t.Settings.Rollouts, Seed: seed, Workers: t.Workers})
	}
	tallies := make([]game.Tally, len(positions))
	for i := range slices.Backward(tallies) {
		outcome = outcome.Other()
		tallies[i].Add(outcome)
	}
	return tallies, nil
}

// Calibrate fits the sigmoid of each of a model's stages to the win rates of
// training episodes, by least squares. That puts a stone-difference model on the
// scale of a win-rate model, and leaves its weights and its play as they are.
func Calibrate(m *eval.Model, episodes []Episode) {
	stages := make([][]sigmoid.Point, len(m.Sigmoids))
	evaluator := m.Evaluator()
	for _, e := range episodes {
		p := e.Record.Start.Clone()
		for i, move := range e.Record.Moves {
			stage := m.Features.Stage(p)
			stages[stage] = append(stages[stage], sigmoid.Point{Output: evaluator.Evaluate(p), WinRate: e.WinRates[i]})
			p.Play(move)
		}
	}
	for stage, points := range stages {
		m.Sigmoids[stage] = sigmoid.Fit(points)
	}
}
