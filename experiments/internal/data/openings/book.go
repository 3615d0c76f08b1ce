package openings

import (
	"context"
	"fmt"
	"slices"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// Request asks for up to Size distinct openings in each repeat.
type Request struct {
	// For names the match in messages.
	For string
	Openings
	Size        int
	WarnIfShort bool
}

// Books returns a match without players for each request and repeat. A larger one starts with the openings of a smaller.
func Books(ctx context.Context, e data.Env, requests []Request) (books [][]arena.Match, err error) {
	var quick, rated []work.Job
	for _, r := range requests {
		repeats := make([]arena.Match, e.Repeats)
		books = append(books, repeats)
		for repeat := range repeats {
			job := work.Job{Work: float64(r.Size), Do: func(ctx context.Context, meter progress.Meter) (err error) {
				repeats[repeat], err = r.book(ctx, e, repeat, meter)
				return err
			}}.About("%s", r.For)
			if r.balance.rollouts > 0 {
				rated = append(rated, job)
			} else {
				quick = append(quick, job)
			}
		}
	}
	if err := parallel.For(ctx, e.Cores, len(quick), func(ctx context.Context, i int) error { return quick[i].Do(ctx, progress.Silent{}) }); err != nil {
		return nil, err
	}
	if err := e.Step(ctx, "openings", e.Width, rated); err != nil {
		return nil, err
	}
	for i, r := range requests {
		if first := books[i][0]; r.WarnIfShort && first.Book != nil && len(first.Book) < r.Size && first.RandomPlies == 0 {
			e.Warn(fmt.Sprintf("%s has %s for %s of games", r.For, section.Count(len(first.Book), "distinct opening"), section.Count(r.Size, "pair")))
		}
	}
	return books, nil
}

// book has no Book if the openings are only random moves.
func (r Request) book(ctx context.Context, e data.Env, repeat int, meter progress.Meter) (arena.Match, error) {
	m, size := arena.Match{Game: e.Game, RandomPlies: r.RandomPlies, Seed: e.Seed(repeat)}, r.Size
	if r.records != nil {
		r.listed = recordsOf(slices.DeleteFunc(e.Games(r.records, repeat), func(g dataset.Game) bool { return g.Part != r.part }))
	}
	if r.balance.isSet() {
		size = len(r.listed)
	}
	if m.Book = arena.DrawBook(r.listed, r.Plies, size, m.Seed); r.records != nil && m.Book == nil {
		return m, fmt.Errorf("no %s game of %s goes on past %s", r.part, r.records, section.Plies(r.Plies))
	}
	if r.balance.isSet() {
		return r.balance.keep(ctx, e, m, r.Size, repeat, meter)
	}
	return m, nil
}
