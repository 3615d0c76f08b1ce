package sibling

import (
	"context"
	"errors"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/fit/sibling"
	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
)

var (
	leavesOp     = searchOp("leaves", 1, sibling.Search.Leaves)
	agreementOp  = searchOp("agreement", 1, sibling.Search.Measure)
	comparisonOp = work.Unit("comparison", 1, searchAndFit).Wide()
)

// leavesInput asks for a model's searches of every move in some games.
type leavesInput struct {
	Game   string         `json:"game"`
	Games  string         `json:"games"`
	Model  string         `json:"model"`
	Search sibling.Search `json:"search"`
}

func searchOp[Out any](name string, version int, search func(sibling.Search, context.Context, eval.Evaluator, game.Record) (Out, error)) work.Op[leavesInput, []Out] {
	return work.Unit(name, version, func(ctx context.Context, w *work.Worker, c *store.Checkpoint, in leavesInput) ([]Out, error) {
		searcher, games, err := w.ModelAndGames(in.Model, in.Games)
		if err != nil {
			return nil, err
		}
		evaluator := searcher.Evaluator()
		return work.Collect(w, c, len(games), nil, func(i int) (Out, error) { return search(in.Search, ctx, evaluator, games[i].Record) })
	})
}

// searchPart is one unit of searches: a share of the games, the first of which has the number first.
type searchPart struct {
	leavesInput
	first     int
	share     float64
	artifacts *work.Artifacts
}

func searchParts(g game.Game, s sibling.Search, searcher *work.Model, games []dataset.Game) (parts []searchPart) {
	for first, size := 0, data.GamesPerUnit(g, 0, 0); first < len(games); first += size {
		chunk := games[first:min(len(games), first+size)]
		in := leavesInput{Game: g.Name(), Games: dataset.Checksum(chunk), Model: searcher.Checksum, Search: s}
		parts = append(parts, searchPart{in, first, float64(len(chunk)) / float64(len(games)), work.With(searcher).AndGames(in.Games, chunk)})
	}
	return parts
}

// comparisonInput asks for the model Start to be fitted to the leaves of those searches.
type comparisonInput struct {
	leavesInput

	Settings  sibling.Settings `json:"settings"`
	Start     string           `json:"start"`
	StartGain float64          `json:"start_gain"`
	Rates     string           `json:"rates"`
	Prior     string           `json:"prior"`
}

type comparisonOutput struct {
	Weights   pack.Weights `json:"weights"`
	Gain      float64      `json:"gain"`
	LogRates  pack.Weights `json:"log_rates"`
	Pairs     int          `json:"pairs"`
	Objective []float64    `json:"objective"`
}

// searchAndFit counts half of its work for the searches.
func searchAndFit(ctx context.Context, w *work.Worker, c *store.Checkpoint, in comparisonInput) (out comparisonOutput, err error) {
	searcher, games, noSearch := w.ModelAndGames(in.Model, in.Games)
	start, noStart := w.Models.Get(in.Start)
	rates, noRates := w.Numbers.Get(in.Rates)
	prior, noPrior := w.Numbers.Get(in.Prior)
	if err := errors.Join(noSearch, noStart, noRates, noPrior); err != nil {
		return out, err
	}
	first := start.Unpack()
	problem := sibling.Problem{
		Settings: in.Settings, Pairs: sibling.NewPairs(first.Features, len(games)), Prior: prior, Anchor: -1, Workers: w.Cores(),
		Updated: func() { w.Meter.Add(0.5 / float64(in.Settings.Updates)) }, Checkpoint: c,
	}
	if anchored, ok := first.Features.(sibling.Anchored); ok {
		problem.Anchor = anchored.PawnWeight()
	}
	parts := searchParts(w.Game, in.Search, searcher, games)
	err = parallel.For(ctx, w.Cores(), len(parts), func(ctx context.Context, number int) error {
		part := parts[number]
		own := w.Part(0.5 * part.share)
		own.Artifacts = part.artifacts
		all, err := leavesOp.Do(ctx, own, part.leavesInput)
		for i := 0; i < len(all) && err == nil; i++ {
			err = problem.Pairs.Add(part.first+i, games[part.first+i].Record, all[i])
		}
		return err
	})
	if err != nil {
		return out, err
	}
	to, objective, err := problem.Fit(ctx, sibling.State{Weights: first.Weights, Gain: in.StartGain, LogRates: rates})
	w.Meter.Skip(1)
	return comparisonOutput{pack.Pack(to.Weights), to.Gain, pack.Pack(to.LogRates), problem.Pairs.Count(), objective}, err
}
