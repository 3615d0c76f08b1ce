package openings

import (
	"context"
	"fmt"
	"math"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/storage/store"
	"github.com/evallab/evallab/mc"
)

// balance keeps the openings whose win rate is within some distance of even, by a model or else by rollouts.
type balance struct {
	model    data.Model
	rollouts int
	within   float64
}

func (b balance) isSet() bool { return b.within > 0 }

func readBalance(t *config.Table, s *data.Scope) balance {
	if !t.Has("balance") {
		return balance{}
	}
	inner := t.Inner("balance", []string{"model", "rollouts", "within"})
	if inner.Has("model") == inner.Has("rollouts") {
		inner.Fail("", "needs either a model or rollouts to rate the openings")
	}
	return balance{
		model: s.SelectModel(inner, "model"), rollouts: config.Get(inner, "rollouts", config.Int(1, section.MaxRollouts), 0),
		within: config.Get(inner, "within", config.Between(0.001, 0.5), 0.1),
	}
}

func (b balance) describe() string {
	if !b.isSet() {
		return ""
	}
	return " that " + b.describeRange()
}

func (b balance) describeRange() string {
	rater := section.Count(b.rollouts, "rollout") + " put"
	if b.model != nil {
		rater = b.model.String() + " puts"
	}
	return fmt.Sprintf("%s between %.3g%% and %.3g%%", rater, 100*(0.5-b.within), 100*(0.5+b.within))
}

// keep goes through a match's openings in order, and returns a match of the first n distinct ones that are near even.
func (b balance) keep(ctx context.Context, e data.Env, all arena.Match, n, repeat int, meter progress.Meter) (arena.Match, error) {
	const perUnit, patience = 250, 5000
	kept, seen, tried := arena.Match{Game: all.Game, Seed: all.Seed}, arena.Positions{}, 0
	for lastKept := 0; len(kept.Book) < n && tried-lastKept < max(patience, len(all.Book)); {
		var candidates []game.Record
		for range perUnit {
			if opening, usable := arena.Cut(all.Opening(tried), 0); usable && seen.Admit(opening.End()) {
				candidates = append(candidates, opening)
			}
			tried++
		}
		winRates, err := b.rate(ctx, e, candidates, repeat)
		if err != nil {
			return kept, err
		}
		for i, winRate := range winRates {
			if math.Abs(winRate-0.5) <= b.within+1e-9 && len(kept.Book) < n {
				kept.Book, lastKept = append(kept.Book, candidates[i]), tried
				meter.Add(1)
			}
		}
	}
	meter.Skip(float64(n - len(kept.Book)))
	if kept.Book == nil {
		return kept, fmt.Errorf("none of %s is one that %s; raise within, or change the openings", section.Count(len(seen), "distinct opening"), b.describeRange())
	}
	return kept, nil
}

// rate returns the win rate at the end of each opening, for the side to move.
func (b balance) rate(ctx context.Context, e data.Env, openings []game.Record, repeat int) (winRates []float64, err error) {
	if m := e.Models.Final(b.model, repeat); m != nil {
		evaluator := m.Evaluator()
		for _, opening := range openings {
			end := opening.End()
			winRates = append(winRates, m.Header.WinRate(end, evaluator.Evaluate(end)))
		}
		return winRates, ctx.Err()
	}
	in := rateInput{Game: e.Game.Name(), Rollouts: b.rollouts, Seed: e.Seed(repeat)}
	for _, opening := range openings {
		in.Lines = append(in.Lines, e.Game.FormatLine(opening))
	}
	if in.Lines == nil {
		return nil, nil
	}
	return rateOp.Run(ctx, e.Worker(work.With(), progress.Silent{}, 1), in)
}

// rateInput asks for the win rate of rollouts from the end of each line.
type rateInput struct {
	Game     string   `json:"game"`
	Lines    []string `json:"lines"`
	Rollouts int      `json:"rollouts"`
	Seed     uint64   `json:"seed"`
}

// Units lists this package's operations.
var Units = []work.Kind{rateOp}

var rateOp = work.Unit("openings", 1, func(ctx context.Context, w *work.Worker, c *store.Checkpoint, in rateInput) ([]float64, error) {
	return work.Collect(w, c, len(in.Lines), nil, func(i int) (float64, error) {
		opening, err := w.Game.ParseLine(in.Lines[i])
		if err != nil {
			return 0, err
		}
		options := mc.Options{Rollouts: in.Rollouts, Seed: stream.Seed(in.Seed, "balance "+in.Lines[i], 0), Workers: 1}
		tallies, err := mc.Label(ctx, []game.Position{opening.End()}, options)
		if err != nil {
			return 0, err
		}
		return tallies[0].WinRate(), nil
	})
})
