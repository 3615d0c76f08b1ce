package console

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/search"
)

// featureGroup is a plane of features, with its effect on the mover's value.
type featureGroup struct {
	Name string
	// Active counts its features that are not 0.
	Active int
	// Adds is the output minus that without the group. In a linear model these sum to the output.
	Adds, WinRateWithout float64
}

// wholeSet names the one group of a set that does not tell its planes apart.
const wholeSet = "all features"

func groupOf(set eval.FeatureSet, f eval.Feature) string {
	if grouped, ok := set.(eval.Grouped); ok {
		return grouped.PlaneOf(int(f.Index))
	}
	return wholeSet
}

// without is a feature set that leaves a group out. It hides any fast path, which would not.
type without struct {
	eval.FeatureSet
	group string
}

func (w without) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	return append(features, slices.DeleteFunc(w.FeatureSet.AppendFeatures(nil, p), func(f eval.Feature) bool { return groupOf(w.FeatureSet, f) == w.group })...)
}

// ablateGroups leaves out each group in turn, in the order of the model's planes.
func ablateGroups(m *eval.Model, p game.Position) (groups []featureGroup) {
	spec, names := m.Features.Spec(), []string{wholeSet}
	if _, grouped := m.Features.(eval.Grouped); grouped {
		if names = slices.Clone(spec.Planes); spec.SideToMove {
			names = append(names, eval.SideToMovePlane)
		}
	}
	outputWithout := func(group string) float64 {
		reduced := *m
		reduced.Features = without{m.Features, group}
		return reduced.Evaluator().Evaluate(p)
	}
	whole, active := outputWithout(""), map[string]int{}
	for _, f := range m.Features.AppendFeatures(nil, p) {
		if f.Value != 0 {
			active[groupOf(m.Features, f)]++
		}
	}
	for _, name := range names {
		rest := outputWithout(name)
		groups = append(groups, featureGroup{name, active[name], whole - rest, m.WinRate(p, rest)})
	}
	return groups
}

// candidate is a move with what a search finds, from the view of its mover.
type candidate struct {
	// Line starts with the move, and ends where the model values it or the game is Over.
	Line []game.Move
	Over bool
	// Output is the model's at the end of the line. It ranks a finished game as a search does.
	Output, WinRate float64
	// Prior is the policy's probability of the move, or NaN if the model has no policy.
	Prior float64
}

// bestMoves searches every move to a depth, and returns the n best in order (MultiPV).
func bestMoves(ctx context.Context, m *eval.Model, p game.Position, depth, n int) (best []candidate, err error) {
	evaluator, moves := m.Evaluator(), p.AppendMoves(nil)
	if rooted, ok := evaluator.(eval.Rooted); ok {
		rooted.SetRoot(p)
	}
	tracer, priors := search.NewTracer(ctx, evaluator, depth), priorsOf(m, evaluator, p, moves)
	for i, move := range moves {
		floor := math.Inf(-1)
		if len(best) == n {
			floor = best[n-1].Output
		}
		if output, line := tracer.Trace(p, move, floor, math.Inf(1)); ctx.Err() != nil {
			return nil, ctx.Err()
		} else if output > floor {
			best = append(best, candidate{Line: slices.Clone(line), Output: output, Prior: float64(priors[i])})
			slices.SortStableFunc(best, func(a, b candidate) int { return cmp.Compare(b.Output, a.Output) })
			best = best[:min(n, len(best))]
		}
	}
	for i, c := range best {
		best[i].WinRate, best[i].Over = winRateFor(m, evaluator, game.Record{Start: p, Moves: c.Line}.End(), p.Mover())
	}
	return best, nil
}

// winRateFor returns a side's win rate by a model, or its result if the game is over.
func winRateFor(m *eval.Model, evaluator eval.Evaluator, p game.Position, side game.Side) (winRate float64, over bool) {
	if outcome, over := game.OutcomeFor(p, side); over {
		return outcome.Result, true
	}
	if winRate = m.WinRate(p, evaluator.Evaluate(p)); p.Mover() != side {
		return 1 - winRate, false
	}
	return winRate, false
}

func priorsOf(m *eval.Model, evaluator eval.Evaluator, p game.Position, moves []game.Move) []float32 {
	if !m.HasPolicy() {
		return slices.Repeat([]float32{float32(math.NaN())}, len(moves))
	}
	priors := evaluator.(eval.Forecaster).AppendLogits(nil, p, moves)
	nn.Softmax(priors)
	return priors
}
