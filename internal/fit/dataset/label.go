package dataset

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/mc"
)

// Outcomes labels every position with how the game ended, if that is known. A result
// that is only stated has no stone difference.
func (g Game) Outcomes() (labels Labels) {
	outcome, playedOut, known := g.Record.Outcome()
	for i := len(g.Record.Moves) - 1; known && i >= 0; i-- {
		outcome = outcome.Other()
		if playedOut {
			labels.setOutcome(i, outcome)
		} else {
			labels.WinRates.Set(i, outcome.Result)
		}
	}
	return labels
}

// Labeller computes labels: exact ones where the solver reaches, and elsewhere by
// a search or else by rollouts, if either is set. It belongs to one goroutine.
type Labeller struct {
	// Wanted, unless nil, picks the positions to label.
	Wanted func(game.Position) bool

	Solver       game.Solver
	SolveEmpties int

	// Searcher searches with Teacher, and so labels only what is [TaughtBy] that model.
	Searcher *search.Searcher
	Teacher  *eval.Model
	// Horizon, unless 0, is a ply that no search goes beyond by more than its first move.
	Horizon int

	Rollouts int
	Seed     uint64
	// Guide, unless nil, chooses the moves of the rollouts.
	Guide *search.Guide
}

// Label labels the game with the given number.
func (l Labeller) Label(ctx context.Context, g Game, number int) (labels Labels, err error) {
	options := mc.Options{Rollouts: l.Rollouts, Seed: stream.Seed(l.Seed, "record labels", number), Workers: 1}
	for i, p := range g.Positions() {
		switch {
		case l.Wanted != nil && !l.Wanted(p):
		case l.Solver != nil && search.Empties(p) <= l.SolveEmpties:
			var value int
			value, err = l.Solver.Value(ctx, p)
			labels.setOutcome(i, game.ByStones(value))
		case l.Searcher != nil:
			err = l.bySearch(ctx, p, i, &labels)
		case l.Guide != nil:
			err = l.byGuide(ctx, p, i, stream.New(options.Seed, "guided rollouts", i), &labels)
		case l.Rollouts > 0:
			options.First = i
			err = byRollouts(ctx, p, options, &labels)
		}
		if err != nil {
			return Labels{}, err
		}
	}
	return labels, nil
}

// MateStones is the stone difference of a mate that a search finds. No game of shogi ends with more than 54.
const MateStones = 100

// TaughtBy returns what the searches of a model label. A score goes through its sigmoid.
func TaughtBy(teacher eval.Target) eval.Target {
	if teacher == eval.Score {
		return eval.WinRate
	}
	return teacher
}

func (l Labeller) bySearch(ctx context.Context, p game.Position, i int, labels *Labels) error {
	depth := search.MaxDepth
	if l.Horizon > 0 {
		depth = max(1, l.Horizon-p.Ply())
	}
	result, err := l.Searcher.SearchTo(ctx, p, depth)
	label, target := result.Value, TaughtBy(l.Teacher.Target)
	if outcome, decided := result.Outcome(); decided {
		if _, tactical := p.(game.Tactical); tactical {
			outcome.StoneDiff = int(math.Copysign(MateStones, result.Value))
		}
		label = valueOf(outcome, target)
	} else if target == eval.WinRate {
		label = l.Teacher.WinRate(p, result.Value)
	}
	labels.Of(target).Set(i, label)
	return err
}

func (l Labeller) byGuide(ctx context.Context, p game.Position, i int, random *rand.Rand, labels *Labels) error {
	var tally game.Tally
	for tally.Games() < l.Rollouts && ctx.Err() == nil {
		tally.Add(l.Guide.Rollout(p, random))
	}
	labels.WinRates.Set(i, tally.WinRate())
	labels.StoneDiffs.Set(i, tally.StoneDiff())
	return ctx.Err()
}

func byRollouts(ctx context.Context, p game.Position, options mc.Options, labels *Labels) error {
	tallies, err := mc.Label(ctx, []game.Position{p}, options)
	if err == nil {
		labels.WinRates.Set(options.First, tallies[0].WinRate())
		labels.StoneDiffs.Set(options.First, tallies[0].StoneDiff())
	}
	return err
}

func valueOf(o game.Outcome, target eval.Target) float64 {
	if target == eval.WinRate {
		return o.Result
	}
	return float64(o.StoneDiff)
}

// Returns turns labels into the returns of TDMC(lambda), as package tdmc defines them.
type Returns struct {
	Target        eval.Target
	Gamma, Lambda float64
	// Model makes the predictions. Without one, lambda is taken as 1.
	Model *eval.Model
}

// Apply returns the games with returns in place of their labels for the target.
func (r Returns) Apply(ctx context.Context, games []Game, workers int) ([]Game, error) {
	const gamesPerJob = 1024
	games = slices.Clone(games)
	jobs, evaluators := slices.Collect(slices.Chunk(games, gamesPerJob)), func() eval.Evaluator { return nil }
	if r.Model != nil {
		evaluators = r.Model.Evaluators()
	}
	return games, parallel.For(ctx, workers, len(jobs), func(_ context.Context, job int) error {
		evaluator := evaluators()
		for i, g := range jobs[job] {
			*jobs[job][i].Of(r.Target) = r.of(g, evaluator)
		}
		return nil
	})
}

func (r Returns) of(g Game, evaluator eval.Evaluator) (returns Column) {
	var values []float64
	lambda, labels := r.Lambda, *g.Of(r.Target)
	for _, p := range g.Positions() {
		if r.Model == nil {
			lambda = 1
			values = append(values, 0)
		} else {
			values = append(values, r.Model.Predict(p, evaluator.Evaluate(p)))
		}
	}
	nextValue := math.NaN()
	if outcome, playedOut, known := g.Record.Outcome(); playedOut || known && r.Target == eval.WinRate {
		nextValue, values = valueOf(outcome, r.Target), values[:len(g.Record.Moves)]
	}
	nextReturn := nextValue
	for t, value := range slices.Backward(values) {
		future := -(float64((1-lambda)*nextValue) + float64(lambda*nextReturn))
		if r.Target == eval.WinRate {
			future++
		}
		// Where the record breaks off, the label has to stand for the future too.
		nextValue, nextReturn = value, labels.At(t)
		if !math.IsNaN(future) {
			nextReturn += float64(r.Gamma * (future - nextReturn))
		}
		returns.Set(t, nextReturn)
	}
	return returns
}
