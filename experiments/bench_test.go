package experiments

import (
	"testing"

	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"

	"github.com/evallab/evallab/internal/arena"
)

// BenchmarkShallowPair is the work of scans and tuning, where setting players up
// can cost more than their searches.
func BenchmarkShallowPair(b *testing.B) {
	plan, err := Load("../configs/othello-five-parameters.toml", Overrides{})
	if err != nil {
		b.Fatal(err)
	}
	g, model := plan.scope.Game, plan.sections.Models[0].Loaded
	source := play.Spec{Kind: play.AlphaBeta, Limits: play.Limits{Depth: 3}, SolveEmpties: 9, Chance: play.Chance{Noise: 0.1}}.With(work.ForPlay(model)).Source(g)
	match := arena.Match{Game: g, NewPlayer: source, NewOpponent: source, RandomPlies: 8}
	b.ReportAllocs()
	for opening := 0; b.Loop(); opening++ {
		if _, err := match.Play(b.Context(), opening); err != nil {
			b.Fatal(err)
		}
	}
}
