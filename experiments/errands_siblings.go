package experiments

import (
	"context"
	"errors"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/fit/sibling"
	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
)

var (
	leavesErrand     = searchErrand(leavesUnits, sibling.Search.Leaves)
	agreementErrand  = searchErrand(agreementUnits, sibling.Search.Measure)
	comparisonErrand = unitErrand(comparisonUnits, searchAndFit).widened()
)

func searchErrand[Out any](kind searchKind[Out], search func(sibling.Search, context.Context, eval.Evaluator, game.Record) (Out, error)) errand[leavesInput, []Out] {
	return unitErrand(kind, func(ctx context.Context, w *workshop, d *store.Checkpoint, in leavesInput) ([]Out, error) {
		searcher, noModel := w.supplies.models.get(in.Model)
		games, noGames := w.supplies.games.get(in.Games)
		if err := errors.Join(noModel, noGames); err != nil {
			return nil, err
		}
		evaluator := searcher.evaluator()
		return collect(w, d, len(games), nil, func(i int) (Out, error) { return search(in.Search, ctx, evaluator, games[i].Record) })
	})
}

// searchPart is the games of one unit of searches, the first of which has the number first.
type searchPart struct {
	leavesInput
	first, games int
	supplies     *supplies
}

func searchParts(g game.Game, s sibling.Search, searcher *training, games []dataset.Game) (parts []searchPart) {
	for first, size := 0, gamesPerUnit(g, 0, 0); first < len(games); first += size {
		chunk := games[first:min(len(games), first+size)]
		in := leavesInput{Game: g.Name(), Games: dataset.Checksum(chunk), Model: searcher.checksum, Search: s}
		parts = append(parts, searchPart{in, first, len(chunk), suppliesOf(searcher).withGames(in.Games, chunk)})
	}
	return parts
}

// searchAndFit counts half of its work for the searches.
func searchAndFit(ctx context.Context, w *workshop, d *store.Checkpoint, in comparisonInput) (out comparisonOutput, err error) {
	searcher, noSearcher := w.supplies.models.get(in.Model)
	start, noStart := w.supplies.models.get(in.Start)
	games, noGames := w.supplies.games.get(in.Games)
	rates, noRates := w.supplies.numbers.get(in.Rates)
	prior, noPrior := w.supplies.numbers.get(in.Prior)
	if err := errors.Join(noSearcher, noStart, noGames, noRates, noPrior); err != nil {
		return out, err
	}
	first := start.final()
	problem := sibling.Problem{
		Settings: in.Settings, Pairs: sibling.NewPairs(first.Features, len(games)), Prior: prior, Anchor: -1, Workers: w.workers(),
		Updated: func() { w.meter.Add(0.5 / float64(in.Settings.Updates)) }, Checkpoint: d,
	}
	if anchored, ok := first.Features.(sibling.Anchored); ok {
		problem.Anchor = anchored.PawnWeight()
	}
	parts := searchParts(w.game, in.Search, searcher, games)
	err = parallel.For(ctx, w.workers(), len(parts), func(ctx context.Context, number int) error {
		part := parts[number]
		own := w.part(0.5 * float64(part.games) / float64(len(games)))
		own.supplies = part.supplies
		all, err := leavesErrand.do(ctx, own, part.leavesInput)
		for i := 0; i < len(all) && err == nil; i++ {
			err = problem.Pairs.Add(part.first+i, games[part.first+i].Record, all[i])
		}
		return err
	})
	if err != nil {
		return out, err
	}
	to, objective, err := problem.Fit(ctx, sibling.State{Weights: first.Weights, Gain: in.StartGain, LogRates: rates})
	w.meter.Skip(1)
	return comparisonOutput{pack.Pack(to.Weights), to.Gain, pack.Pack(to.LogRates), problem.Pairs.Count(), objective}, err
}
