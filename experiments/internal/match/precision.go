package match

import (
	"context"
	"maps"
	"slices"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/spsa"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/input/config"
)

// refine plays rounds until each pairing with a precision target has met it or spent its budget. A
// pairing's sizes follow from its own games alone, so they do not depend on the workers or on other pairings.
func (t trained) refine(ctx context.Context, trainer learn.Trainer, results []*result) error {
	open := config.Filter(results, func(p *result) bool { return p.match.precision != nil })
	for round := 2; ; round++ {
		before, widest, games := map[*result]arena.Size{}, 0.0, 0
		for _, p := range open {
			s := arena.ScoreRepeats(p.Pairs())
			if next := p.match.precision.Next(s, p.size); next != p.size {
				games += next.Total() - p.size.Total()
				before[p], p.size, widest = p.size, next, max(widest, s.HalfWidth())
			}
		}
		if open = config.Filter(open, func(p *result) bool { return before[p] != arena.Size{} }); len(open) == 0 {
			return nil
		}
		t.Say("precision, round %d: %s more for %s, known so far to within %.0f Elo", round, section.Count(games, "game"), section.Count(len(open), "pairing"), widest)
		if err := t.grow(ctx, trainer, open, before); err != nil {
			return err
		}
	}
}

// grow goes through runs of repeats in which the same pairings need games, and holds the models of one run at a time.
func (t trained) grow(ctx context.Context, trainer learn.Trainer, open []*result, before map[*result]arena.Size) error {
	const maxHeld = 32
	ends := map[int]bool{t.Repeats: true}
	for _, p := range open {
		ends[before[p].Repeats], ends[p.size.Repeats] = true, true
		for end := t.Repeats; end < p.size.Repeats; end += maxHeld {
			ends[end] = true
		}
	}
	from := 0
	for _, to := range slices.Sorted(maps.Keys(ends)) {
		wanting := config.Filter(open, func(p *result) bool {
			return to <= p.size.Repeats && (from >= before[p].Repeats || p.size.Games > before[p].Games)
		})
		with, err := t.further(ctx, trainer, from, to, wanting)
		if err == nil {
			err = with.play(ctx, "matches", wanting)
		}
		if err != nil {
			return err
		}
		from = to
	}
	return nil
}

// further trains what some pairings need in the repeats from one number up to another.
func (t trained) further(ctx context.Context, trainer learn.Trainer, from, to int, results []*result) (more trained, err error) {
	if from == 0 {
		return t, nil
	}
	var needs []learn.Ref
	var engines []*spsa.Engine
	for _, p := range results {
		needs = append(needs, p.match.needs(p.player, p.opponent)...)
		engines = append(engines, tuningsOf(p.player, p.opponent)...)
	}
	runner := t.Further(section.Seeds{First: t.Seed(from), Repeats: to - from})
	more.first = from
	if more.models, more.Env, err = trainer.Only(needs).Train(ctx, runner); err != nil {
		return more, err
	}
	more.tuned, err = spsa.TuneEngines(ctx, runner, config.Distinct(engines))
	return more, err
}

// stoppedShort reports whether a pairing has played all that it will, and missed its precision target.
func (p *result) stoppedShort() bool {
	target := p.match.precision
	return target != nil && p.standing.HalfWidth() > target.Elo && p.standing.Games() == p.size.Total() && target.Next(p.standing, p.size) == p.size
}
